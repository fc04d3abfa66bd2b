# A C++ compiler is optional unless the tests are built.
include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER AND NOT DPG_BUILD_TESTS)
  return()
endif()
enable_language(CXX)

dpg_add_program(two_callbacks_cpp two_callbacks.cpp)
add_test(NAME example_two_callbacks_cpp COMMAND two_callbacks_cpp)
set_tests_properties(example_two_callbacks_cpp PROPERTIES
  PASS_REGULAR_EXPRESSION "^solved: 1\\.000 2\\.250 2\\.250 2\\.250 2\\.250\n$")

# The long flow pays for two links, so it gets 1 / (1 + sqrt 2).
dpg_add_program(fair_shares fair_shares.cpp)
add_test(NAME example_fair_shares COMMAND fair_shares)
set_tests_properties(example_fair_shares PROPERTIES
  PASS_REGULAR_EXPRESSION "^solved: 0\\.414 0\\.586 0\\.586\n")
