// The entry point for libFuzzer. Set DPG_TRACE to see the calls of a saved input.
#include "program.h"
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    options.trace = getenv("DPG_TRACE");
    run_program(bytes, length);
    return 0;
}
