#!/usr/bin/env bash
# Unusual flags must work, or fail with the cause: odd_builds.sh BUILD_FOLDER SCRATCH_FOLDER
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
library=$(realpath "$1")/libdegen_compiled.a
cd "$2"
compile() { g++ -Wall -Wextra -Werror -I"$here/../../include" -isystem /usr/include/eigen3 "$here/odd_builds.cpp" "$@"; }
fails_with() {
  local cause=$1 said
  shift
  if said=$("$@" 2>&1); then return 1; fi
  [[ $said == *"$cause"* ]]
}

fails_with 'drop EIGEN_DEFAULT_TO_ROW_MAJOR' compile -std=c++17 -DEIGEN_DEFAULT_TO_ROW_MAJOR -fsyntax-only -Wfatal-errors

compile -std=c++20 -Ofast -fno-exceptions -DMAIN_HALF -DOTHER_HALF -o without_exceptions
./without_exceptions
fails_with 'min_range must not be negative' ./without_exceptions mistake

compile -std=c++17 -DDEGEN_COMPILED -DMAIN_HALF -c -o main.o
compile -std=c++17 -DDEGEN_COMPILED -DOTHER_HALF -c -o alike.o
compile -std=c++17 -DDEGEN_COMPILED -DOTHER_HALF -DEIGEN_MAX_ALIGN_BYTES=64 -c -o wider.o
g++ main.o alike.o "$library" -o alike
./alike
fails_with degen_needs_the_same_march_flags g++ main.o wider.o "$library" -o mixed
