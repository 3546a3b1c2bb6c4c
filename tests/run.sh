#!/usr/bin/env bash
# Builds and runs the tests: run.sh [FOLDER...] [-DOPTION=VALUE...]
# With folders of tests/, such as mitigate, only theirs. -DDEGEN_DATA_DIR=FOLDER adds the tests on real scans.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

folders=()
while [[ ${1:--} != -* ]]; do
  folders+=("$1")
  shift
done
need catch2 python3
configure -DDEGEN_BUILD_EXAMPLES=ON -DDEGEN_BUILD_TESTS=ON "$@"
targets=(all)
pattern=.
if ((${#folders[@]} > 0)); then
  targets=("${folders[@]/%/_tests}")
  pattern="^($(IFS='|' && echo "${folders[*]}"))(\.|$)"
fi
compile "${targets[@]}"
cd "$build"
ctest --output-on-failure -j "$jobs" -R "$pattern"
