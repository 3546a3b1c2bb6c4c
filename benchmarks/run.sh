#!/usr/bin/env bash
# Prints the speed table. With a folder of real scans as its argument, it adds rows for them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

need libbenchmark-dev
configure -DDEGEN_BUILD_BENCHMARKS=ON
compile degen_speed
"$build/degen_speed" "$@"
