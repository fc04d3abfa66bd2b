// Picks the calls, keeps the handles, and holds each outcome against the rules of dpg.h.
#include "program.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HANDLES = 256, MOST_STEPS = 24, DEEPEST = 5, UNTOUCHED = 0x5a };

typedef struct {
    void *pointer;
    handle_type type;
    shape shape;
    bool has_solved, is_distributed;
} handle;

struct options options = {.arrays_until_failure = -1};
size_t successes[MOST_CALLS], failures[MOST_CALLS];
dpg_solver *running_solver;
static handle handles[MOST_HANDLES];
static size_t handle_count, depth;
static const char *latest_call = "";

void require(bool holds, const char *rule) {
    if (holds) return;
    options.arrays_until_failure = -1;
    fprintf(stderr, "%s broke the rule: %s. The last error: %s\n", latest_call, rule,
            dpg_last_error());
    abort();
}

// Replaces the handler with which BLAS and LAPACK would print.
void xerbla_(void) { require(false, "BLAS and LAPACK get valid arguments"); }

static const call *named(const char *name) {
    for (size_t i = 0; i < call_count; i++) {
        if (!strcmp(calls[i].name, name)) return &calls[i];
    }
    require(false, "the call exists");
    return NULL;
}

static handle *find(const void *pointer) {
    for (size_t i = 0; i < handle_count; i++) {
        if (handles[i].pointer == pointer) return &handles[i];
    }
    return NULL;
}

static handle *keep(void *pointer, handle_type type) {
    require(handle_count < MOST_HANDLES, "the test has room for a handle");
    handle *h = &handles[handle_count++];
    *h = (handle){.pointer = pointer, .type = type};
    size_t *n = &h->shape.n, *m = &h->shape.m;
    dpg_error error = DPG_OK;
    if (type == FUNCTION) error = dpg_function_dimension(pointer, n);
    if (type == OPERATOR) error = dpg_operator_cols(pointer, n) | dpg_operator_rows(pointer, m);
    if (type == PROBLEM) {
        error = dpg_problem_primal_size(pointer, n) | dpg_problem_dual_size(pointer, m);
    } else if (type == SOLVER) {
        error = dpg_solver_primal_size(pointer, n) | dpg_solver_dual_size(pointer, m);
    }
    require(!error && *n <= INT32_MAX && *m <= INT32_MAX, "a new handle has valid sizes");
    return h;
}

static void trace(const call *c, const argument *a) {
    fprintf(stderr, "%s(", c->name);
    for (size_t k = 0; k < c->parameter_count; k++) {
        const parameter *p = &c->parameters[k];
        fprintf(stderr, "%s%s=", k ? ", " : "", p->name);
        if (p->kind == REAL) fprintf(stderr, "%.17g", a[k].real);
        else if (p->kind <= ENUM) fprintf(stderr, "%zu", a[k].size);
        else if (p->kind == HANDLE || !a[k].pointer) fprintf(stderr, "%p", a[k].pointer);
        else fprintf(stderr, "[%zu]", a[k].size);
        for (size_t i = 0; a[k].pointer && a[k].size < 100 && i < a[k].size; i++) {
            if (p->kind == SIZES) fprintf(stderr, " %zu", ((size_t *)a[k].pointer)[i]);
            if (p->kind == HANDLES) fprintf(stderr, " %p", ((void **)a[k].pointer)[i]);
            if (p->kind == REALS || p->kind == MATRIX) {
                fprintf(stderr, " %g", ((double *)a[k].pointer)[i]);
            }
        }
    }
    fprintf(stderr, ")\n");
}

// Fills the outputs with a mark, or requires that they still hold it.
static void visit_outputs(const call *c, const argument *a, bool fill) {
    for (size_t k = 0; k < c->parameter_count; k++) {
        const parameter *p = &c->parameters[k];
        bool is_output = p->kind == NEW_HANDLE || p->kind == OUTPUT || p->kind == OUTPUTS;
        if (!is_output || !a[k].pointer || a[k].size > INT32_MAX) continue;
        for (size_t i = 0; i < a[k].size * item_size(p); i++) {
            uint8_t *byte = (uint8_t *)a[k].pointer + i;
            if (fill) *byte = UNTOUCHED;
            require(*byte == UNTOUCHED, "a failed call leaves its outputs alone");
        }
    }
}

// The x of the latest solve, or NULL.
static double *result_of(const handle *solver) {
    double *x = lasting(solver->shape.n, sizeof *x);
    return dpg_solver_primal(solver->pointer, x, solver->shape.n) ? NULL : x;
}

static void limit_iterations(dpg_solver *solver) {
    dpg_settings *settings;
    require(!dpg_solver_settings(solver, &settings), "a solver gives its settings");
    dpg_settings_set_max_iterations(settings, ONE_OF(size_t, 60, 300, 7, 1));
    dpg_solver_set_settings(solver, settings);
    dpg_settings_free(settings);
}

