# The optional libraries that tests and recipes use. Each becomes a target when it is installed.
find_package(Catch2 QUIET)
if(Catch2_FOUND AND Catch2_VERSION VERSION_LESS 3)
  add_library(degen_catch STATIC tests/support/catch_main.cpp)
  target_link_libraries(degen_catch PUBLIC Catch2::Catch2)
  target_compile_options(degen_catch PRIVATE -O0)
elseif(Catch2_FOUND)
  add_library(degen_catch INTERFACE)
  target_link_libraries(degen_catch INTERFACE Catch2::Catch2WithMain)
endif()

if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_package(Ceres QUIET)

# PCL's own package file looks for VTK, Qt and MPI, none of which these few libraries need.
find_path(DEGEN_PCL_INCLUDE pcl/point_cloud.h PATH_SUFFIXES pcl-1.15 pcl-1.14 pcl-1.13 pcl-1.12 pcl-1.11 pcl-1.10)
if(DEGEN_PCL_INCLUDE)
  add_library(degen_pcl INTERFACE)
  target_include_directories(degen_pcl SYSTEM INTERFACE ${DEGEN_PCL_INCLUDE})
  foreach(part common io kdtree search registration)
    find_library(DEGEN_PCL_${part} pcl_${part})
    target_link_libraries(degen_pcl INTERFACE ${DEGEN_PCL_${part}})
  endforeach()
endif()

find_path(DEGEN_ROS_INCLUDE sensor_msgs/PointCloud2.h)
if(DEGEN_ROS_INCLUDE)
  add_library(degen_ros INTERFACE)
  target_include_directories(degen_ros SYSTEM INTERFACE ${DEGEN_ROS_INCLUDE})
endif()
