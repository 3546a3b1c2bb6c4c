#!/usr/bin/env bash
# Builds lidar_slam, and runs it with the given arguments, or else on a simulated loop.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

need libceres-dev
geographic=libgeographiclib-dev
! grep -qsE 'VERSION_ID="(20.04|22.04|11)"' /etc/os-release || geographic=libgeographic-dev # Its earlier name.
need "$geographic"
for argument in "$@"; do
  [[ $argument != --images && $argument != --images=* ]] ||
    need libopencv-calib3d-dev libopencv-video-dev libopencv-imgcodecs-dev
done
configure -DDEGEN_BUILD_EXAMPLES=ON
compile lidar_slam sample_loop

if (($# == 0)); then
  loop=$build/loop
  "$build/sample_loop" "$loop"
  set -- "$loop/scans" --prior "$loop/wheels.tum" --out "$loop/run.tum" --map "$loop/map.pcd"
fi
exec "$build/lidar_slam" "$@"
