#!/usr/bin/env bash
# Builds the Python package from the last commit, and tests it outside the checkout.
# With DEGEN_DATA, a folder of real scans, and the degen program built, it also compares the two.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"

install_python_package
[[ ! -x $build/degen ]] || export DEGEN=$build/degen
cd "$build/python"
bin/python -B -m unittest discover -v -s "$root/python/tests"
