// Reads any string of bytes as a program of calls into libdpg, some with one bad argument, and
// aborts if the library breaks a rule of dpg.h. A zero byte is always the plainest valid choice.
#ifndef PROGRAM_H
#define PROGRAM_H

#include <dpg.h>
#include <stdbool.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define ONE_OF(type, ...) ((type[]){__VA_ARGS__})[choose(COUNT(((type[]){__VA_ARGS__})))]

enum { MOST_PARAMETERS = 24, MOST_CALLS = 512 };

typedef enum {
    FUNCTION, OPERATOR, PROBLEM, SOLVER, SETTINGS, BLOCKS, OPTIONS, COMMUNICATOR
} handle_type;

typedef enum {
    REPORT, MONITOR_CALLBACKS, COMMUNICATOR_CALLBACKS, FUNCTION_CALLBACKS, JOINT_CALLBACKS,
    OPERATOR_CALLBACKS, TWO_BLOCK_CALLBACKS
} struct_type;

typedef struct {
    const char *name;
    enum {
        REAL, SIZE, SEED, SWITCH, ENUM, TEXT, MATRIX, STRUCT, HANDLE, NEW_HANDLE, OUTPUT,
        // These come with a length.
        REALS, SIZES, I32S, I64S, BYTES, HANDLES, OUTPUTS
    } kind;
    // The type of a handle or a struct, the number of an enum's values, or an output's item size.
    size_t detail;
} parameter;

// An array uses both pointer and size.
typedef struct {
    void *pointer;
    size_t size;
    double real;
} argument;

typedef struct {
    const char *name;
    dpg_error (*invoke)(const argument *);
    bool can_fail;
    size_t parameter_count;
    parameter parameters[MOST_PARAMETERS];
} call;

// n counts variables or columns, and m rows.
typedef struct {
    size_t n, m;
} shape;

// The table that calls.py writes.
extern const call calls[];
extern const size_t call_count;

// program.c
extern struct options {
    // Prints each call before it is made.
    bool trace;
    // If n is not 0, the shape of every call that the program starts.
    shape fixed_shape;
    // Repeats each call with arrays_until_failure = 0, 1, ... until it no longer runs out.
    bool starves;
    // The allocator counts this down while the library runs, and fails once, at 0.
    long arrays_until_failure;
} options;
extern size_t successes[MOST_CALLS], failures[MOST_CALLS];
void run_program(const uint8_t *bytes, size_t length);
void require(bool holds, const char *rule);
// A handle of this shape, old or new; NULL if none could be made.
void *handle_for(handle_type type, shape wanted);
void *semidefinite_matrix(size_t n);
// The solver that the present call acts on, if any.
extern dpg_solver *running_solver;

// choices.c
void start_choices(const uint8_t *bytes, size_t length);
bool choices_remain(void);
size_t choose(size_t count);
bool rarely(size_t one_in);
uint64_t next_random(uint64_t *state);
void run_seed(uint64_t seed);
// Zeroed memory that lasts until release_memory.
void *lasting(size_t count, size_t item_size);
void release_memory(void);

// arguments.c
bool is_among(const char *name, const char *names);
// Fills a[k], given the arguments before it. False if a handle could not be made.
bool make_argument(const call *c, argument *a, size_t k, shape s);

// faults.c
// Damages a[k]. True if the call must then fail.
bool spoil(const call *c, argument *a, size_t k);
size_t item_size(const parameter *p);

// callbacks.c
enum { CALLBACK_CODE = 42 };
extern int failed_callbacks;
argument make_struct(struct_type type);
// Tells the callbacks in this struct that the library now owns their data.
void hand_over(const void *callbacks);
void require_all_destroyed(void);

#endif
