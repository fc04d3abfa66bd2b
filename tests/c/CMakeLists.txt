set(programs blocks callbacks catalogue errors findings matrices models monitor settings solve threads)
if(NOT CMAKE_CROSSCOMPILING)
  # It counts allocations through AddressSanitizer.
  list(APPEND programs resolve)
endif()
foreach(name IN LISTS programs)
  dpg_add_test(c_${name} ${name}.c)
  target_link_libraries(c_${name} PRIVATE Threads::Threads)
  # These programs print only when a check fails, and the library never does.
  set_tests_properties(c_${name} PROPERTIES FAIL_REGULAR_EXPRESSION ".")
endforeach()

dpg_add_test(c_csv csv.c ${PROJECT_SOURCE_DIR}/examples/c/csv.c
             ${PROJECT_SOURCE_DIR}/examples/c/csv_table.c)
target_include_directories(c_csv PRIVATE ${PROJECT_SOURCE_DIR}/examples/c)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  dpg_add_program(c_process process.c)
  add_test(NAME c_process COMMAND c_process)
  set_tests_properties(c_process PROPERTIES
    ENVIRONMENT OPENBLAS_NUM_THREADS=1 FAIL_REGULAR_EXPRESSION "." TIMEOUT 300)

  add_test(NAME exported_symbols
           COMMAND ${PROJECT_SOURCE_DIR}/tests/abi/exported_symbols.sh
                   $<TARGET_FILE:dpg::dpg> libdpg.so.${PROJECT_VERSION_MAJOR})
endif()
