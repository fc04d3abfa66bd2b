find_program(DPG_PYTHON python3 REQUIRED)
add_custom_command(OUTPUT calls.c
  COMMAND "${CMAKE_COMMAND}" -E env "PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts"
          "${DPG_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/calls.py"
          "${PROJECT_SOURCE_DIR}/include/dpg.h" calls.c
  DEPENDS calls.py "${PROJECT_SOURCE_DIR}/include/dpg.h" VERBATIM)
add_custom_target(fuzz_calls DEPENDS calls.c)
set(interpreter arguments.c callbacks.c choices.c faults.c program.c
    "${CMAKE_CURRENT_BINARY_DIR}/calls.c")

set(programs fuzz_seeded)
dpg_add_test(fuzz_seeded seeded.c ${interpreter})

# It replaces malloc, as AddressSanitizer would.
include(CheckFunctionExists)
check_function_exists(__libc_malloc DPG_HAS_GLIBC)
if(DPG_HAS_GLIBC)
  list(APPEND programs fuzz_allocations)
  dpg_add_program(fuzz_allocations allocations.c ${interpreter})
  target_link_libraries(fuzz_allocations PRIVATE ${CMAKE_DL_LIBS})
  add_test(NAME fuzz_allocations COMMAND fuzz_allocations)
endif()

foreach(program IN LISTS programs)
  add_dependencies(${program} fuzz_calls)
  target_include_directories(${program} PRIVATE .)
  # These programs print only when a rule is broken, and the library never does.
  set_tests_properties(${program} PROPERTIES
    ENVIRONMENT OPENBLAS_NUM_THREADS=1 FAIL_REGULAR_EXPRESSION "." TIMEOUT 300)
endforeach()
