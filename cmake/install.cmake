# A relocatable package: nothing in it names the prefix.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/s3q)

install(TARGETS s3q EXPORT s3qTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/s3q TYPE INCLUDE)
install(EXPORT s3qTargets NAMESPACE s3q:: DESTINATION ${package_folder})
set_target_properties(s3q PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)  # for the CUDA toolkit

get_target_property(library_type s3q TYPE)
configure_file(cmake/s3qConfig.cmake.in package/s3qConfig.cmake @ONLY)
write_basic_package_version_file(package/s3qConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_folder})

if(S3Q_CLI)
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(own_folder $ORIGIN)
  if(APPLE)
    set(own_folder @loader_path)
  endif()
  set_target_properties(s3q_cli PROPERTIES INSTALL_RPATH ${own_folder}/${to_library} INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS s3q_cli)
endif()