static void check_solver(const call *c, handle *solver, const argument *a, dpg_error error,
                         const double *before) {
    bool solves = is_among(c->name, "dpg_solver_solve");
    const double *after = result_of(solver);
    if (solves && !error) {
        solver->has_solved = true;
        require(after, "a solve leaves a result");
        bool is_solved = *(dpg_status *)a[1].pointer == DPG_STATUS_SOLVED;
        for (size_t i = 0; i < solver->shape.n; i++) {
            require(!is_solved || isfinite(after[i]), "a solution is finite");
        }
    }
    require(solver->has_solved || !after, "there is no result before a solve");
    if (solves && !solver->is_distributed) {
        require(error != DPG_ERROR_INVALID_STATE, "a solver still works after a failure");
    } else if (error && before && !solver->is_distributed) {
        require(after && !memcmp(before, after, solver->shape.n * sizeof *after),
                "a failed call leaves the result alone");
    }
}

static dpg_error invoke(const call *c, const argument *a) {
    for (long allowed = options.starves ? 0 : -1;; allowed++) {
        failed_callbacks = 0;
        options.arrays_until_failure = allowed;
        dpg_error error = c->invoke(a);
        bool was_refused = allowed >= 0 && options.arrays_until_failure < 0;
        options.arrays_until_failure = -1;
        if (!was_refused || error != DPG_ERROR_OUT_OF_MEMORY) return error;
    }
}

// Makes one call, and returns the handle that it made, if any.
static handle *perform(const call *c, const argument *a, bool must_fail) {
    const parameter *first = &c->parameters[0], *last = first + c->parameter_count - 1;
    handle *subject = first->kind == HANDLE ? find(a[0].pointer) : NULL, *made = NULL;
    handle *solver = subject && subject->type == SOLVER && c->can_fail ? subject : NULL;
    if (solver && is_among(c->name, "dpg_solver_solve")) limit_iterations(solver->pointer);
    const double *before = solver ? result_of(solver) : NULL;
    visit_outputs(c, a, true);
    if (options.trace) trace(c, a);

    latest_call = c->name;
    running_solver = solver ? solver->pointer : NULL;
    dpg_error error = invoke(c, a);
    running_solver = NULL;

    (error ? failures : successes)[c - calls]++;
    if (options.trace && error) fprintf(stderr, "    error %d: %s\n", error, dpg_last_error());
    require(error >= DPG_OK && error < DPG_ERROR_INTERNAL, "an error is a named one");
    require(error || !must_fail || !c->can_fail, "a bad argument is refused");
    require(error || !failed_callbacks, "a callback's failure ends the call");
    if (error) {
        require(*dpg_last_error(), "an error has a message");
        require(dpg_last_callback_code() == (error == DPG_ERROR_CALLBACK ? CALLBACK_CODE : 0),
                "a callback's code is passed on");
        visit_outputs(c, a, false);
    }
    if (solver) check_solver(c, solver, a, error, before);
    if (error) return NULL;

    for (size_t k = 0; k < c->parameter_count; k++) {
        const parameter *p = &c->parameters[k];
        if (p->kind == STRUCT && p->detail != REPORT && a[k].pointer) hand_over(a[k].pointer);
    }
    if (last->kind == NEW_HANDLE) {
        made = keep(*(void **)a[last - first].pointer, (handle_type)last->detail);
        made->is_distributed = strstr(c->name, "distributed");
        if (options.trace) fprintf(stderr, "    %p\n", made->pointer);
    }
    if (subject && !c->can_fail) *subject = handles[--handle_count];
    return made;
}

static bool fits(const handle *h, handle_type type, shape wanted) {
    if (!h || h->type != type) return false;
    if (type == OPERATOR && h->shape.m != wanted.m) return false;
    return type > OPERATOR || h->shape.n == wanted.n;
}

// Makes a call with new arguments. `subject`, unless NULL, is its first.
static handle *attempt(const call *c, shape s, void *subject, bool spoiled) {
    argument a[MOST_PARAMETERS] = {{.pointer = subject}};
    for (size_t k = subject != NULL; k < c->parameter_count; k++) {
        if (handle_count + 2 * DEEPEST > MOST_HANDLES || !make_argument(c, a, k, s)) return NULL;
        const handle *h = k == 0 && c->parameters[0].kind == HANDLE ? find(a[0].pointer) : NULL;
        if (h && h->type == SOLVER) s = h->shape;
    }
    return perform(c, a, spoiled && spoil(c, a, choose(c->parameter_count)));
}

// A call whose last parameter, or else whose first, is a handle of this type.
static const call *choose_call(handle_type type, bool constructs) {
    const call *found[MOST_CALLS];
    size_t count = 0;
    for (const call *c = calls; c < calls + call_count; c++) {
        const parameter *p = &c->parameters[constructs ? c->parameter_count - 1 : 0];
        bool is_of_kind = p->kind == (constructs ? NEW_HANDLE : HANDLE);
        if (is_of_kind && p->detail == type && c->can_fail) found[count++] = c;
    }
    return found[choose(count)];
}

