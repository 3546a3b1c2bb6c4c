#!/usr/bin/env bash
# Prints a table of measurements. A folder of real scans adds rows for them.
#   benchmarks/run.sh [DATA]            speed: every call and command, each beside its baseline; --seed N
#   benchmarks/run.sh results DATA [NAME...]  docs/results.md, measured anew
#   benchmarks/run.sh NAME [DATA]       an evaluation from benchmarks/evaluate/, such as detectors
#   benchmarks/run.sh PAPER [DATA]      pipelines, p2d_do, switch_slam, dbscan_fusion, damm_loam; --draws N, --only REGEX
#   benchmarks/run.sh tracking FOLDER...  every run below the folders; --draws N, --reversed, --no-matchers, --only REGEX
#   benchmarks/run.sh weak DATA         a matcher's error along free, weak and constrained directions
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

if [[ ${1:-} == results ]]; then
  need python3
  exec python3 "$root/benchmarks/python/results.py" "${@:2}"
fi
need libbenchmark-dev
[[ ${1:-} != loops ]] || need libceres-dev
[[ ${1:-} != switch_slam ]] || need libopencv-calib3d-dev libopencv-video-dev
configure -DDEGEN_BUILD_BENCHMARKS=ON
if [[ ${1:-} == weak ]]; then
  install_python_package
  exec "$build/python/bin/python" "$root/benchmarks/python/weak.py" "$2"
elif [[ -f $root/benchmarks/evaluate/${1:-}.cpp ]]; then
  compile "evaluate_$1"
  exec "$build/evaluate_$1" "${@:2}"
fi
compile degen degen_speed
install_python_package
exec "$build/python/bin/python" "$root/benchmarks/python/speed.py" "$build" "$@"
