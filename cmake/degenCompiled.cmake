# Defines degen::compiled. It is built by the project that links it, so that both share one Eigen and one set of flags.
function(degen_add_compiled folder)
  if(TARGET degen::compiled OR NOT CMAKE_CXX_COMPILER_LOADED)
    return()
  endif()
  add_library(degen_compiled STATIC EXCLUDE_FROM_ALL "${folder}/engines.cpp" "${folder}/functions.cpp")
  add_library(degen::compiled ALIAS degen_compiled)
  target_link_libraries(degen_compiled PUBLIC degen::degen)
  target_compile_definitions(degen_compiled PUBLIC DEGEN_COMPILED)
  set_target_properties(degen_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_COMPILE_COMMANDS OFF)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(degen_compiled PRIVATE -fno-semantic-interposition) # Or none of its functions is inlined.
  endif()
endfunction()
