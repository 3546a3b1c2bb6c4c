#!/usr/bin/env bash
# Trains the DD-Model from scratch, and rewrites its weights and the test's reference outputs. Users never need this.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

need python3-torch python3-numpy
configure -DDEGEN_BUILD_BENCHMARKS=ON
compile particle_sets
"$build/particle_sets" "$build/particle_sets.bin"
/usr/bin/python3 -B "$root/training/train.py" "$build/particle_sets.bin"
