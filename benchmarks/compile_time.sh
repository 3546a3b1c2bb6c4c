#!/usr/bin/env bash
# Compiles files that call analyze or use a Guard, beside one that uses Eigen's 6x6 eigen-solver.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
need g++ libeigen3-dev libnanoflann-dev

call='bool f(const Eigen::Matrix3Xd& scan) { return degen::analyze(scan).degenerate(); }'
guard='auto f(const Eigen::Matrix3Xd& scan) { degen::Guard g; return g.correct(scan, g.predict(), g.pose()).pose; }'
baseline='#include <Eigen/Eigenvalues>
using M = Eigen::Matrix<double, 6, 6>;
double f(const M& H) { return Eigen::SelfAdjointEigenSolver<M>(H).eigenvalues()[0]; }'

seconds() {
  local TIMEFORMAT=%U
  { time "${CXX:-g++}" -std=c++17 -O2 -DNDEBUG "$2" -I"$root/include" -I/usr/include/eigen3 -x c++ -c - -o /dev/null <<<"$1"; } 2>&1
}
row() {
  echo "$(seconds "#include <degen/$2>"$'\n'"$3" "${4:--UDEGEN_COMPILED}") $eigen $1" |
    LC_ALL=C awk '{ name = $0; sub(/^[^ ]+ [^ ]+ /, "", name); printf "| %s | %.1f | %.2f |\n", name, $1, $1 / $2 }'
}
eigen=$(seconds "$baseline" -UDEGEN_COMPILED)
printf '| a file, at -O2 | seconds | against Eigen |\n|---|---|---|\n'
row 'analyze, from its own header' detect/analyze.hpp "$call"
row 'analyze, from degen.hpp' degen.hpp "$call"
row 'Guard, from degen.hpp' degen.hpp "$guard"
row 'Guard, from degen.hpp, with degen::compiled' degen.hpp "$guard" -DDEGEN_COMPILED
