// Arguments that are likely to be valid, chosen by the names that dpg.h gives them.
#include "program.h"
#include <float.h>
#include <math.h>
#include <string.h>

// Whether `name` is one of the words of `names`.
bool is_among(const char *name, const char *names) {
    size_t length = strlen(name);
    for (const char *at = names; (at = strstr(at, name)); at += length) {
        if ((at == names || at[-1] == ' ') && (at[length] == ' ' || !at[length])) return true;
    }
    return false;
}

static bool in(const call *c, const char *part) { return strstr(c->name, part); }

// The latest of the first k arguments that has one of these names.
static const argument *earlier(const call *c, const argument *a, size_t k, const char *names) {
    while (k--) {
        if (is_among(c->parameters[k].name, names)) return &a[k];
    }
    return NULL;
}

static size_t root(size_t n) { return (size_t)sqrt((double)n); }

// The length of an array of numbers.
static size_t length_of(const call *c, const argument *a, size_t k, shape s) {
    const char *name = c->parameters[k].name;
    const argument *sizes = earlier(c, a, k, "sizes"), *edges = earlier(c, a, k, "edges");
    if (in(c, "_sparse_")) return earlier(c, a, k, "indices")->size;
    if (sizes && !is_among(name, "entry_weights")) return sizes->size > 1 ? sizes->size : s.n;
    if (in(c, "cluster")) return edges && in(c, "model") ? edges->size / 2 : s.n;
    if (in(c, "total_variation_1d")) return s.n - (s.n > 0);
    if (in(c, "correlation")) {
        size_t all = a[0].size * a[0].size;
        return k == 1 ? all : ONE_OF(size_t, 0, all, is_among(name, "fixed") ? 0 : 1);
    }
    if (in(c, "mpc") && is_among(name, "reference")) return choose(2) * a[0].size * (s.n + s.m);
    if (in(c, "update_operator")) return s.m * s.n;
    if (in(c, "update_hessian")) return s.n * s.n;
    if (in(c, "update_option")) return ONE_OF(size_t, 1, 2, 4);
    if (is_among(name, "powers")) return rarely(8);
    if (in(c, "_update_")) return rarely(8) ? 1 : a[1].size == DPG_TERM_F ? s.n : s.m;
    if (in(c, "warm_start") && rarely(4)) return 0;
    if (in(c, "dpg_function_") && !in(c, "least_squares")) return s.n;
    if (in(c, "infeasibility") || (in(c, "two_block") && is_among(name, "c"))) return s.m;
    if (is_among(name, "y z")) return in(c, "trend") ? s.n : s.m;
    bool per_row = is_among(name, "lo hi b d lo1 hi1 lo2 hi2 input_lo input_hi");
    return per_row && earlier(c, a, k, "A C G1") ? s.m : s.n;
}

// Magnitudes are mostly near 1, and otherwise anywhere in the range of a double.
static double choose_scale(void) {
    if (!rarely(8)) return 1;
    return ONE_OF(double, 1e3, 1e-3, 1e8, 1e-8, 1e17, 1e-17, 1e100, 1e-100, 1e155, 1e-162, 1e300,
                  1e-300, DBL_MAX / 2, 1e-320);
}

static double *numbers(size_t count) {
    double *values = lasting(count, sizeof *values), scale = choose_scale();
    uint64_t state = choose(256);
    size_t style = choose(8);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = next_random(&state);
        double smooth = (double)(bits >> 11) / (double)(1ull << 51) - 2;
        values[i] = style == 5 ? (double)(bits % 3) - 1 : style == 6 ? (double)(bits % 2) : smooth;
        if (style == 7) values[i] = 1;
        if (style != 4 || bits % 3 == 0) values[i] *= scale;
    }
    return values;
}

static double *reals(const call *c, const char *name, size_t count) {
    double *values = numbers(count);
    bool is_lo = is_among(name, "lo lo1 lo2 state_lo input_lo off_diagonal_min");
    bool is_hi = is_among(name, "hi hi1 hi2 state_hi input_hi off_diagonal_max");
    bool is_positive = strstr(name, "weights") || is_among(name, "p reference");
    size_t open = is_lo || is_hi ? choose(6) : 0, order = root(count);
    for (size_t i = 0; i < count; i++) {
        double *value = &values[i];
        if (is_lo || is_hi || is_positive) *value = fabs(*value);
        if (open == 5 || (open == 4 && i % 2)) *value = INFINITY;
        if (is_lo) *value = -*value;
        if (is_among(name, "labels")) *value = *value < 0 ? -1 : 1;
        if (is_among(name, "targets")) *value = fmin(fabs(*value), 1);
        if (in(c, "sorted") && i > 0) *value = fmin(*value, value[-1]);
        if (in(c, "correlation") && i % order < i / order) {
            *value = values[i % order * order + i / order];
        }
    }
    return values;
}

