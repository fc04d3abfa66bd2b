#include "csv.h"
#include "csv_table.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAIL(matrix, ...) (snprintf((matrix)->error, sizeof(matrix)->error, __VA_ARGS__), 1)

// Whether a cell can follow `previous` in labels such as 0, 1, 2 or 2021, 2022.
static int counts_on(cell current, double previous) {
    return !current.mark && current.value > previous;
}

static int is_numbered_header(const cell *cells, size_t count, size_t labels) {
    if (labels < 2 || count < labels) return 0;
    for (size_t j = 0; j < count; j++) {
        double previous = j > count - labels ? cells[j - 1].value : -1;
        if (j < count - labels ? !isnan(cells[j].value) : !counts_on(cells[j], previous)) return 0;
    }
    return 1;
}

// Whether column j holds row labels: text or blanks throughout, or rising whole numbers.
static int is_label_column(const cell *cells, const row *rows, size_t n, size_t j) {
    int text = 1, numbered = 1;
    for (size_t i = 0; i < n; i++) {
        if (j >= rows[i].count) return 0;
        cell current = cells[rows[i].first + j];
        text &= isnan(current.value) != 0;
        numbered &= counts_on(current, i ? cells[rows[i - 1].first + j].value : -1);
    }
    return (text && j == 0) || ((text || numbered) && rows[n - 1].count > j + n);
}

// Whether every row ends with text, beyond the n numbers that it should hold.
static int ends_with_notes(const cell *cells, const row *rows, size_t n, size_t labels) {
    for (size_t i = 0; i < n; i++) {
        const row *r = rows + i;
        if (r->count <= labels + n || !isnan(cells[r->first + r->count - 1].value)) return 0;
    }
    return 1;
}

// Which entries the rows hold. An upper triangle is padded with blanks, or else moved to the left.
typedef enum { WHOLE, LOWER, UPPER, UPPER_UNPADDED } layout;

static layout find_layout(const cell *cells, const row *rows, size_t n, size_t labels) {
    if (n < 2) return WHOLE;
    size_t first = rows->count - labels, last = rows[n - 1].count - labels;
    if (first == 1 && last > 1) return LOWER;
    // A lone number other than 1 is more likely a row that was cut short, unless all rows shrink.
    int is_shrinking = n > 2 || cells[rows[1].first + labels].value == 1;
    if (first == n && last == 1 && is_shrinking) return UPPER_UNPADDED;
    for (size_t j = 0; j + 1 < last; j++) {
        if (cells[rows[n - 1].first + labels + j].length) return WHOLE;
    }
    return last == n ? UPPER : WHOLE;
}

// The cell of entry (i, j), or of its mirror image.
static size_t place(layout shape, const row *rows, size_t i, size_t j) {
    if (shape == LOWER ? j > i : shape != WHOLE && j < i) return place(shape, rows, j, i);
    return rows[i].first + j - (shape == UPPER_UNPADDED ? i : 0);
}

static int check_numbers(table t, const row *rows, size_t labels, layout shape, csv_matrix *matrix) {
    size_t n = matrix->order;
    char mark = 0;
    for (size_t i = 0; i < n; i++) {
        size_t count = rows[i].count - labels;
        size_t expected = shape == LOWER ? i + 1 : shape == UPPER_UNPADDED ? n - i : n;
        for (size_t j = labels; j < rows[i].count; j++) {
            cell c = t.cells[rows[i].first + j];
            int is_padding = shape == UPPER && j - labels < i;
            if (is_padding ? c.length : isnan(c.value) || (mark && c.mark && c.mark != mark)) {
                const char *wanted = is_padding      ? "a blank below the diagonal"
                                     : isnan(c.value) ? "a number"
                                                      : "the decimal mark used before";
                return FAIL(matrix, "line %zu, column %zu is \"%.*s\"; expected %s", rows[i].line,
                            j + 1, c.length > 99 ? 99 : c.length, c.text, wanted);
            }
            if (c.mark) mark = c.mark;
        }
        if (count != expected) {
            return FAIL(matrix, "line %zu has %zu numbers; expected %zu, as there are %zu rows",
                        rows[i].line, count, expected, n);
        }
    }
    return 0;
}

// Finds the column that has the label of each row, which is in its cell `label`. Returns how many
// have one. A label that stands in its own place is taken first, so it may occur twice.
static size_t match(const cell *cells, const row *rows, size_t label, const cell *header, size_t n,
                    size_t *columns) {
    size_t found = 0;
    for (size_t i = 0; i < n; i++) {
        cell own = cells[rows[i].first + label];
        size_t j = same_text(own, header[i]) ? i : 0;
        while (j < n && !same_text(own, header[j])) j++;
        for (size_t k = 0; k < i && j < n; k++) j = columns[k] == j ? n : j;
        found += (columns[i] = j) < n;
    }
    return found;
}

