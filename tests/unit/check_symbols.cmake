# Fails if the object of an instruction set offers the linker a function whose name does not hold that set's
# type: the linker could then give it to code that runs on a processor without the set.
execute_process(COMMAND ${NM} -C --defined-only ${OBJECT} OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [WT] [^\n]*" shared "${symbols}")
list(FILTER shared EXCLUDE REGEX "${NAME}|__clang_call_terminate")
if(shared OR NOT symbols MATCHES "kStages")
  message(FATAL_ERROR "${NAME} shares: ${shared}")
endif()
