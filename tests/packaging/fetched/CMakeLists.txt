# A project that fetches and builds libdpg. scripts/test.d/packaging builds it.
cmake_minimum_required(VERSION 3.18)
project(fetched C)

include(FetchContent)
# The test lends its Cargo target directory. Old time stamps let Cargo reuse the library in it.
FetchContent_Declare(dpg GIT_REPOSITORY "${URL}" GIT_TAG main
  PATCH_COMMAND find crates -exec touch -t 200001010000 {} +)
FetchContent_MakeAvailable(dpg)

add_executable(shared ../two_callbacks.c)
target_link_libraries(shared PRIVATE dpg::dpg)
add_executable(static ../two_callbacks.c)
target_link_libraries(static PRIVATE dpg::dpg_static)
