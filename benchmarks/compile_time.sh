#!/usr/bin/env bash
# Compiles a file that calls analyze, beside one that uses Eigen's 6x6 eigen-solver. It is given analyze's own header,
# and then degen.hpp.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
need g++ libeigen3-dev libnanoflann-dev

call='bool f(const Eigen::Matrix3Xd& scan) { return degen::analyze(scan).degenerate(); }'
baseline='#include <Eigen/Eigenvalues>
using M = Eigen::Matrix<double, 6, 6>;
double f(const M& H) { return Eigen::SelfAdjointEigenSolver<M>(H).eigenvalues()[0]; }'

seconds() {
  local TIMEFORMAT=%U
  { time "${CXX:-g++}" -std=c++17 -DNDEBUG "$2" -I"$root/include" -I/usr/include/eigen3 -x c++ -c - -o /dev/null <<<"$1"; } 2>&1
}
printf '| header, at -O2 | analyze, s | Eigen, s | ratio |\n|---|---|---|---|\n'
for header in detect/analyze.hpp degen.hpp; do
  echo "$header $(seconds "#include <degen/$header>"$'\n'"$call" -O2) $(seconds "$baseline" -O2)" |
    LC_ALL=C awk '{ printf "| %s | %.1f | %.1f | %.2f |\n", $1, $2, $3, $2 / $3 }'
done
