# A C++ project that uses the installed package. ../installed.sh adds the sources and builds it.
cmake_minimum_required(VERSION 3.18)
project(installed CXX)

find_package(dpg REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

add_executable(example example.cpp)
target_link_libraries(example PRIVATE dpg::dpg)
set_target_properties(example PROPERTIES CXX_STANDARD 20)

add_executable(manual manual.cpp)
target_link_libraries(manual PRIVATE dpg::dpg Eigen3::Eigen)
set_target_properties(manual PROPERTIES CXX_STANDARD 17)
