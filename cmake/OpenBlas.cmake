# Finds OpenBLAS, and adds to dpg_cargo_environment what makes Cargo link the same one. Sets
# DPG_OPENBLAS_LINK_LIBRARIES, DPG_OPENBLAS_LIBDIR and DPG_OPENBLAS_STATIC_LDFLAGS.

if(APPLE)
  # Homebrew keeps it out of every search path.
  list(APPEND CMAKE_PREFIX_PATH /opt/homebrew/opt/openblas /usr/local/opt/openblas)
endif()
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND NOT DPG_OPENBLAS_LIBRARY)
  pkg_check_modules(DPG_OPENBLAS QUIET openblas)
endif()

if(DPG_OPENBLAS_FOUND AND NOT DPG_OPENBLAS_LIBRARY)
  pkg_get_variable(dpg_pc_dir openblas pcfiledir)
  # Cargo compiles again when a variable changes, so none is set for the system's own OpenBLAS.
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -E env --unset=PKG_CONFIG_PATH --unset=PKG_CONFIG_LIBDIR
            pkg-config --variable=pcfiledir openblas
    OUTPUT_VARIABLE dpg_default_pc_dir OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(CMAKE_CROSSCOMPILING OR NOT dpg_pc_dir STREQUAL dpg_default_pc_dir)
    list(APPEND dpg_cargo_environment "PKG_CONFIG_PATH=${dpg_pc_dir}"
                                      "PKG_CONFIG=${PKG_CONFIG_EXECUTABLE}")
  endif()
  return()
endif()

find_library(DPG_OPENBLAS_LIBRARY NAMES openblas libopenblas DOC "OpenBLAS with LAPACK")
if(NOT DPG_OPENBLAS_LIBRARY)
  message(FATAL_ERROR "libdpg needs OpenBLAS (Debian: pkg-config libopenblas-dev). For one outside "
                      "the system's paths, set CMAKE_PREFIX_PATH or DPG_OPENBLAS_LIBRARY.")
endif()
get_filename_component(DPG_OPENBLAS_LIBDIR "${DPG_OPENBLAS_LIBRARY}" DIRECTORY)
set(DPG_OPENBLAS_LINK_LIBRARIES "${DPG_OPENBLAS_LIBRARY}")
set(DPG_OPENBLAS_STATIC_LDFLAGS "-L${DPG_OPENBLAS_LIBDIR}" -lopenblas)
list(APPEND dpg_cargo_environment "DPG_OPENBLAS_LIBRARY=${DPG_OPENBLAS_LIBRARY}")
