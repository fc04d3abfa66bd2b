# Helpers for the project's own examples and tests, in C or C++.

# Adds each folder under `parent` that has a CMakeLists.txt.
function(dpg_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${parent}/*/CMakeLists.txt")
  foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    add_subdirectory("${folder}")
  endforeach()
endfunction()

# dpg_add_program(NAME SOURCE...): C99 or C++17, linked to the shared library.
function(dpg_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE dpg::dpg $<$<BOOL:${UNIX}>:m>)
  # As a system header, which is the default for an imported target, dpg.h could hide warnings.
  set_target_properties(${name} PROPERTIES NO_SYSTEM_FROM_IMPORTED ON
    C_STANDARD 99 C_EXTENSIONS OFF CXX_STANDARD 17 CXX_EXTENSIONS OFF)
  if(MSVC)
    target_compile_options(${name} PRIVATE /W3)
  else()
    target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic
                           $<$<BOOL:${DPG_BUILD_TESTS}>:-Werror>)
  endif()
endfunction()

# Builds `target` under AddressSanitizer and UBSan. They also see the library's allocations.
function(dpg_sanitize target)
  if(MSVC OR CMAKE_CROSSCOMPILING)
    # They do not run under an emulator.
    return()
  endif()
  set(flags -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(${target} PRIVATE ${flags} -g -O1)
  target_link_options(${target} PRIVATE ${flags})
endfunction()

# dpg_add_test(NAME SOURCE...): a sanitized program that must exit with 0.
function(dpg_add_test name)
  dpg_add_program(${name} ${ARGN})
  dpg_sanitize(${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()
