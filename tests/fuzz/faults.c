// Ways to damage one argument. None lies about memory, which no library could detect.
#include "program.h"
#include <math.h>
#include <string.h>

size_t item_size(const parameter *p) {
    if (p->kind == OUTPUT || p->kind == OUTPUTS) return p->detail;
    if (p->kind == HANDLES || p->kind == NEW_HANDLE) return sizeof(void *);
    if (p->kind == SIZES) return sizeof(size_t);
    return p->kind == BYTES ? 1 : p->kind == I32S ? 4 : 8;
}

static size_t past_the_limit(void) {
    return ONE_OF(size_t, (size_t)1 << 31, ((size_t)1 << 32) + 1, (size_t)1 << 61, (size_t)1 << 63,
                  SIZE_MAX / 2, SIZE_MAX - 1, SIZE_MAX);
}

static bool may_be_null(const call *c, const char *name) {
    if (strstr(c->name, "_free")) return true;
    if (strstr(c->name, "_with")) return is_among(name, "options");
    if (strstr(c->name, "dpg_watch_")) return true;
    if (strstr(c->name, "dpg_solver_")) return is_among(name, "settings callbacks");
    if (strstr(c->name, "alternating")) return is_among(name, "f2 g");
    return strstr(c->name, "two_block") && is_among(name, "f g callbacks");
}

static bool spoil_real(const char *name, double *value) {
    *value = ONE_OF(double, NAN, INFINITY, -INFINITY, -*value, 0, -0.0, 1e308, -1e308, 5e-324);
    bool is_bound = strstr(name, "lo") || strstr(name, "hi") || strstr(name, "off_diagonal");
    bool may_be_infinite = (is_bound && !strstr(name, "floor")) ||
                           is_among(name, "time_limit progress_period");
    return isnan(*value) || (isinf(*value) && !may_be_infinite);
}

static bool spoil_size(const char *name, size_t *size) {
    if (choose(2)) {
        *size = ONE_OF(size_t, 0, *size + 1, *size - (*size > 0));
        return false;
    }
    if (is_among(name, "leading_dimension")) {
        *size = ONE_OF(size_t, SIZE_MAX, (size_t)1 << 62);
        return false;
    }
    *size = past_the_limit();
    // A rank that holds no part of a term accepts an empty update of any block.
    return !is_among(name, "max_iterations check_interval order block neighbors");
}

static bool spoil_struct(const parameter *p, argument *a) {
    size_t *struct_size = a->pointer, known = *struct_size;
    if (choose(2)) {
        size_t first = p->detail == FUNCTION_CALLBACKS ? offsetof(dpg_function_callbacks, block_size)
                                                       : known;
        *struct_size = ONE_OF(size_t, 0, 8, first - 8, known - 1, known + 1, SIZE_MAX);
        return true;
    }
    // A later version's struct, whose new field is either unused or set.
    char *larger = memcpy(lasting(known + 16, 1), a->pointer, known);
    *(size_t *)(a->pointer = larger) = known + 16;
    larger[known + 9] = (char)choose(2);
    return larger[known + 9] && p->detail != REPORT;
}

static bool spoil_item(const parameter *p, argument *a) {
    size_t i = choose(a->size);
    switch (p->kind) {
    case REALS: return spoil_real(p->name, (double *)a->pointer + i);
    case HANDLES: ((void **)a->pointer)[i] = NULL; return true;
    case SIZES: {
        size_t *item = (size_t *)a->pointer + i;
        *item = choose(2) ? past_the_limit() : ONE_OF(size_t, 0, *item + 1, *item + 9);
        return *item > INT32_MAX;
    }
    case I32S:
    case I64S: {
        int64_t far = p->kind == I32S ? INT32_MAX : INT64_MAX;
        int64_t value = ONE_OF(int64_t, -1, far, -far - 1, 0, 1, 7, far / 2 + 1);
        if (p->kind == I32S) ((int32_t *)a->pointer)[i] = (int32_t)value;
        else ((int64_t *)a->pointer)[i] = value;
        return value < 0 || value > far / 2;
    }
    default: return false;
    }
}

static bool spoil_array(const parameter *p, argument *a, bool is_unlimited) {
    size_t width = item_size(p), length = a->size;
    switch (choose(6)) {
    case 0: a->pointer = NULL; return length > 0;
    case 1: a->size = is_unlimited ? SIZE_MAX : past_the_limit(); return true;
    case 2:
        a->size = ONE_OF(size_t, length + 1, length - (length > 0), 0);
        length = length < a->size ? length : a->size;
        a->pointer = memcpy(lasting(a->size, width), a->pointer, length * width);
        return p->kind == OUTPUTS && a->size > length && !is_among(p->name, "labels");
    default: return length > 0 && spoil_item(p, a);
    }
}

bool spoil(const call *c, argument *all, size_t k) {
    const parameter *p = &c->parameters[k];
    argument *a = &all[k];
    // What an option may hold is for the model to say.
    if (p->kind == REALS && strstr(c->name, "_option") && a->size > 0 && choose(2)) {
        spoil_item(p, a);
        return false;
    }
    if (p->kind == REALS && strstr(c->name, "_option")) return a->size = past_the_limit(), true;
    if (p->kind >= REALS) return spoil_array(p, a, strstr(c->name, "_sparse_"));
    switch (p->kind) {
    case REAL: return spoil_real(p->name, &a->real);
    case SIZE: return spoil_size(p->name, &a->size);
    case SEED: a->size = SIZE_MAX; return false;
    case SWITCH: a->size = ONE_OF(size_t, 2, SIZE_MAX); return true;
    case ENUM: a->size = ONE_OF(size_t, p->detail, SIZE_MAX, INT32_MAX, 256); return true;
    case MATRIX:
        if (choose(2)) spoil_real(p->name, a->pointer);
        else a->pointer = NULL;
        return all[0].size * all[1].size > 0 && !(a->pointer && isfinite(*(double *)a->pointer));
    case STRUCT:
        if (!rarely(4)) return spoil_struct(p, a);
        break;
    case HANDLE:
        if (k > 0 && choose(2)) {
            void *misfit = handle_for((handle_type)p->detail, (shape){choose(5), choose(5)});
            if (misfit) a->pointer = misfit;
            return false;
        }
        break;
    default: break;
    }
    a->pointer = NULL;
    return !may_be_null(c, p->name);
}
