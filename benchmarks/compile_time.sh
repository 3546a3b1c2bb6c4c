#!/usr/bin/env bash
# Compiles a file that calls analyze, beside one that uses Eigen's 6x6 eigen-solver. The target is a ratio under 2.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
need g++ libeigen3-dev libnanoflann-dev

ours='#include <degen/degen.hpp>
bool f(const Eigen::Matrix3Xd& scan) { return degen::analyze(scan).degenerate(); }'
baseline='#include <Eigen/Eigenvalues>
using M = Eigen::Matrix<double, 6, 6>;
double f(const M& H) { return Eigen::SelfAdjointEigenSolver<M>(H).eigenvalues()[0]; }'

seconds() {
  local TIMEFORMAT=%U
  { time "${CXX:-g++}" -std=c++17 -DNDEBUG "$2" -I"$root/include" -I/usr/include/eigen3 -x c++ -c - -o /dev/null <<<"$1"; } 2>&1
}
printf '| flags | analyze, s | Eigen, s | ratio |\n|---|---|---|---|\n'
for level in -O0 -O2 -O3; do
  echo "$level $(seconds "$ours" $level) $(seconds "$baseline" $level)" |
    LC_ALL=C awk '{ printf "| %s | %.1f | %.1f | %.2f |\n", $1, $2, $3, $2 / $3 }'
done
