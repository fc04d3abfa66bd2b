// Runs the programs of many seeds. With a seed as its argument, it traces that one.
#include "program.h"
#include <stdio.h>
#include <stdlib.h>

enum { SEEDS = 4000 };

int main(int argc, char **argv) {
    if (argc > 1) {
        options.trace = true;
        run_seed(strtoull(argv[1], NULL, 10));
        return 0;
    }
    for (uint64_t seed = 0; seed < SEEDS; seed++) run_seed(seed);
    int status = 0;
    for (size_t i = 0; i < call_count; i++) {
        const call *c = &calls[i];
        bool constructs = c->parameters[c->parameter_count - 1].kind == NEW_HANDLE;
        if (constructs ? successes[i] && failures[i] : successes[i] || failures[i]) continue;
        printf("%s succeeded %zu times and failed %zu times: teach arguments.c its parameters\n",
               c->name, successes[i], failures[i]);
        status = 1;
    }
    return status;
}