// Fills new settings, options or blocks.
static void furnish(void *pointer, handle_type type, shape s) {
    if (type == SETTINGS) {
        if (choose(4)) attempt(named("dpg_settings_set_method"), s, pointer, false);
        for (size_t k = choose(4); k > 0; k--) attempt(choose_call(type, false), s, pointer, false);
    }
    for (size_t k = type == OPTIONS ? choose(3) : 0; k > 0; k--) {
        attempt(named("dpg_options_set"), s, pointer, false);
    }
    for (size_t k = type == BLOCKS ? 1 + choose(2) : 0; k > 0; k--) {
        attempt(named("dpg_blocks_add_f"), s, pointer, false);
        attempt(named("dpg_blocks_add_g"), s, pointer, false);
        attempt(named("dpg_blocks_add_operator"), s, pointer, false);
    }
}

void *handle_for(handle_type type, shape wanted) {
    static const char *const plainest[] = {
        "dpg_function_squared_distance", "dpg_operator_dense", "dpg_problem_new", "dpg_solver_new",
        "dpg_settings_new", "dpg_blocks_new", "dpg_options_new", "dpg_communicator_new"};
    if (type == SOLVER ? !rarely(8) : rarely(4)) {
        for (size_t i = handle_count; i-- > 0;) {
            if (fits(&handles[i], type, wanted)) return handles[i].pointer;
        }
    }
    void *found = NULL;
    depth++;
    for (int tries_left = 2; tries_left >= 0 && !found; tries_left--) {
        bool is_plain = tries_left == 0 || depth >= DEEPEST || choose(4) == 0;
        const call *c = is_plain ? named(plainest[type]) : choose_call(type, true);
        const handle *made = attempt(c, wanted, NULL, false);
        if (fits(made, type, wanted)) found = made->pointer;
    }
    if (found) furnish(found, type, wanted);
    depth--;
    return found;
}

// Diagonal, or a multiple of B'B + shift I for a B of any rank; rarely any matrix at all.
void *semidefinite_matrix(size_t n) {
    if (rarely(8)) return handle_for(OPERATOR, (shape){n, n});
    double *values = lasting(n * n, sizeof *values), *row = lasting(n, sizeof *row);
    double shift = ONE_OF(double, 1, 0.1, 1e-12, 0);
    double scale = rarely(8) ? ONE_OF(double, 1e9, 1e-9, 1e300, 1e-300, 0) : 1;
    uint64_t state = choose(256);
    for (size_t rank = choose(5); rank > 0; rank--) {
        for (size_t i = 0; i < n; i++) row[i] = (double)(next_random(&state) % 5) - 2;
        for (size_t i = 0; i < n * n; i++) values[i] += scale * row[i / n] * row[i % n];
    }
    for (size_t i = 0; i < n; i++) values[i * n + i] += scale * shift;
    argument a[] = {{.size = n}, {.size = n}, {.pointer = values, .size = n * n},
                    {.size = DPG_ROW_MAJOR}, {.size = n}, {.pointer = &(void *){0}, .size = 1}};
    const handle *made = perform(named("dpg_operator_dense"), a, false);
    return made ? made->pointer : NULL;
}

static size_t choose_size(void) {
    return rarely(32) ? ONE_OF(size_t, 16, 17, 25, 36) : ONE_OF(size_t, 2, 3, 4, 1, 6, 9, 5, 0);
}

void run_program(const uint8_t *bytes, size_t length) {
    static const char *const frees[] = {
        "dpg_function_free", "dpg_operator_free", "dpg_problem_free", "dpg_solver_free",
        "dpg_settings_free", "dpg_blocks_free", "dpg_options_free", "dpg_communicator_free"};
    require(call_count <= MOST_CALLS, "the test has room for every call");
    start_choices(bytes, length);
    for (size_t step = 0; step < MOST_STEPS && choices_remain(); step++) {
        shape s = {.n = choose_size()};
        s.m = choose(2) ? choose_size() : s.n;
        shape fixed = options.fixed_shape;
        if (fixed.n) s = (shape){fixed.n, s.m == s.n ? fixed.n : fixed.m};
        size_t family = choose(8);
        const call *c = family < 2    ? named("dpg_solver_solve")
                        : family < 4  ? choose_call(SOLVER, false)
                        : family == 4 ? choose_call(FUNCTION, false)
                                      : &calls[choose(call_count)];
        attempt(c, s, NULL, rarely(family > 4 ? 2 : 6));
    }
    // Oldest first, so that each handle outlives those that it was built from.
    for (size_t i = 0; i < handle_count; i++) {
        named(frees[handles[i].type])->invoke(&(argument){.pointer = handles[i].pointer});
    }
    handle_count = 0;
    dpg_watch_long_work(NULL);
    require_all_destroyed();
    release_memory();
}
