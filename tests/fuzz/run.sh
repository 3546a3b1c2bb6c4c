#!/usr/bin/env bash
# Fuzzes every parser under ASan and UBSan, side by side, for SECONDS (600). Findings land in build/fuzz/.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"

need_clang
need_libraries python3
mkdir -p "$build/fuzz"
cd "$build/fuzz"
clang++ -std=c++17 "$root/tests/fuzz/write_seeds.cpp" -o write_seeds
clang++ -std=c++17 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -I"$root/include" -isystem /usr/include/eigen3 "$root/tests/fuzz/fuzz_target.cpp" -o fuzz_target \
  -llz4 -lzstd -lbz2 -lz -lsqlite3 -lpng -lyaml-cpp
./write_seeds corpus
python3 -B "$root/tests/cli/recordings.py" corpus

fuzz() {
  DEGEN_FUZZ_EXTENSION=$1 ./fuzz_target "corpus/$1" -seed=1 -max_total_time="$2" -max_len=4096 -timeout=60 \
    -malloc_limit_mb=64 -artifact_prefix="$1-" >"$1.log" 2>&1 || { tail -n 40 "$1.log" && false; }
  echo "$1: $(tail -n 1 "$1.log")"
}
pids=()
for corpus in corpus/*; do
  fuzz "$(basename "$corpus")" "${1:-600}" &
  pids+=($!)
done
failed=0
for pid in "${pids[@]}"; do wait "$pid" || failed=1; done
exit "$failed"
