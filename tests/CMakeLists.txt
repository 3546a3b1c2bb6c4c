find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(WARNING "The tests are left out: they need Catch2 2.13 or 3 (Debian and Ubuntu: catch2)")
  return()
endif()

if(Catch2_VERSION VERSION_LESS 3)
  add_library(degen_catch STATIC support/catch_main.cpp)
  target_link_libraries(degen_catch PUBLIC Catch2::Catch2)
  target_compile_options(degen_catch PRIVATE -O0)
else()
  add_library(degen_catch INTERFACE)
  target_link_libraries(degen_catch INTERFACE Catch2::Catch2WithMain)
endif()

# One program for each group of folders, each compiled as one unit so that Eigen and the kernels are built once. The
# second unit includes every header, which shows that they link from two.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/*.hpp)
list(TRANSFORM headers REPLACE "(.+)" "#include <\\1>\n")
string(CONCAT includes ${headers})
file(GENERATE OUTPUT all_headers.cpp CONTENT "${includes}")
add_library(degen_all_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp)
target_link_libraries(degen_all_headers PRIVATE degen::degen)

function(degen_add_tests name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  degen_add_program(${name} ${sources} $<TARGET_OBJECTS:degen_all_headers>)
  target_link_libraries(${name} PRIVATE degen_catch)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  # Eigen's assertions stay on in every build type.
  target_compile_options(${name} PRIVATE -UNDEBUG $<$<CONFIG:Release>:-O2>)
  foreach(folder ${ARGN})
    add_test(NAME ${folder} COMMAND ${name} "[${folder}]")
  endforeach()
endfunction()

degen_add_tests(degen_core_tests core simd geometry detect sim)
degen_add_tests(degen_io_tests io)

# Replaces operator new, so it stands alone.
degen_add_program(degen_allocation_test standalone/allocation_test.cpp)
target_link_libraries(degen_allocation_test PRIVATE degen_catch)
target_include_directories(degen_allocation_test PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
add_test(NAME allocation COMMAND degen_allocation_test)

find_package(Python3 QUIET COMPONENTS Interpreter)
function(degen_add_program_test name script)
  if(NOT TARGET degen OR NOT Python3_FOUND)
    degen_add_skipped_test(${name} "needs Python 3 and the degen program")
    return()
  endif()
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest -v ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "DEGEN=$<TARGET_FILE:degen>;DEGEN_DATA=${DEGEN_DATA_DIR}")
endfunction()

degen_add_program_test(cli.scans test_scans)
if(DEGEN_DATA_DIR)
  degen_add_program_test(data test_data)
else()
  degen_add_skipped_test(data "DEGEN_DATA_DIR is not set")
endif()
