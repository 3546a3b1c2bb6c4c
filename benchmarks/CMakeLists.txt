include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/examples)

find_package(nlohmann_json QUIET)
find_package(Threads REQUIRED)
link_libraries(Threads::Threads)

set(tracking_needs nlohmann_json::nlohmann_json)
set(reading_needs degen_recording)
set(survey_needs degen_recording)
set(loops_needs Ceres::ceres)
set(switch_slam_needs degen_opencv)
set(compiled survey pipelines p2d_do switch_slam dbscan_fusion damm_loam)
file(GLOB evaluations CONFIGURE_DEPENDS evaluate/*.cpp)
foreach(source ${evaluations})
  get_filename_component(name ${source} NAME_WE)
  if(NOT ${name}_needs OR TARGET "${${name}_needs}")
    degen_add_program(evaluate_${name} ${source})
    target_link_libraries(evaluate_${name} PRIVATE ${${name}_needs})
    if(name IN_LIST compiled)
      target_link_libraries(evaluate_${name} PRIVATE nlohmann_json::nlohmann_json degen::compiled)
    endif()
  endif()
endforeach()

degen_add_program(particle_sets EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/training/particle_sets.cpp)
degen_add_program(python_baseline EXCLUDE_FROM_ALL python/baseline.cpp)
target_link_libraries(python_baseline PRIVATE degen::compiled)

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  message(WARNING "The speed table is left out: it needs Google Benchmark (libbenchmark-dev)")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS speed/*.cpp)
degen_add_program(degen_speed ${sources})
target_link_libraries(degen_speed PRIVATE benchmark::benchmark)
set_target_properties(degen_speed PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# Eigen gets another name in this one file, so that none of its native code can stand in for the default-flag code.
set_source_files_properties(speed/native.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "-march=native;-DEigen=NativeEigen;-Wno-uninitialized")
