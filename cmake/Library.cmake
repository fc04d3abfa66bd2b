# Builds libdpg with Cargo, and defines dpg::dpg (shared) and dpg::dpg_static.

find_program(DPG_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT DPG_CARGO)
  message(FATAL_ERROR "libdpg is built with Cargo, which was not found. See https://rustup.rs")
endif()

set(dpg_cargo_environment)
include(cmake/Target.cmake)
include(cmake/OpenBlas.cmake)
find_package(Threads REQUIRED)

set(dpg_target_dir "${PROJECT_BINARY_DIR}/cargo")
if(DPG_CARGO_TARGET_DIR)
  get_filename_component(dpg_target_dir "${DPG_CARGO_TARGET_DIR}" ABSOLUTE)
endif()

set(dpg_cargo_options --target-dir "${dpg_target_dir}")
if(dpg_rust_target)
  list(APPEND dpg_cargo_options --target ${dpg_rust_target})
  string(APPEND dpg_target_dir "/${dpg_rust_target}")
endif()
set(dpg_built "${dpg_target_dir}/release")
set(dpg_lib_dir "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${dpg_lib_dir}")

# The shared library is the file dpg_file_name. Programs link dpg_link_name, and load dpg_soname.
set(dpg_cargo_archive libdpg.a)
set(dpg_archive libdpg.a)
set(dpg_system_libraries ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS} m)
if(WIN32)
  set(dpg_file_name dpg.dll)
  set(dpg_cargo_library dpg.dll)
  set(dpg_link_name libdpg.dll.a)
  set(dpg_cargo_import_library libdpg.dll.a)
  if(MSVC)
    set(dpg_link_name dpg.lib)
    set(dpg_cargo_import_library dpg.dll.lib)
    set(dpg_cargo_archive dpg.lib)
    set(dpg_archive dpg_static.lib)
  endif()
  # Those of Rust's standard library.
  set(dpg_system_libraries dbghelp ntdll userenv ws2_32)
  set(dpg_make_link_name COMMAND "${CMAKE_COMMAND}" -E copy_if_different
      "${dpg_built}/${dpg_cargo_import_library}" "${dpg_lib_dir}/${dpg_link_name}")
else()
  if(APPLE)
    set(dpg_link_name libdpg.dylib)
    set(dpg_soname libdpg.${PROJECT_VERSION_MAJOR}.dylib)
    set(dpg_file_name libdpg.${PROJECT_VERSION}.dylib)
    # CMake gives a program an rpath only if it sees this prefix.
    set(dpg_soname_prefix @rpath/)
  else()
    set(dpg_link_name libdpg.so)
    set(dpg_soname ${dpg_link_name}.${PROJECT_VERSION_MAJOR})
    set(dpg_file_name ${dpg_link_name}.${PROJECT_VERSION})
  endif()
  set(dpg_cargo_library ${dpg_link_name})
  set(dpg_make_link_name
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${dpg_file_name} "${dpg_lib_dir}/${dpg_soname}"
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${dpg_soname} "${dpg_lib_dir}/${dpg_link_name}")
endif()

# Cargo runs in every build and decides for itself what is out of date.
add_custom_target(dpg_library ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${dpg_cargo_environment}
          "${DPG_CARGO}" build --release --locked -p dpg-ffi ${dpg_cargo_options}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different
          "${dpg_built}/${dpg_cargo_library}" "${dpg_lib_dir}/${dpg_file_name}"
  ${dpg_make_link_name}
  COMMAND "${CMAKE_COMMAND}" "-DINPUT=${dpg_built}/${dpg_cargo_archive}"
          "-DOUTPUT=${dpg_lib_dir}/${dpg_archive}" -DHEADER=include/dpg.h
          "-DSYSTEM=${CMAKE_SYSTEM_NAME}" "-DCC=${CMAKE_C_COMPILER}" "-DAR=${CMAKE_AR}"
          "-DOBJCOPY=${CMAKE_OBJCOPY}" -P cmake/Archive.cmake
  BYPRODUCTS "${dpg_lib_dir}/${dpg_file_name}" "${dpg_lib_dir}/${dpg_link_name}"
             "${dpg_lib_dir}/${dpg_archive}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

add_library(dpg::dpg SHARED IMPORTED GLOBAL)
set_target_properties(dpg::dpg PROPERTIES IMPORTED_LOCATION "${dpg_lib_dir}/${dpg_file_name}")
if(WIN32)
  set_target_properties(dpg::dpg PROPERTIES IMPORTED_IMPLIB "${dpg_lib_dir}/${dpg_link_name}")
else()
  set_target_properties(dpg::dpg PROPERTIES IMPORTED_SONAME ${dpg_soname_prefix}${dpg_soname})
endif()

add_library(dpg::dpg_static STATIC IMPORTED GLOBAL)
set_target_properties(dpg::dpg_static PROPERTIES IMPORTED_LOCATION "${dpg_lib_dir}/${dpg_archive}")
target_link_libraries(dpg::dpg_static INTERFACE
  ${DPG_OPENBLAS_LINK_LIBRARIES} ${dpg_system_libraries})

foreach(target dpg::dpg dpg::dpg_static)
  target_include_directories(${target} INTERFACE "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${target} dpg_library)
endforeach()
