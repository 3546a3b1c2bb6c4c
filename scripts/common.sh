# shellcheck shell=bash
# Sourced by the run.sh scripts. Set DEGEN_BUILD_DIR to build somewhere other than build/.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${DEGEN_BUILD_DIR:-$root/build}
jobs=$(getconf _NPROCESSORS_ONLN)
jobs=$((jobs > 8 ? 8 : jobs)) # Each compiler takes up to a gigabyte.

# Installs those of the named Debian packages that are missing. Elsewhere, CMake names what it cannot find.
need() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Installs what every build needs, and configures with the given CMake arguments.
configure() {
  need g++ make cmake libeigen3-dev libnanoflann-dev libcli11-dev nlohmann-json3-dev liblz4-dev libzstd-dev libbz2-dev \
    libsqlite3-dev libpng-dev
  cmake -S "$root" -B "$build" --log-level=WARNING "$@" >/dev/null
}

# Builds the named targets, showing only each file as it is compiled.
compile() {
  cmake --build "$build" -j "$jobs" --target "$@" | { grep --line-buffered -E 'Building|Linking|error|FAILED' || true; } >&2
}

# Clang with its sanitizer libraries, which some releases package apart.
need_clang() {
  need clang
  local major
  major=$(clang++ -dumpversion | cut -d. -f1)
  [[ -f $(clang++ -print-file-name="libclang_rt.asan-$(uname -m).a") ]] || need "libclang-rt-$major-dev"
}
