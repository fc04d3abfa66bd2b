# Tells Cargo what CMake builds for. Sets dpg_rust_target, which is empty for this machine, and adds
# the linker to dpg_cargo_environment.

set(DPG_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING
    "Rust's name of the target; empty to derive it from the toolchain")
set(dpg_rust_target "${DPG_RUST_TARGET}")

set(dpg_processor "${CMAKE_SYSTEM_PROCESSOR}")
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
  set(dpg_processor "${CMAKE_OSX_ARCHITECTURES}")
endif()
string(TOLOWER "${dpg_processor}" dpg_processor)
string(REGEX REPLACE "^arm64$" aarch64 dpg_processor "${dpg_processor}")
string(REGEX REPLACE "^(amd64|x64)$" x86_64 dpg_processor "${dpg_processor}")

# Rust's own default on Windows need not match the C compiler.
if(NOT dpg_rust_target AND (CMAKE_CROSSCOMPILING OR WIN32 OR (APPLE AND CMAKE_OSX_ARCHITECTURES)))
  if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_C_COMPILER MATCHES musl)
    set(dpg_system unknown-linux-musl)
  elseif(CMAKE_SYSTEM_NAME STREQUAL Linux)
    set(dpg_system unknown-linux-gnu)
  elseif(CMAKE_SYSTEM_NAME STREQUAL Darwin)
    set(dpg_system apple-darwin)
  elseif(MSVC)
    set(dpg_system pc-windows-msvc)
  elseif(WIN32)
    set(dpg_system pc-windows-gnu)
  endif()
  if(NOT dpg_system OR NOT dpg_processor MATCHES "^(aarch64|x86_64)$")
    message(FATAL_ERROR "Set DPG_RUST_TARGET to Rust's name for ${CMAKE_SYSTEM_NAME} on "
                        "'${dpg_processor}'. `rustc --print target-list` has the names.")
  endif()
  set(dpg_rust_target ${dpg_processor}-${dpg_system})
endif()

if(CMAKE_CROSSCOMPILING)
  list(APPEND dpg_cargo_environment PKG_CONFIG_ALLOW_CROSS=1)
  string(MAKE_C_IDENTIFIER "CARGO_TARGET_${dpg_rust_target}_LINKER" dpg_linker_variable)
  string(TOUPPER ${dpg_linker_variable} dpg_linker_variable)
  if(NOT MSVC AND NOT DEFINED ENV{${dpg_linker_variable}})
    list(APPEND dpg_cargo_environment "${dpg_linker_variable}=${CMAKE_C_COMPILER}")
  endif()
endif()
