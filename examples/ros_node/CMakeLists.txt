cmake_minimum_required(VERSION 3.16)
project(degen_ros LANGUAGES C CXX)

find_package(catkin REQUIRED COMPONENTS diagnostic_msgs nav_msgs roscpp sensor_msgs tf2_ros visualization_msgs)
catkin_package()

# Within a checkout, or linked to from a workspace, it takes that checkout's headers. A copy takes the installed ones.
get_filename_component(here ${CMAKE_CURRENT_SOURCE_DIR} REALPATH)
if(NOT TARGET degen::degen AND EXISTS ${here}/../../include/degen/degen.hpp)
  add_subdirectory(${here}/../.. degen)
elseif(NOT TARGET degen::degen)
  find_package(degen 1.0 REQUIRED)
endif()

add_executable(degen_monitor monitor.cpp)
target_include_directories(degen_monitor SYSTEM PRIVATE ${catkin_INCLUDE_DIRS})
target_link_libraries(degen_monitor PRIVATE degen::degen ${catkin_LIBRARIES})
if(NOT CMAKE_BUILD_TYPE) # As catkin_make leaves it. Without optimising, a sweep takes a hundred times as long.
  target_compile_options(degen_monitor PRIVATE -O2 -DNDEBUG)
endif()

install(TARGETS degen_monitor RUNTIME DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
install(DIRECTORY launch DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
