// The bytes of a program as a source of choices, and the memory of its arguments.
#include "program.h"
#include <stdlib.h>

static const uint8_t *next, *end;

void start_choices(const uint8_t *bytes, size_t length) {
    next = bytes;
    end = bytes + length;
}

bool choices_remain(void) { return next != end; }

size_t choose(size_t count) {
    size_t value = 0;
    for (size_t range = 1; range < count && next != end; range *= 256) value += range * *next++;
    return count ? value % count : 0;
}

bool rarely(size_t one_in) { return choose(one_in) == one_in - 1; }

// SplitMix64.
uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

void run_seed(uint64_t seed) {
    uint8_t bytes[400];
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (uint8_t)next_random(&seed);
    run_program(bytes, sizeof bytes);
}

typedef struct allocation {
    struct allocation *older;
    double items[];
} allocation;

static allocation *newest;

void *lasting(size_t count, size_t item_size) {
    allocation *fresh = calloc(1, sizeof *fresh + count * item_size);
    require(fresh, "the test has memory");
    fresh->older = newest;
    newest = fresh;
    return fresh->items;
}

void release_memory(void) {
    while (newest) {
        allocation *older = newest->older;
        free(newest);
        newest = older;
    }
}
