# Settings for degen's own programs. None of them reaches a project that consumes degen::degen.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()

option(DEGEN_WERROR "Treat warnings as errors" OFF)
option(DEGEN_SANITIZE "Build everything with ASan, UBSan and assertions" OFF)
set(DEGEN_DATA_DIR "" CACHE PATH "Folder of real scans; the tests that need it are skipped without it")

find_program(DEGEN_CCACHE ccache)
if(DEGEN_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${DEGEN_CCACHE})
endif()

string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}") # -O3 only takes longer to compile.
if(DEGEN_SANITIZE)
  # The checks of virtual calls and of pointers' arithmetic would double the time that Eigen takes to compile.
  set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr,function,pointer-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -UNDEBUG)
  add_link_options(${sanitizers})
endif()

function(degen_add_warnings name)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${DEGEN_WERROR}>:-Werror>)
  endif()
endfunction()

function(degen_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE degen::compiled)
  degen_add_warnings(${name})
endfunction()

# Much of a unit's time goes into Eigen, so a folder's sources are compiled as one.
function(degen_as_one_unit name)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

function(degen_add_skipped_test name reason)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "Skipped: ${reason}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped")
endfunction()
