enable_language(CXX)
find_package(Eigen3 REQUIRED NO_MODULE)

dpg_add_test(cpp_interface interface.cpp)
target_link_libraries(cpp_interface PRIVATE Threads::Threads)
dpg_add_test(cpp_eigen eigen.cpp)
target_link_libraries(cpp_eigen PRIVATE Eigen3::Eigen)
foreach(test cpp_interface cpp_eigen)
  # Optimizing templates under the sanitizers would triple the time to compile.
  target_compile_options(${test} PRIVATE -O0 -g1 -UNDEBUG -Wshadow -Wconversion)
endforeach()

add_test(NAME cpp_level_with_c COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/level_with_c.sh)
if(DPG_INSTALL)
  add_test(NAME cpp_installed
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR})
endif()