static double real(const char *name) {
    if (is_among(name, "tol")) return ONE_OF(double, 1e-6, 1e-2, 1e-10, 1e-300, 0.999);
    if (is_among(name, "time_limit")) return ONE_OF(double, INFINITY, 1e300, 1e9, 0);
    if (is_among(name, "alpha level")) return ONE_OF(double, 0.5, 0.1, 1e-300, 1 - 1e-16, 0, 1);
    if (strstr(name, "floor")) return ONE_OF(double, 0, 0.01, 1) * choose_scale();
    double magnitude = ONE_OF(double, 1, 0.5, 2, 0.1, 3, 0.3, 10, 0) * choose_scale();
    return (is_among(name, "lo") ? -1 : 1) * fmin(magnitude, DBL_MAX);
}

static size_t size(const call *c, const argument *a, size_t k, shape s) {
    const char *name = c->parameters[k].name;
    bool is_square = in(c, "psd") || in(c, "log_det") || in(c, "spectraplex");
    if (is_square || in(c, "correlation")) return root(s.n);
    if (is_among(name, "rows cols") && !in(c, "dpg_operator_")) {
        size_t rows = s.n % 2 ? (s.n % 3 ? 1 : 3) : 2;
        return is_among(name, "rows") ? rows : s.n / rows;
    }
    if (is_among(name, "rows")) return s.m;
    if (is_among(name, "n cols nodes")) return s.n;
    if (is_among(name, "leading_dimension")) {
        return (a[k - 1].size == DPG_ROW_MAJOR ? s.n : s.m) + choose(2);
    }
    if (is_among(name, "nonnegatives") && a[k - 1].size <= s.m) return s.m - a[k - 1].size;
    if (is_among(name, "exponentials")) return rarely(8);
    if (is_among(name, "base")) return 0;
    if (is_among(name, "order") && s.n > s.m && choose(2)) return s.n - s.m;
    if (is_among(name, "block i j")) return rarely(4) ? choose(3) : 0;
    if (is_among(name, "width dimension")) return rarely(4) ? choose(4) : 1;
    return ONE_OF(size_t, 1, 2, 3, 0);
}

static argument list_of(size_t count, const size_t *items) {
    void *copy = memcpy(lasting(count, sizeof *items), items, count * sizeof *items);
    return (argument){.pointer = copy, .size = count};
}

static argument sizes(const call *c, const char *name, shape s) {
    size_t whole = is_among(name, "row_sizes") ? s.m : s.n;
    if (is_among(name, "sizes") && choose(2)) return list_of(1, (size_t[]){1});
    if (strstr(name, "sizes")) return list_of(2, (size_t[]){whole / 2, whole - whole / 2});
    if (is_among(name, "rows cols second_order semidefinite") && !rarely(8)) {
        return list_of(0, (size_t[]){0});
    }
    if (is_among(name, "places")) return list_of(4, (size_t[]){0, 0, 1, 1});
    if (is_among(name, "shape")) {
        size_t first = s.n % 2 ? 1 : 2, second = s.n / first % 3 ? 1 : 3;
        size_t shapes[][3] = {{s.n}, {first, s.n / first}, {first, second, s.n / first / second}};
        size_t axes = choose(3);
        return list_of(axes + 1, shapes[axes]);
    }
    size_t count = is_among(name, "edges") ? 2 * (in(c, "labels") ? s.n : s.m) : s.m;
    size_t *items = lasting(count, sizeof *items);
    uint64_t state = choose(256);
    for (size_t i = 0; i < count && s.n > 0; i++) {
        items[i] = next_random(&state) % s.n;
        if (i % 2 && items[i] == items[i - 1]) items[i] = (items[i] + 1) % s.n;
    }
    return (argument){.pointer = items, .size = count};
}

// The starts or the indices of a CSR matrix, which are those of a CSC one too if it is square.
static argument sparse_pattern(const parameter *p, const argument *previous, shape s) {
    bool is_starts = is_among(p->name, "starts"), is_wide = p->kind == I64S;
    size_t count = s.m + 1, most = s.n ? 2 + choose(4) : 1;
    if (!is_starts) {
        const void *starts = previous->pointer;
        count = is_wide ? ((const int64_t *)starts)[s.m] : ((const int32_t *)starts)[s.m];
    }
    void *items = lasting(count, item_size(p));
    uint64_t state = choose(256), total = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t value = is_starts ? total : next_random(&state) % s.n;
        total += next_random(&state) % most;
        if (is_wide) ((int64_t *)items)[i] = (int64_t)value;
        else ((int32_t *)items)[i] = (int32_t)value;
    }
    return (argument){.pointer = items, .size = count};
}

