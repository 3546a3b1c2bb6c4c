file(GLOB examples CONFIGURE_DEPENDS [0-9]*.cpp)
foreach(source ${examples})
  get_filename_component(name ${source} NAME_WE)
  degen_add_checked_program(example.${name} ${name} ${source})
endforeach()

if(DEGEN_BUILD_TESTS)
  add_subdirectory(recipes)
endif()

find_package(CLI11 QUIET)
find_package(nlohmann_json QUIET)
if(NOT CLI11_FOUND OR NOT nlohmann_json_FOUND)
  message(WARNING "The degen program is left out: it needs CLI11 and nlohmann-json (libcli11-dev, nlohmann-json3-dev)")
  return()
endif()
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
degen_add_program(degen ${sources})
target_link_libraries(degen PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(degen PRIVATE DEGEN_VERSION_TEXT="${PROJECT_VERSION}")

# The commands share Eigen and the kernels, so one unit compiles faster than several. Parsing arguments needs no speed.
set_target_properties(degen PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(cli/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
