include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/degen)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/degenConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(TARGETS degen_headers EXPORT degenTargets)
install(EXPORT degenTargets NAMESPACE degen:: DESTINATION ${config_dir})
install(FILES cmake/degenConfig.cmake cmake/degenCompiled.cmake cmake/degenDependencies.cmake
              ${PROJECT_BINARY_DIR}/degenConfigVersion.cmake DESTINATION ${config_dir})
install(DIRECTORY src DESTINATION ${config_dir})
install(DIRECTORY include/degen DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/degen)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/degen)

# Installing the headers should not need a build.
if(TARGET degen)
  install(TARGETS degen RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR} OPTIONAL)
endif()

if(top_level)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The degen contributors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev, libnanoflann-dev")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/build[^/]*/")
  include(CPack)
endif()
