# A script that makes the static library OUTPUT from Cargo's INPUT. It links all of it into one
# object whose only global symbols are dpg_*, so that it can stand beside another Rust library.

if(EXISTS "${OUTPUT}" AND NOT "${INPUT}" IS_NEWER_THAN "${OUTPUT}")
  return()
endif()

function(run)
  execute_process(COMMAND ${ARGN} RESULT_VARIABLE failed OUTPUT_VARIABLE output)
  if(failed)
    string(JOIN " " command ${ARGN})
    message(FATAL_ERROR "This command failed: ${command}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

set(object "${OUTPUT}.o")
if(SYSTEM STREQUAL Windows)
  # Its linkers cannot join objects.
  run("${CMAKE_COMMAND}" -E copy "${INPUT}" "${OUTPUT}")
  return()
elseif(SYSTEM STREQUAL Darwin)
  run("${CC}" -r -nostdlib "-Wl,-exported_symbol,_dpg_*" "-Wl,-force_load,${INPUT}" -o "${object}")
else()
  # The calls of the header are the roots. What they do not reach is left out.
  file(READ "${HEADER}" header)
  string(REGEX REPLACE "//[^\n]*" "" header "${header}")
  string(REGEX MATCHALL "dpg_[a-z0-9_]+\\(" roots "${header}")
  list(TRANSFORM roots REPLACE "(.*)\\(" "-Wl,-u,\\1")
  run("${CC}" -r -nostdlib ${roots} -Wl,--gc-sections,--force-group-allocation "${INPUT}"
      -o "${object}")
  run("${OBJCOPY}" --wildcard "--keep-global-symbol=dpg_*" --strip-debug
      --remove-section=.llvmbc --remove-section=.llvmcmd "${object}")
endif()
file(REMOVE "${OUTPUT}")
run("${AR}" rcs "${OUTPUT}" "${object}")
file(REMOVE "${object}")
