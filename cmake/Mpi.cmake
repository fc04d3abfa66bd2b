# Helpers for the project's own MPI programs. The library does not need MPI.

find_package(MPI REQUIRED COMPONENTS C)

# Open MPI's flags for more ranks than cores, with all traffic on this machine.
set(dpg_mpirun_flags
    --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo)
execute_process(COMMAND id -u OUTPUT_VARIABLE dpg_user OUTPUT_STRIP_TRAILING_WHITESPACE)
if(dpg_user STREQUAL "0")
  list(APPEND dpg_mpirun_flags --allow-run-as-root)
endif()

function(dpg_add_mpi_program name)
  dpg_add_program(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE MPI::MPI_C)
endfunction()

# dpg_add_mpi_test(NAME RANKS PROGRAM ARGUMENT...): a deadlock fails it by its time-out.
function(dpg_add_mpi_test name ranks program)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${dpg_mpirun_flags} -n ${ranks}
                                $<TARGET_FILE:${program}> ${ARGN})
  # Waiting ranks must not hold a core on a busy machine. Open MPI keeps memory until exit.
  set(environment OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
                  OPENBLAS_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0)
  set_tests_properties(${name} PROPERTIES LABELS mpi TIMEOUT 120 ENVIRONMENT "${environment}")
endfunction()
