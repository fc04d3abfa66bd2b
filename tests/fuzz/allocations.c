// Runs seeded programs in which each call is repeated with its first array refused, then its
// second, and so on. An array that is not allocated fallibly aborts the process. It is for glibc,
// whose malloc a program may replace.
#define _GNU_SOURCE
#include "program.h"
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// Sizes that are prime, so that an array is told from a struct by its number of bytes.
enum { N = 67, M = 71, LARGER_THAN_ANY_STRUCT = 8192, SEEDS = 40 };

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

static long arrays_refused;

static bool is_refused(size_t bytes) {
    bool is_array = bytes >= LARGER_THAN_ANY_STRUCT || bytes % (4 * N) == 0 || bytes % (4 * M) == 0;
    // Only the test of room for OpenBLAS's buffer is this large, and it is made once.
    if (bytes >= 1 << 20) return false;
    if (!is_array || options.arrays_until_failure-- != 0) return false;
    arrays_refused++;
    return true;
}

// OpenBLAS's kernels for small matrices do not test what malloc returns.
static bool is_in_openblas(const void *code) {
    Dl_info place;
    return dladdr(code, &place) && strstr(place.dli_fname, "openblas");
}

void *malloc(size_t bytes) {
    bool refused = is_refused(bytes) && !is_in_openblas(__builtin_return_address(0));
    return refused ? NULL : __libc_malloc(bytes);
}

void *calloc(size_t count, size_t size) {
    return is_refused(count * size) ? NULL : __libc_calloc(count, size);
}

void *realloc(void *block, size_t bytes) {
    return is_refused(bytes) ? NULL : __libc_realloc(block, bytes);
}

int posix_memalign(void **block, size_t alignment, size_t bytes) {
    if (is_refused(bytes)) return ENOMEM;
    return (*block = __libc_memalign(alignment, bytes)) ? 0 : ENOMEM;
}

int main(int argc, char **argv) {
    options.fixed_shape = (shape){N, M};
    options.starves = true;
    options.trace = argc > 1;
    uint64_t first = argc > 1 ? strtoull(argv[1], NULL, 10) : 0;
    for (uint64_t seed = first; seed < (argc > 1 ? first + 1 : SEEDS); seed++) {
        run_seed(seed);
    }
    require(arrays_refused > 0, "the test replaces malloc");
    return 0;
}