// The label as a cell between commas.
static char *as_csv(cell label) {
    char *out = malloc(2 * (size_t)label.length + 3), *end = out;
    if (!out) return NULL;
    int needs_quotes = 0;
    for (int k = 0; k < label.length; k++) needs_quotes |= strchr(",\"\n", label.text[k]) != NULL;
    if (needs_quotes) *end++ = '"';
    for (int k = 0; k < label.length; k++) {
        if ((*end++ = label.text[k]) == '"' && !label.is_quoted) *end++ = '"';
    }
    if (needs_quotes) *end++ = '"';
    *end = 0;
    return out;
}

// Keeps the labels, and writes the column of the file that belongs to each row.
static int read_labels(table t, const row *rows, size_t labels, size_t *columns, csv_matrix *matrix) {
    size_t n = matrix->order, found = 0, label = labels;
    const cell *header = t.header.count >= n ? t.cells + t.header.first + t.header.count - n : NULL;
    while (header && label > 0 && found < n) {
        found = match(t.cells, rows, --label, header, n, columns);
    }
    // Rows and columns may be named in two ways, such as in full and by a code. They then go by
    // their order, unless one name is at two places.
    for (size_t i = 0; found > 0 && found < n && i < n; i++) {
        if (columns[i] == i || columns[i] == n) continue;
        size_t lost = 0;
        while (columns[lost] < n) lost++;
        cell c = t.cells[rows[lost].first + label];
        return FAIL(matrix, "no column has the label \"%.*s\" of line %zu",
                    c.length > 99 ? 99 : c.length, c.text, rows[lost].line);
    }
    for (size_t i = 0; i < n && found < n; i++) columns[i] = i;
    if (!header && !labels) return 0;
    if (!(matrix->labels = calloc(2 * n, sizeof(char *)))) return FAIL(matrix, "out of memory");
    for (size_t i = 0; i < n; i++) {
        cell own = labels ? t.cells[rows[i].first + (found == n ? label : labels - 1)] : header[i];
        matrix->labels[i] = as_csv(own);
        matrix->labels[n + i] = as_csv(header ? header[columns[i]] : own);
        if (!matrix->labels[i] || !matrix->labels[n + i]) return FAIL(matrix, "out of memory");
    }
    return 0;
}

static int extract(table t, csv_matrix *matrix) {
    if (!t.row_count) return FAIL(matrix, "no line holds numbers; expected a matrix as CSV text");
    size_t header = is_numbered_header(t.cells + t.rows->first, t.rows->count, t.row_count - 1);
    if (header) t.header = *t.rows;
    row *rows = t.rows + header;
    size_t n = matrix->order = t.row_count - header, labels = 0;
    while (is_label_column(t.cells, rows, n, labels)) labels++;
    while (ends_with_notes(t.cells, rows, n, labels)) {
        for (size_t i = 0; i < n; i++) rows[i].count--;
        t.header.count -= t.header.count > labels + n;
    }
    layout shape = find_layout(t.cells, rows, n, labels);
    if (check_numbers(t, rows, labels, shape, matrix)) return 1;
    size_t *columns = malloc(n * sizeof(size_t));
    matrix->entries = malloc(n * n * sizeof(double));
    int failed = columns && matrix->entries ? read_labels(t, rows, labels, columns, matrix)
                                            : FAIL(matrix, "out of memory");
    for (size_t k = 0; k < n * n && !failed; k++) {
        if (shape != WHOLE && columns[k % n] != k % n) {
            failed = FAIL(matrix, "the columns of a triangle must be in the order of its rows");
        }
        matrix->entries[k] = t.cells[place(shape, rows, k / n, columns[k % n]) + labels].value;
    }
    free(columns);
    if (failed) csv_free(matrix);
    return failed;
}

void csv_free(csv_matrix *matrix) {
    for (size_t k = 0; matrix->labels && k < 2 * matrix->order; k++) free(matrix->labels[k]);
    free(matrix->labels);
    free(matrix->entries);
    matrix->labels = NULL, matrix->entries = NULL;
}

int csv_write_matrix(const char *path, const csv_matrix *matrix) {
    FILE *file = fopen(path, "w");
    if (!file) return 1;
    size_t n = matrix->order;
    for (size_t j = 0; matrix->labels && j < n; j++) {
        fprintf(file, j + 1 < n ? ",%s" : ",%s\n", matrix->labels[n + j]);
    }
    for (size_t k = 0; k < n * n; k++) {
        if (matrix->labels && k % n == 0) fprintf(file, "%s,", matrix->labels[k / n]);
        fprintf(file, "%.17g%c", matrix->entries[k], (k + 1) % n ? ',' : '\n');
    }
    return ferror(file) | fclose(file);
}

int csv_read_matrix(const char *path, csv_matrix *matrix) {
    *matrix = (csv_matrix){0};
    FILE *file = fopen(path, "rb");
    char *text = file ? read_text(file) : NULL;
    int failed = text ? 0 : FAIL(matrix, "%s", strerror(errno));
    if (file) fclose(file);
    if (failed) return 1;
    if (!strncmp(text, "PK\3\4", 4)) {
        failed = FAIL(matrix, "this is a workbook or an archive; save the sheet as CSV");
    } else {
        table t = read_table(text);
        failed = extract(t, matrix);
        free_table(t);
    }
    free(text);
    return failed;
}
