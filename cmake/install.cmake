include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/degen)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/degenConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(TARGETS degen_headers EXPORT degenTargets)
install(EXPORT degenTargets NAMESPACE degen:: DESTINATION ${config_dir})
install(FILES cmake/degenConfig.cmake cmake/degenDependencies.cmake ${PROJECT_BINARY_DIR}/degenConfigVersion.cmake
        DESTINATION ${config_dir})
install(DIRECTORY include/degen DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/degen)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/degen)

# Installing the headers should not need a build.
if(TARGET degen)
  install(TARGETS degen RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR} OPTIONAL)
endif()
