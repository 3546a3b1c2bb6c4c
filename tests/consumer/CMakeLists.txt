# A separate project that takes degen in the way that -DVIA names: package, subdirectory or git, from -DFROM.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES CXX)
enable_testing()

if(VIA STREQUAL package)
  find_package(degen 1.0 REQUIRED PATHS ${FROM} NO_DEFAULT_PATH)
elseif(VIA STREQUAL subdirectory)
  add_subdirectory(${FROM} degen)
else()
  include(FetchContent)
  FetchContent_Declare(degen GIT_REPOSITORY file://${FROM} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(degen)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE degen::degen)

if(WITH_COMPILED)
  add_executable(with_compiled main.cpp)
  target_link_libraries(with_compiled PRIVATE degen::compiled)
endif()
