include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/examples)

find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
link_libraries(Threads::Threads)

set(reading_needs degen_io)
set(survey_needs degen_io)
set(loops_needs Ceres::ceres)
set(switch_slam_needs degen_opencv)
file(GLOB evaluations CONFIGURE_DEPENDS evaluate/*.cpp)
foreach(source ${evaluations})
  get_filename_component(name ${source} NAME_WE)
  if(NOT ${name}_needs OR TARGET "${${name}_needs}")
    degen_add_program(evaluate_${name} ${source})
    target_link_libraries(evaluate_${name} PRIVATE nlohmann_json::nlohmann_json ${${name}_needs})
  endif()
endforeach()

degen_add_program(particle_sets EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/training/particle_sets.cpp)

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  message(WARNING "The speed table is left out: it needs Google Benchmark (libbenchmark-dev)")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS speed/*.cpp)
degen_add_program(degen_speed ${sources})
target_link_libraries(degen_speed PRIVATE benchmark::benchmark nlohmann_json::nlohmann_json)
target_compile_options(degen_speed PRIVATE -O3) # The baselines gain by it.
degen_as_one_unit(degen_speed)

# Eigen gets another name in this one file, so that none of its native code can stand in for the default-flag code.
set_source_files_properties(speed/native.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "-march=native;-DEigen=NativeEigen;-Wno-uninitialized")
