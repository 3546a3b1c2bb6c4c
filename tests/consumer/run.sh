#!/usr/bin/env bash
# Consumes degen in every supported way, from a finished build: run.sh BUILD_FOLDER SCRATCH_FOLDER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath "$1")
cd "$2"

cpack --config "$build/CPackConfig.cmake" -B packages
mkdir archive
tar -xf packages/*.tar.gz -C archive --strip-components=1
dpkg-deb -x packages/*.deb deb

consume() {
  local folder=$1
  shift
  cmake -S "$root/tests/consumer" -B "$folder" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "$@"
  cmake --build "$folder"
  "$folder/consumer"
  # Nothing of ours comes along: no flag, no other source, no test.
  if grep -E ' -(W|m|O|f|D)' "$folder/compile_commands.json"; then exit 1; fi
  [[ $(grep -c '"file"' "$folder/compile_commands.json") == 1 ]]
  [[ $(cd "$folder" && ctest -N) == *'Total Tests: 0'* ]]
}
consume from_archive -DVIA=package -DFROM="$PWD/archive"
consume from_deb -DVIA=package -DFROM="$PWD/deb/usr"
consume from_subdirectory -DVIA=subdirectory -DFROM="$root"
consume from_git -DVIA=git -DFROM="$root" -DCOMMIT="$(git -C "$root" rev-parse HEAD)"
cmake from_archive -DWITH_COMPILED=ON
cmake --build from_archive --target with_compiled
from_archive/with_compiled
c++ -std=c++17 -Iarchive/include -I/usr/include/eigen3 -include degen/degen.hpp "$root/tests/consumer/main.cpp" -o plain
./plain

deb/usr/bin/degen simulate corridor --out corridor.pcd
[[ $(archive/bin/degen analyze corridor.pcd) == *'free: translation'* ]]
deb/usr/bin/degen report corridor.pcd --out corridor.html
