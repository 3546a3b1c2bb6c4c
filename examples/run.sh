#!/usr/bin/env bash
# Builds the degen program and analyses scans: the given files, folders or recordings, or else three simulated samples.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

configure -DDEGEN_BUILD_EXAMPLES=ON
compile degen

if (($# == 0)); then
  mkdir -p "$build/samples"
  cd "$build"
  for scene in corridor field room; do
    ./degen simulate "$scene" --out "samples/$scene.pcd" >/dev/null
  done
  exec ./degen analyze samples
fi
exec "$build/degen" analyze "$@"
