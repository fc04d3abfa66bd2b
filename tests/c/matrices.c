// Every way to give an operator yields the intended entries.
#include "check.h"

#define OPERATORS(...) ITEMS(const dpg_operator *, __VA_ARGS__)
#define I32(...) ITEMS(const int32_t, __VA_ARGS__)
#define I64(...) ITEMS(const int64_t, __VA_ARGS__)
#define WIDE VECTOR(1, 0, 2, 0, 3, 4)

static dpg_operator *A;

// The call makes an A with these rows and entries, seen through both of its products.
#define MAKES(call, rows, ...) (OK(call), check_entries(HERE(call), rows, __VA_ARGS__))

static void check_entries(const char *file, int line, const char *code, size_t rows,
                          const double *expected, size_t count) {
    size_t m, n;
    double by_rows[32], by_columns[32], column[8];
    OK(dpg_operator_rows(A, &m));
    OK(dpg_operator_cols(A, &n));
    check_at(file, line, code, m == rows && m * n == count, "has the wrong size");
    for (size_t k = 0; k < m || k < n; k++) {
        double unit[8] = {0};
        unit[k] = 1;
        if (k < m) OK(dpg_operator_apply_adjoint(A, unit, m, by_rows + k * n, n));
        if (k < n) OK(dpg_operator_apply(A, unit, n, column, m));
        for (size_t i = 0; k < n && i < m; i++) by_columns[i * n + k] = column[i];
    }
    check_all(file, line, code, 0, by_rows, expected, count);
    check_all(file, line, code, 0, by_columns, expected, count);
    dpg_operator_free(A);
}

static void dense_layouts(void) {
    // The padding is never read as an entry, and the last line has none.
    const double rows[] = {1, 0, 2, NAN, 0, 3, 4}, columns[] = {1, 0, NAN, 0, 3, NAN, 2, 4};
    MAKES(dpg_operator_dense(2, 3, rows, DPG_ROW_MAJOR, 4, &A), 2, WIDE);
    MAKES(dpg_operator_dense(2, 3, columns, DPG_COLUMN_MAJOR, 3, &A), 2, WIDE);
    MAKES(dpg_operator_dense_borrowed(2, 3, rows, DPG_ROW_MAJOR, 4, &A), 2, WIDE);
    MAKES(dpg_operator_dense_borrowed(2, 3, columns, DPG_COLUMN_MAJOR, 3, &A), 2, WIDE);
    MAKES(dpg_operator_dense(0, 3, NULL, DPG_ROW_MAJOR, 3, &A), 0, NULL, 0);
    FAILS(dpg_operator_dense(2, 3, rows, DPG_ROW_MAJOR, 3, &A), DPG_ERROR_INVALID_ARGUMENT,
          "[1, 0] is NaN");
    FAILS(dpg_operator_dense(2, 3, rows, DPG_ROW_MAJOR, 2, &A), DPG_ERROR_INVALID_ARGUMENT,
          "leading dimension is 2");
    FAILS(dpg_operator_dense(2, 3, rows, 2, 4, &A), DPG_ERROR_INVALID_ARGUMENT, "order is 2");

    double changing = 5;
    OK(dpg_operator_dense(1, 1, &changing, DPG_ROW_MAJOR, 1, &A));
    changing = 6;
    MAKES(DPG_OK, 1, VECTOR(5));
}

