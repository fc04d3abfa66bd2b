// Callbacks that are right until their k-th call, where they misbehave once.
#include "program.h"
#include <math.h>
#include <string.h>

typedef struct user {
    struct user *older;
    enum { BEHAVES, FAILS, REENTERS, WRITES_NAN, WRITES_HUGE } fault;
    int calls_until_fault, owned, destroyed;
    bool is_set;
} user;

static user *newest;
int failed_callbacks;

static void reenter(void) {
    dpg_status status;
    size_t size;
    require(dpg_solver_solve(running_solver, &status) == DPG_ERROR_INVALID_STATE &&
                dpg_solver_primal_size(running_solver, &size) == DPG_ERROR_INVALID_STATE &&
                dpg_solver_set_monitor(running_solver, NULL) == DPG_ERROR_INVALID_STATE,
            "a running solver refuses calls");
}

// Ends every callback. Those flagged as thread-safe may get here at once.
static int finish(void *data, const double *in, size_t in_len, double *out, size_t out_len) {
    user *u = data;
    require(!u->destroyed, "no callback runs after destroy");
    for (size_t i = 0; i < in_len; i++) require(isfinite(in[i]), "a callback's input is finite");
    if (__atomic_fetch_sub(&u->calls_until_fault, 1, __ATOMIC_RELAXED) != 0) return 0;
    if (u->fault == REENTERS && running_solver) reenter();
    if (u->fault >= WRITES_NAN && out_len) out[out_len - 1] = u->fault == WRITES_NAN ? NAN : 1e308;
    if (u->fault != FAILS) return 0;
    __atomic_fetch_add(&failed_callbacks, 1, __ATOMIC_RELAXED);
    return CALLBACK_CODE;
}

static void destroy(void *data) { ((user *)data)->destroyed++; }

// The function is |x|^2 / 2, which is its own conjugate, or else the set x >= 0.
static int value(void *data, const double *x, double *result, size_t n) {
    *result = 0;
    for (size_t i = 0; i < n; i++) *result += x[i] * x[i] / 2;
    return finish(data, x, n, result, 1);
}

static int prox(void *data, const double *v, double step, double *y, size_t n) {
    require(step > 0 && isfinite(step), "a step is positive and finite");
    const user *u = data;
    for (size_t i = 0; i < n; i++) y[i] = u->is_set ? fmax(v[i], 0) : v[i] / (1 + step);
    return finish(data, v, n, y, n);
}

static int argmin(void *data, const double *c, double *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] = -c[i];
    return finish(data, c, n, x, n);
}

static int prox_each(void *data, const double *v, const double *steps, double *y, size_t n) {
    for (size_t i = 0; i < n; i++) y[i] = v[i] / (1 + steps[i]);
    return finish(data, v, n, y, n);
}

static int prox_derivative(void *data, const double *v, const double *steps,
                           const double *direction, double *product, size_t n) {
    for (size_t i = 0; i < n; i++) product[i] = direction[i] / (1 + steps[i]);
    return finish(data, v, n, product, n);
}

static int argmin_derivative(void *data, const double *c, const double *direction, double *product,
                             size_t n) {
    for (size_t i = 0; i < n; i++) product[i] = -direction[i];
    return finish(data, c, n, product, n);
}

static int gradient(void *data, const double *x, double *result, size_t n) {
    for (size_t i = 0; i < n; i++) result[i] = x[i];
    return finish(data, x, n, result, n);
}

// The identity, cut or padded with zeros. Its adjoint has the same form.
static int apply(void *data, const double *x, size_t x_len, double *y, size_t y_len) {
    for (size_t i = 0; i < y_len; i++) y[i] = i < x_len ? x[i] : 0;
    return finish(data, x, x_len, y, y_len);
}

static int block_step(void *data, const double *v, size_t v_len, double step, double *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] = i < v_len ? v[i] / (1 + step) : 0;
    return finish(data, v, v_len, x, n);
}

static int joint_step(void *data, const double *v, size_t v_len, double step, double *x2,
                      size_t x2_len, double *y, size_t y_len) {
    for (size_t i = 0; i < x2_len; i++) x2[i] = 0;
    return block_step(data, v, v_len, step, y, y_len);
}

static int all_reduce(void *data, double *values, size_t values_len) {
    require(values || !values_len, "all_reduce gets an array");
    return finish(data, NULL, 0, NULL, 0);
}

