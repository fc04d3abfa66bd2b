foreach(name coupled_qp_lp mpc nearest_correlation polyhedron sum_of_norms traffic two_callbacks
        z_matrix)
  dpg_add_program(${name} ${name}.c)
  # An example exits with 0 only if its problem was solved.
  add_test(NAME example_${name} COMMAND ${name})
endforeach()
target_sources(nearest_correlation PRIVATE csv.c csv_table.c)

# Dykstra's alternating projections give this distance for the default matrix.
add_test(NAME example_distance COMMAND nearest_correlation)
set_tests_properties(example_distance PROPERTIES PASS_REGULAR_EXPRESSION "distance +0\\.51636332")

# The examples in C++, Julia and Python give the same answer.
add_test(NAME example_answer COMMAND two_callbacks)
set_tests_properties(example_answer PROPERTIES
  PASS_REGULAR_EXPRESSION "solved: 1\\.000 2\\.250 2\\.250 2\\.250 2\\.250")
