# Installs the libraries, the headers, dpg.pc and the CMake package. The result can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(PROGRAMS "${dpg_lib_dir}/${dpg_file_name}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES "${dpg_lib_dir}/${dpg_soname}" "${dpg_lib_dir}/${dpg_link_name}"
              "${dpg_lib_dir}/libdpg.a"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/dpg")

file(RELATIVE_PATH dpg_include_from_lib
     "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
string(JOIN " " dpg_private_libs ${DPG_OPENBLAS_STATIC_LDFLAGS} -pthread -lm)
if(CMAKE_DL_LIBS)
  string(APPEND dpg_private_libs " -l${CMAKE_DL_LIBS}")
endif()
configure_file(cmake/dpg.pc.in dpg.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/dpg.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(dpg_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/dpg")
configure_package_config_file(cmake/dpgConfig.cmake.in package/dpgConfig.cmake
  INSTALL_DESTINATION "${dpg_package_dir}"
  PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(package/dpgConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${dpg_package_dir}")
