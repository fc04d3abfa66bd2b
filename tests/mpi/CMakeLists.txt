if(NOT DPG_BUILD_MPI)
  return()
endif()

foreach(program communicators convex faults solves)
  dpg_add_mpi_program(mpi_${program} ${program}.c)
  dpg_sanitize(mpi_${program})
  target_include_directories(mpi_${program} PRIVATE ../c)
endforeach()
enable_language(CXX)
dpg_add_mpi_program(mpi_cpp interface.cpp)
target_compile_options(mpi_cpp PRIVATE -O0)
dpg_add_mpi_program(mpi_agents ${PROJECT_SOURCE_DIR}/benchmarks/mpi/agents.c)
dpg_add_mpi_program(mpi_traffic ${PROJECT_SOURCE_DIR}/benchmarks/mpi/traffic.c)
dpg_add_mpi_program(mpi_conditioning ${PROJECT_SOURCE_DIR}/benchmarks/mpi/conditioning.c)
# Valgrind cannot run a sanitized program.
dpg_add_mpi_program(mpi_convex_plain convex.c)
target_include_directories(mpi_convex_plain PRIVATE ../c)
add_custom_target(mpi_programs
  DEPENDS dispatch logistic mpi_agents mpi_communicators mpi_conditioning mpi_convex
          mpi_convex_plain mpi_cpp mpi_faults mpi_solves mpi_traffic)

foreach(ranks 1 2 4)
  dpg_add_mpi_test(mpi_match_${ranks} ${ranks} mpi_solves match)
  foreach(test match callback proofs)
    dpg_add_mpi_test(mpi_convex_${test}_${ranks} ${ranks} mpi_convex ${test})
  endforeach()
  foreach(fault callback nan invalid stop time_limit)
    dpg_add_mpi_test(mpi_${fault}_${ranks} ${ranks} mpi_faults ${fault})
  endforeach()
endforeach()
foreach(ranks 2 4)
  dpg_add_mpi_test(mpi_mismatch_${ranks} ${ranks} mpi_faults mismatch)
endforeach()
dpg_add_mpi_test(mpi_communicators_2 2 mpi_communicators)
dpg_add_mpi_test(mpi_cpp_2 2 mpi_cpp)

# The second rank has the oldest kernels of OpenBLAS. Under Valgrind it has no AVX-512 either.
dpg_add_mpi_test(mpi_mixed_processors 1 mpi_convex_plain shared
                 : -n 1 env OPENBLAS_CORETYPE=Prescott valgrind --quiet --tool=none
                 $<TARGET_FILE:mpi_convex_plain> shared)

dpg_add_mpi_test(mpi_save_2 2 mpi_solves save saved_z.bin)
set_tests_properties(mpi_save_2 PROPERTIES FIXTURES_SETUP saved_z)
foreach(ranks 1 4)
  dpg_add_mpi_test(mpi_resume_${ranks} ${ranks} mpi_solves resume saved_z.bin)
  set_tests_properties(mpi_resume_${ranks} PROPERTIES FIXTURES_REQUIRED saved_z)
endforeach()

dpg_add_mpi_test(mpi_benchmark_agents 2 mpi_agents 10000)
dpg_add_mpi_test(mpi_benchmark_traffic 2 mpi_traffic)
dpg_add_mpi_test(mpi_benchmark_conditioning 2 mpi_conditioning fit auto 5000)