// A monitor that fails only stops the solve.
static int watch(void *data) {
    int code = finish(data, NULL, 0, NULL, 0);
    failed_callbacks -= code != 0;
    return code;
}

static int progress(void *data, const dpg_report *report) {
    require(report->struct_size == sizeof *report, "a report states its size");
    return watch(data);
}

static int log_line(void *data, const char *line) {
    require(!strchr(line, '\n'), "a line has no line break");
    return watch(data);
}

// A stated modulus or norm, which is truly 1.
static double claim(void) {
    if (!rarely(4)) return (double)choose(2);
    return ONE_OF(double, 1e-3, 1e3, 1e-300, 1e300, -1, NAN, INFINITY);
}

static dpg_flags flags(size_t combinations) {
    return rarely(16) ? ONE_OF(dpg_flags, 16, -1, 15) : (dpg_flags)choose(combinations);
}

static dpg_function_callbacks function_callbacks(user *u) {
    dpg_function_callbacks f = {sizeof f, u, destroy, .flags = flags(2), .prox = prox};
    if ((u->is_set = rarely(3))) {
        f.flags |= DPG_FLAG_SET;
        return f;
    }
    size_t absent = choose(64);
    if (rarely(4)) f.flags |= flags(16);
    f.value = absent & 1 ? NULL : value;
    f.prox = absent & 2 ? NULL : prox;
    f.argmin = absent & 4 ? NULL : argmin;
    f.gradient = absent & 8 ? NULL : gradient;
    f.conjugate_value = absent & 16 ? NULL : value;
    f.conjugate_prox = absent & 32 ? NULL : prox;
    f.strong_convexity = claim();
    f.smoothness = f.gradient ? claim() : 0;
    size_t hints = rarely(3) ? choose(8) : 0;
    f.block_size = hints ? ONE_OF(size_t, 0, 1, 2, SIZE_MAX) : 0;
    f.prox_each = hints & 1 ? prox_each : NULL;
    f.prox_derivative = hints & 2 ? prox_derivative : NULL;
    f.argmin_derivative = hints & 4 ? argmin_derivative : NULL;
    return f;
}

static argument copy_of(const void *given) {
    size_t size = *(const size_t *)given;
    return (argument){.pointer = memcpy(lasting(1, size), given, size), .size = size};
}

#define STRUCT_OF(type, ...) copy_of(&(type){sizeof(type), u, destroy, __VA_ARGS__})

argument make_struct(struct_type type) {
    if (type == REPORT) return copy_of(&(dpg_report){.struct_size = sizeof(dpg_report)});
    user *u = lasting(1, sizeof *u);
    *u = (user){.older = newest, .fault = choose(5)};
    u->calls_until_fault = (int)choose(ONE_OF(size_t, 4, 32, 256));
    newest = u;
    // At most one choice is made in an initializer, whose order of evaluation is unspecified.
    bool first = !rarely(8), second = !rarely(8);
    switch (type) {
    case MONITOR_CALLBACKS:
        return STRUCT_OF(dpg_monitor_callbacks, first ? progress : NULL, second ? log_line : NULL);
    case COMMUNICATOR_CALLBACKS:
        return STRUCT_OF(dpg_communicator_callbacks, !first, 1, second ? all_reduce : NULL);
    case JOINT_CALLBACKS: return STRUCT_OF(dpg_joint_callbacks, first ? joint_step : NULL);
    case TWO_BLOCK_CALLBACKS:
        return STRUCT_OF(dpg_two_block_callbacks, first ? block_step : NULL,
                         second ? block_step : NULL);
    case OPERATOR_CALLBACKS: {
        dpg_flags promised = flags(2);
        return STRUCT_OF(dpg_operator_callbacks, promised, first ? apply : NULL,
                         second ? apply : NULL, claim());
    }
    default: {
        dpg_function_callbacks f = function_callbacks(u);
        return copy_of(&f);
    }
    }
}

// Every struct of callbacks has its data right after its size.
void hand_over(const void *callbacks) {
    user *u;
    memcpy(&u, (const char *)callbacks + sizeof(size_t), sizeof u);
    u->owned = 1;
}

void require_all_destroyed(void) {
    for (; newest; newest = newest->older) {
        require(newest->destroyed == newest->owned, "destroy runs once, and only after a success");
    }
}
