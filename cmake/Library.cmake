# Builds libdpg with Cargo, and defines dpg::dpg (shared) and dpg::dpg_static.

find_program(DPG_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT DPG_CARGO)
  message(FATAL_ERROR "libdpg is built with Cargo, which was not found. See https://rustup.rs")
endif()

# Cargo asks pkg-config for OpenBLAS, so the same one is used here.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(DPG_OPENBLAS QUIET openblas)
endif()
if(NOT DPG_OPENBLAS_FOUND)
  message(FATAL_ERROR "libdpg needs pkg-config and OpenBLAS (Debian: libopenblas-dev). "
                      "For an OpenBLAS outside the system's paths, set PKG_CONFIG_PATH.")
endif()
find_package(Threads REQUIRED)

set(dpg_target_dir "${PROJECT_BINARY_DIR}/cargo")
if(DPG_CARGO_TARGET_DIR)
  get_filename_component(dpg_target_dir "${DPG_CARGO_TARGET_DIR}" ABSOLUTE)
endif()

set(dpg_link_name libdpg${CMAKE_SHARED_LIBRARY_SUFFIX})
if(APPLE)
  set(dpg_soname libdpg.${PROJECT_VERSION_MAJOR}.dylib)
  set(dpg_file_name libdpg.${PROJECT_VERSION}.dylib)
else()
  set(dpg_soname ${dpg_link_name}.${PROJECT_VERSION_MAJOR})
  set(dpg_file_name ${dpg_link_name}.${PROJECT_VERSION})
endif()
set(dpg_lib_dir "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${dpg_lib_dir}")

# Cargo runs in every build and decides for itself what is out of date.
add_custom_target(dpg_library ALL
  COMMAND "${DPG_CARGO}" build --release --locked -p dpg-ffi --target-dir "${dpg_target_dir}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different
          "${dpg_target_dir}/release/${dpg_link_name}" "${dpg_lib_dir}/${dpg_file_name}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different
          "${dpg_target_dir}/release/libdpg.a" "${dpg_lib_dir}/libdpg.a"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${dpg_file_name} "${dpg_lib_dir}/${dpg_soname}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${dpg_soname} "${dpg_lib_dir}/${dpg_link_name}"
  BYPRODUCTS "${dpg_lib_dir}/${dpg_file_name}" "${dpg_lib_dir}/libdpg.a"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

add_library(dpg::dpg SHARED IMPORTED GLOBAL)
set_target_properties(dpg::dpg PROPERTIES
  IMPORTED_LOCATION "${dpg_lib_dir}/${dpg_file_name}"
  IMPORTED_SONAME ${dpg_soname})

add_library(dpg::dpg_static STATIC IMPORTED GLOBAL)
set_target_properties(dpg::dpg_static PROPERTIES IMPORTED_LOCATION "${dpg_lib_dir}/libdpg.a")
target_link_libraries(dpg::dpg_static INTERFACE
  ${DPG_OPENBLAS_LINK_LIBRARIES} ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS} m)

foreach(target dpg::dpg dpg::dpg_static)
  target_include_directories(${target} INTERFACE "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${target} dpg_library)
endforeach()