static void *handle(const call *c, const parameter *p, shape s) {
    if (is_among(p->name, "P terminal") || (in(c, "mpc") && is_among(p->name, "Q"))) {
        return semidefinite_matrix(s.n);
    }
    if (is_among(p->name, "R")) return semidefinite_matrix(s.m);
    if (in(c, "mpc")) s = (shape){is_among(p->name, "A") ? s.n : s.m, s.n};
    if (in(c, "transpose")) s = (shape){s.m, s.n};
    if (is_among(p->name, "right Q")) s.m = s.n;
    if (is_among(p->name, "g") && !in(c, "two_block")) s.n = s.m;
    if (in(c, "compose_smooth") && p->detail == FUNCTION) s.n = s.m;
    return handle_for((handle_type)p->detail, s);
}

// Gives options what a controller with x states and u inputs needs, and some of what it may have.
static void describe_plant(dpg_options *plant, const call *c, size_t x, size_t u) {
    const struct { const char *name; size_t length; } all[] = {
        {"A", x * x}, {"B", x * u}, {"initial_state", x}, {"Q", x * x}, {"R", u * u},
        {"offset", x}, {"reference", x + u}, {"previous_input", u}, {"input_lo", u},
        {"state_hi", x}, {"rate_hi", u}, {"state_penalty", x}};
    for (size_t k = 0; k < (in(c, "controller") ? 12u : 7u); k++) {
        if (k > 4 && choose(2)) continue;
        size_t length = all[k].length, order = root(length);
        double *values = reals(c, k > 9 ? "weights" : all[k].name, length);
        for (size_t i = 0; i < length && is_among(all[k].name, "Q R"); i++) {
            values[i] = i % (order + 1) ? 0 : fabs(values[i]);
        }
        dpg_options_set(plant, all[k].name, values, length);
    }
}

static argument handles(const call *c, const parameter *p, shape s) {
    size_t count = in(c, "operator_blocks") ? 2 : ONE_OF(size_t, 2, 1, 3);
    void **items = lasting(count, sizeof *items);
    for (size_t i = 0; i < count; i++) {
        shape part = s;
        if (is_among(p->name, "parts cones") && !in(c, "stack")) part.n = (s.n + i) / count;
        if (is_among(p->name, "parts")) part.m = (s.m + i) / count;
        if (!(items[i] = handle_for((handle_type)p->detail, part))) return (argument){0};
    }
    return (argument){.pointer = items, .size = count};
}

static argument output(size_t count, size_t item_size) {
    return (argument){.pointer = lasting(count, item_size), .size = count};
}

bool make_argument(const call *c, argument *a, size_t k, shape s) {
    const parameter *p = &c->parameters[k];
    argument *made = &a[k];
    switch (p->kind) {
    case REAL: made->real = real(p->name); break;
    case SIZE: made->size = size(c, a, k, s); break;
    case SEED: made->size = choose(256); break;
    case SWITCH: made->size = choose(2); break;
    case ENUM: made->size = in(c, "_sparse_") && s.m != s.n ? 0 : choose(p->detail); break;
    case TEXT:
        made->pointer = ONE_OF(char *, "no data", "\xff\xfe is not UTF-8", "times", "spacing",
                               "sample_weights", "variable_weights", "entry_weights", "missing",
                               "covariance", "channel_axis", "A", "Q", "initial_state", "rate_lo");
        break;
    case MATRIX: made->pointer = numbers(made->size = (s.m + 2) * (s.n + 2)); break;
    case STRUCT: *made = make_struct((struct_type)p->detail); break;
    case HANDLE:
        made->pointer = handle(c, p, s);
        if (made->pointer && earlier(c, a, k, "states") && !rarely(8)) {
            describe_plant(made->pointer, c, a[1].size, a[2].size);
        }
        return made->pointer;
    case HANDLES: return (*made = handles(c, p, s)).pointer;
    case NEW_HANDLE:
    case OUTPUT: *made = output(1, item_size(p)); break;
    case OUTPUTS: *made = output(length_of(c, a, k, s), p->detail); break;
    case REALS: made->pointer = reals(c, p->name, made->size = length_of(c, a, k, s)); break;
    case SIZES: *made = sizes(c, p->name, s); break;
    case I32S:
    case I64S: *made = sparse_pattern(p, made - 1, s); break;
    case BYTES:
        *made = output(length_of(c, a, k, s), 1);
        if (made->size > 1) ((uint8_t *)made->pointer)[1] = (uint8_t)choose(256);
    }
    return true;
}
