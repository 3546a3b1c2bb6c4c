#!/usr/bin/env bash
# Builds and runs the tests. Arguments go to CMake: -DDEGEN_DATA_DIR=FOLDER adds the tests on real scans.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

need catch2 python3
configure -DDEGEN_BUILD_EXAMPLES=ON -DDEGEN_BUILD_TESTS=ON "$@"
compile all
cd "$build"
ctest --output-on-failure -j "$jobs"