static void sparse_layouts(void) {
    MAKES(dpg_operator_sparse_i32(2, 3, I32(0, 2, 4), I32(0, 2, 1, 2), VECTOR(1, 2, 3, 4),
                                  DPG_ROW_MAJOR, 0, &A), 2, WIDE);
    // Counted from 1 and unsorted, with a duplicate and a stored zero.
    MAKES(dpg_operator_sparse_i64(2, 3, I64(1, 3, 4, 7), I64(2, 1, 2, 2, 1, 2),
                                  VECTOR(0, 1, 3, 1, 2, 3), DPG_COLUMN_MAJOR, 1, &A), 2, WIDE);
    MAKES(dpg_operator_sparse_i32(1, 2, I32(0, 0), NULL, 0, NULL, 0, DPG_ROW_MAJOR, 0, &A), 1,
          VECTOR(0, 0));
    FAILS(dpg_operator_sparse_i32(1, 2, I32(0, 1), I32(2), VECTOR(1), DPG_ROW_MAJOR, 0, &A),
          DPG_ERROR_INVALID_ARGUMENT, "indices[0] is 2");
    FAILS(dpg_operator_sparse_i32(1, 2, I32(0, 9), I32(0), VECTOR(1), DPG_ROW_MAJOR, 0, &A),
          DPG_ERROR_INVALID_ARGUMENT, "starts[1] is 9");
    FAILS(dpg_operator_sparse_i32(1, 2, I32(0, 1), I32(0), VECTOR(1), DPG_ROW_MAJOR, 256, &A),
          DPG_ERROR_INVALID_ARGUMENT, "base is 256");
}

static void structured_operators(void) {
    MAKES(dpg_operator_identity(2, &A), 2, VECTOR(1, 0, 0, 1));
    MAKES(dpg_operator_diagonal(VECTOR(2, 3), &A), 2, VECTOR(2, 0, 0, 3));
    MAKES(dpg_operator_selection(3, INDICES(2, 0), &A), 2, VECTOR(0, 0, 1, 1, 0, 0));
    MAKES(dpg_operator_differences(3, 2, &A), 1, VECTOR(1, -2, 1));
    MAKES(dpg_operator_gradient(INDICES(1, 2), &A), 4, VECTOR(0, 0, -1, 1, 0, 0, 0, 0));
    MAKES(dpg_operator_incidence(3, 1, INDICES(2, 0), &A), 1, VECTOR(-1, 0, 1));

    dpg_operator *wide = dense(2, 3, WIDE), *row = dense(1, 2, VECTOR(1, -1));
    MAKES(dpg_operator_transpose(wide, &A), 3, VECTOR(1, 0, 0, 3, 2, 4));
    MAKES(dpg_operator_scaled(row, 3, &A), 1, VECTOR(3, -3));
    MAKES(dpg_operator_sum(OPERATORS(row, row), &A), 1, VECTOR(2, -2));
    MAKES(dpg_operator_product(row, wide, &A), 1, VECTOR(1, -3, -2));
    MAKES(dpg_operator_stack(OPERATORS(row, row), &A), 2, VECTOR(1, -1, 1, -1));
    MAKES(dpg_operator_blocks(INDICES(1, 1), INDICES(1, 2), INDICES(0, 1), OPERATORS(row), &A), 2,
          VECTOR(0, 1, -1, 0, 0, 0));
    dpg_operator_free(wide);
    dpg_operator_free(row);
}

static void triangles(void) {
    dpg_operator *parts[] = {dense(2, 2, VECTOR(2, 1, 1, 4)), dense(2, 2, VECTOR(2, 1, 0, 4)),
                             dense(2, 2, VECTOR(2, 0, 1, 4))};
    dpg_function *f;
    double gradient[2];
    FAILS(dpg_function_quadratic(parts[DPG_TRIANGLE_UPPER], DPG_TRIANGLE_FULL, VECTOR(0, 0), &f),
          DPG_ERROR_INVALID_ARGUMENT, "P[");
    FAILS(dpg_function_quadratic(parts[DPG_TRIANGLE_UPPER], DPG_TRIANGLE_LOWER, VECTOR(0, 0), &f),
          DPG_ERROR_INVALID_ARGUMENT, "P[");
    for (dpg_triangle triangle = 0; triangle < 3; triangle++) {
        OK(dpg_function_quadratic(parts[triangle], triangle, VECTOR(0, 10), &f));
        OK(dpg_function_gradient(f, VECTOR(1, 2), gradient, 2));
        ALL_CLOSE(gradient, 1e-14, VECTOR(4, 19));
        dpg_function_free(f);
        dpg_operator_free(parts[triangle]);
    }
}

int main(void) {
    dense_layouts();
    sparse_layouts();
    structured_operators();
    triangles();
}
