if(NOT DPG_BUILD_MPI)
  return()
endif()

dpg_add_mpi_program(dispatch dispatch.c)
dpg_add_mpi_program(logistic logistic.c)

foreach(ranks 1 2 4)
  dpg_add_mpi_test(mpi_logistic_${ranks} ${ranks} logistic)
  # Just the three features that made the labels are kept.
  set_tests_properties(mpi_logistic_${ranks} PROPERTIES PASS_REGULAR_EXPRESSION
                       "solved: x.3. = 1[.0-9]+ x.17. = -1[.0-9]+ x.30. = 0[.0-9]+\n")
  dpg_add_mpi_test(mpi_dispatch_${ranks} ${ranks} dispatch
                   ${CMAKE_CURRENT_SOURCE_DIR}/generators.csv 450)
  # The third generator is at its limit, and the others share 350 MW at equal marginal cost.
  set_tests_properties(mpi_dispatch_${ranks} PROPERTIES
                       PASS_REGULAR_EXPRESSION "solved.*cost +5650\\.00\n.*price +14\\.0000\n")
endforeach()
