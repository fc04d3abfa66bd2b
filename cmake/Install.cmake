# Installs the libraries, the headers, dpg.pc and the CMake package. The result can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(WIN32)
  set(dpg_runtime_dir "${CMAKE_INSTALL_BINDIR}")
else()
  set(dpg_runtime_dir "${CMAKE_INSTALL_LIBDIR}")
  install(FILES "${dpg_lib_dir}/${dpg_soname}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
endif()
install(PROGRAMS "${dpg_lib_dir}/${dpg_file_name}" DESTINATION "${dpg_runtime_dir}")
install(FILES "${dpg_lib_dir}/${dpg_link_name}" "${dpg_lib_dir}/${dpg_archive}"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/dpg")

file(RELATIVE_PATH dpg_include_from_lib
     "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH dpg_prefix_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_PREFIX}")
if(NOT WIN32)
  # The system that links may keep its threads in a library, even if this one does not.
  list(APPEND dpg_system_libraries -pthread)
endif()
list(TRANSFORM dpg_system_libraries PREPEND -l REGEX "^[^-]" OUTPUT_VARIABLE dpg_system_flags)
string(JOIN " " dpg_private_libs ${DPG_OPENBLAS_STATIC_LDFLAGS} ${dpg_system_flags})
configure_file(cmake/dpg.pc.in dpg.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/dpg.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(dpg_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/dpg")
configure_package_config_file(cmake/dpgConfig.cmake.in package/dpgConfig.cmake
  INSTALL_DESTINATION "${dpg_package_dir}"
  PATH_VARS dpg_runtime_dir CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(package/dpgConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${dpg_package_dir}")
