#!/usr/bin/env bash
# Builds the node with Debian's ROS 1 and tests it; then tests its templates on ROS 2's types.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=scripts/common.sh
source "$here/../../../scripts/common.sh"

need_ros
configure -DDEGEN_BUILD_TESTS=ON
compile degen_compiled degen_catch

# With the library that the other tests have compiled already.
work=$build/ros_node
cmake -S "$here/.." -B "$work" --log-level=WARNING -Wno-dev -DPYTHON_EXECUTABLE=/usr/bin/python3 \
  -DCATKIN_ENABLE_TESTING=OFF -DCMAKE_BUILD_TYPE=Test -DCMAKE_CXX_STANDARD_LIBRARIES="$build/libdegen_compiled.a" \
  -DCMAKE_CXX_FLAGS='-O1 -DDEGEN_COMPILED -Wall -Wextra -Wpedantic -Wshadow -Werror'
rm -f "$work/devel/lib/degen_ros/degen_monitor" # CMake does not notice when that library changes.
cmake --build "$work"
(cd "$here" && "$work/devel/env.sh" /usr/bin/python3 -B -W ignore -m unittest -v test_monitor)

"$here/ros2_types.sh" "$work/ros2"
g++ -std=c++17 -Wall -Wextra -Wpedantic -Wshadow -Werror -DDEGEN_COMPILED -I"$root/include" -I"$root/tests" \
  -isystem /usr/include/eigen3 -isystem "$work/ros2/include" -isystem /usr/include/rosidl_runtime_cpp -isystem /usr/include/rosidl_runtime_c \
  "$here/ros2_types_test.cpp" "$build"/libdegen_{compiled,catch}.a -o "$work/ros2_types_test"
"$work/ros2_types_test"
