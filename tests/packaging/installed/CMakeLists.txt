# A project that uses the installed package. scripts/test.d/packaging builds it.
cmake_minimum_required(VERSION 3.18)
project(installed C)

find_package(dpg REQUIRED COMPONENTS static)

add_executable(shared ../two_callbacks.c)
target_link_libraries(shared PRIVATE dpg::dpg)
add_executable(static ../two_callbacks.c)
target_link_libraries(static PRIVATE dpg::dpg_static)
