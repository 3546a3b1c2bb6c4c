cmake_minimum_required(VERSION 3.16)

file(STRINGS include/degen/core/version.hpp version_lines REGEX "^#define DEGEN_VERSION_")
string(REGEX MATCHALL "[0-9]+" version_numbers "${version_lines}")
list(JOIN version_numbers "." version)
project(degen VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Tells a LiDAR SLAM system which motions a scan cannot pin down")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(DEGEN_INSTALL "Generate install rules" ${top_level})

include(GNUInstallDirs)
include(cmake/degenDependencies.cmake)
if(DEGEN_MISSING)
  message(FATAL_ERROR "${DEGEN_MISSING}")
endif()

add_library(degen_headers INTERFACE)
add_library(degen::degen ALIAS degen_headers)
set_target_properties(degen_headers PROPERTIES EXPORT_NAME degen)
target_compile_features(degen_headers INTERFACE cxx_std_17)
target_link_libraries(degen_headers INTERFACE Eigen3::Eigen nanoflann::nanoflann)
target_include_directories(degen_headers INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

if(top_level)
  include(cmake/development.cmake)
  option(DEGEN_BUILD_EXAMPLES "Build the degen program and the examples" ON)
  option(DEGEN_BUILD_TESTS "Build the tests" ON)
  option(DEGEN_BUILD_BENCHMARKS "Build the benchmarks and evaluations" OFF)
  if(DEGEN_BUILD_TESTS)
    enable_testing()
  endif()
  foreach(part examples tests benchmarks)
    string(TOUPPER ${part} upper)
    if(DEGEN_BUILD_${upper})
      add_subdirectory(${part})
    endif()
  endforeach()
endif()

if(DEGEN_INSTALL)
  include(cmake/install.cmake)
endif()
