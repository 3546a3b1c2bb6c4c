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

# The library's dependencies, with those of its readers and of the survey's threads.
need_libraries() {
  need libeigen3-dev libnanoflann-dev liblz4-dev libzstd-dev libbz2-dev libsqlite3-dev zlib1g-dev libpng-dev \
    libyaml-cpp-dev libtbb-dev "$@"
}

# Installs what every build needs, and configures with the given CMake arguments.
configure() {
  need_libraries g++ cmake ninja-build ccache libcli11-dev nlohmann-json3-dev
  local generator=()
  if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$build" --log-level=WARNING "${generator[@]}" "$@" >/dev/null
}

compile() {
  cmake --build "$build" -j "$jobs" --target "$@" >&2
}

# Runs the named checks of .ci/checks, as many at a time as there are cores.
run_checks() { printf '%s\n' "$@" | xargs -P "$jobs" -L 1 "$root/.ci/checks"; }

# Clang with its sanitizer libraries, which some releases package apart.
need_clang() {
  need clang
  local major
  major=$(clang++ -dumpversion | cut -d. -f1)
  [[ -f $(clang++ -print-file-name="libclang_rt.asan-$(uname -m).a") ]] || need "libclang-rt-$major-dev"
}

# What builds and tests the ROS node.
need_ros() {
  need_libraries g++ make cmake catch2 catkin libroscpp-dev libtf2-ros-dev rosidl-tools \
    rosidl-generator-c-cpp librosidl-runtime-c-cpp-dev lib{diagnostic,nav,sensor,visualization}-msgs-dev \
    ros-{std,geometry,diagnostic,nav,sensor,visualization}-msgs python3-{diagnostic,nav,sensor,tf2,visualization}-msgs \
    python3-{ament-index,numpy,rosbag,rosidl,roslaunch,rosmaster,rospy}
}

# What builds and tests the Python package.
need_python() {
  need_libraries g++ git python3-{dev,matplotlib,mypy,numpy,pip,pybind11,scipy,setuptools,venv,wheel}
}

# Builds a wheel of the last commit from its git URL, offline, and installs it in the environment $build/python.
install_python_package() {
  need_python
  local python=$build/python/bin/python
  /usr/bin/python3 -m venv --clear --system-site-packages --without-pip "$build/python"
  "$python" -m pip wheel --no-index --no-build-isolation --no-deps --no-cache-dir --wheel-dir "$build/python" \
    "git+file://$root@$(git -C "$root" rev-parse HEAD)" >&2
  "$python" -m pip install --no-index "$build"/python/degen-*.whl >&2
}
