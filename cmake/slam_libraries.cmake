# The optional libraries of the pose graph, GNSS and the camera. Each becomes a target when it is installed.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_package(Ceres QUIET)

# Debian ships the package files of these two apart from their libraries, or off CMake's path.
find_path(DEGEN_GEOGRAPHIC_INCLUDE GeographicLib/LocalCartesian.hpp)
find_library(DEGEN_GEOGRAPHIC_LIBRARY NAMES GeographicLib Geographic)
if(DEGEN_GEOGRAPHIC_INCLUDE AND DEGEN_GEOGRAPHIC_LIBRARY)
  add_library(degen_geographic INTERFACE)
  target_include_directories(degen_geographic SYSTEM INTERFACE ${DEGEN_GEOGRAPHIC_INCLUDE})
  target_link_libraries(degen_geographic INTERFACE ${DEGEN_GEOGRAPHIC_LIBRARY})
endif()

find_path(DEGEN_OPENCV_INCLUDE opencv2/video/tracking.hpp PATH_SUFFIXES opencv4)
set(opencv_libraries)
foreach(part calib3d video imgproc core)
  find_library(DEGEN_OPENCV_${part} opencv_${part})
  if(NOT DEGEN_OPENCV_${part} OR NOT DEGEN_OPENCV_INCLUDE)
    return()
  endif()
  list(APPEND opencv_libraries ${DEGEN_OPENCV_${part}})
endforeach()
add_library(degen_opencv INTERFACE)
target_include_directories(degen_opencv SYSTEM INTERFACE ${DEGEN_OPENCV_INCLUDE})
target_link_libraries(degen_opencv INTERFACE ${opencv_libraries})

# Only lidar_slam reads picture files, so the adapter's users are spared the codecs.
find_library(DEGEN_OPENCV_imgcodecs opencv_imgcodecs)
if(DEGEN_OPENCV_imgcodecs AND EXISTS ${DEGEN_OPENCV_INCLUDE}/opencv2/imgcodecs.hpp)
  add_library(degen_opencv_codecs INTERFACE)
  target_link_libraries(degen_opencv_codecs INTERFACE ${DEGEN_OPENCV_imgcodecs} degen_opencv)
endif()
