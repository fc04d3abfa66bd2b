#include "csv.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *text; // Not terminated.
    int length;       // 0 for a blank cell.
    char mark;        // The decimal mark that it uses, if any.
    double value;     // NAN if it is no number.
} cell;

// A line of the file that holds a number: its cells, without blank ones at the end.
typedef struct {
    size_t line, first, count;
} row;

typedef struct {
    cell *cells;
    row *rows;
    size_t cell_count, row_count, number_count;
} table;

#define FAIL(matrix, ...) (snprintf((matrix)->error, sizeof(matrix)->error, __VA_ARGS__), 1)

// Makes room for one more item. The capacity is the next power of two.
static void *grown(void *items, size_t count, size_t size) {
    if (count & (count - 1)) return items;
    items = realloc(items, (count ? 2 * count : 1) * size);
    if (!items) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return items;
}

// The next character. Only ASCII and a few signs matter, so any code page will do.
static unsigned decode(const unsigned char *bytes, size_t *at, int utf16, int big_endian) {
    const unsigned char *b = bytes + *at;
    if (utf16) return *at += 2, (unsigned)b[!big_endian] << 8 | b[big_endian];
    if (b[0] >> 4 == 14 && b[1] >> 6 == 2 && b[2] >> 6 == 2) {
        return *at += 3, (b[0] & 15u) << 12 | (b[1] & 63u) << 6 | (b[2] & 63u);
    }
    if (b[0] >> 5 == 6 && b[1] >> 6 == 2) return *at += 2, (b[0] & 31u) << 6 | (b[1] & 63u);
    return *at += 1, b[0];
}

// The file as ASCII with \n between lines, or NULL if it cannot be read.
static char *read_text(FILE *file) {
    unsigned char *bytes = NULL;
    size_t size = 0, length = 0;
    for (int c, padding = 0; padding < 2; bytes[size++] = c == EOF ? 0 : (unsigned char)c) {
        bytes = grown(bytes, size, 1);
        if ((c = getc(file)) == EOF) padding++;
    }
    if (ferror(file)) return free(bytes), NULL;
    int big_endian = bytes[0] == 0 || (bytes[0] == 0xFE && bytes[1] == 0xFF);
    int utf16 = big_endian || (size > 3 && bytes[1] == 0) || (bytes[0] == 0xFF && bytes[1] == 0xFE);
    unsigned previous = 0;
    for (size_t at = 0; at < size - 2;) {
        unsigned c = decode(bytes, &at, utf16, big_endian);
        int invisible = c == 0 || c == 0x1A || c == 0x200B || c == 0xFEFF;
        int skipped = invisible || (c == '\n' && previous == '\r');
        previous = c;
        if (c == '\r') c = '\n';
        if (c == 0xA0 || c == 0x202F) c = ' ';
        if (c == 0x2212 || c == 0x2013) c = '-';
        if (!skipped) bytes[length++] = c < 128 ? (unsigned char)c : '?';
    }
    bytes[length] = 0;
    return (char *)bytes;
}

// Reads -0.25, -0,25, -2.5E-01, -25% and (0.25) alike.
static cell parse_cell(const char *start, const char *end) {
    while (start < end && strchr(" \t\"'", *start)) start++;
    while (start < end && strchr(" \t\"'", end[-1])) end--;
    cell result = {start, end - start > 99 ? 99 : (int)(end - start), 0, NAN};
    char digits[100], *rest;
    double divisor = 1;
    if (start < end && *start == '(' && end[-1] == ')') start++, end--, divisor = -1;
    if (start < end && end[-1] == '%') end--, divisor *= 100;
    while (start < end && end[-1] == ' ') end--;
    if (start == end || end - start >= (int)sizeof digits) return result;
    for (int k = 0; k < end - start; k++) {
        if (!strchr("0123456789+-eE.,", start[k])) return result;
        if (start[k] == '.' || start[k] == ',') result.mark = start[k];
        digits[k] = start[k] == ',' ? '.' : start[k];
    }
    digits[end - start] = 0;
    double value = strtod(digits, &rest);
    if (!*rest && isfinite(value)) result.value = value / divisor;
    return result;
}

static int same_text(cell a, cell b) {
    return a.length && a.length == b.length && !memcmp(a.text, b.text, (size_t)a.length);
}

// Whether a line without numbers still belongs to the matrix, as for a variable with no data: it
// repeats one word, such as NaN, or its label is in the header.
static int is_missing_row(const cell *cells, row line, row header) {
    const cell *first = cells + line.first;
    for (size_t j = 1; j < header.count; j++) {
        if (same_text(*first, cells[header.first + j])) return 1;
    }
    if (line.count < 2 || !same_text(first[line.count - 1], first[line.count - 2])) return 0;
    return strchr("#Nn", *first[line.count - 1].text) != NULL;
}

// Splits the first `limit` rows. Other lines without a number are titles, headers or notes.
static table split(const char *text, char separator, size_t limit) {
    table t = {0};
    row header = {0};
    for (size_t line = 1; *text && t.row_count < limit; line++) {
        row current = {line, t.cell_count, 0};
        size_t numbers = 0;
        for (int more = 1; more; text += *text != 0) {
            while (*text == ' ') text++;
            const char *start = text;
            int quoted = 0;
            for (; *text && (quoted || (*text != separator && *text != '\n')); text++) {
                if (*text == '"' && *start == '"') quoted = !quoted;
                line += *text == '\n';
            }
            cell parsed = parse_cell(start, text);
            t.cells = grown(t.cells, t.cell_count, sizeof(cell));
            t.cells[t.cell_count++] = parsed;
            if (parsed.length) current.count = t.cell_count - current.first;
            numbers += !isnan(parsed.value);
            more = *text == separator;
        }
        if (!strncmp(t.cells[current.first].text, "# ", 2)) continue;
        if (!numbers && !is_missing_row(t.cells, current, header)) {
            if (!t.row_count && current.count > 1) header = current;
            continue;
        }
        if (!numbers) current.count = t.cell_count - current.first;
        t.rows = grown(t.rows, t.row_count, sizeof(row));
        t.rows[t.row_count++] = current;
        t.number_count += numbers;
    }
    return t;
}

static void free_table(table t) {
    free(t.cells);
    free(t.rows);
}

// The separator that finds the most numbers. A comma may be a decimal mark, so it loses ties.
static char find_separator(const char *text) {
    char best = ',';
    size_t most = 0;
    for (const char *candidate = "\t;|, "; *candidate; candidate++) {
        table t = split(text, *candidate, 10);
        if (t.number_count > most) best = *candidate, most = t.number_count;
        free_table(t);
    }
    return best;
}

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

static int extract(table t, csv_matrix *matrix) {
    if (!t.row_count) return FAIL(matrix, "no line holds numbers; expected a matrix as CSV text");
    size_t header = is_numbered_header(t.cells + t.rows->first, t.rows->count, t.row_count - 1);
    row *rows = t.rows + header;
    size_t n = t.row_count - header, labels = 0;
    while (is_label_column(t.cells, rows, n, labels)) labels++;
    while (ends_with_notes(t.cells, rows, n, labels)) {
        for (size_t i = 0; i < n; i++) rows[i].count--;
    }
    int triangle = rows->count == labels + 1 && rows[n - 1].count > labels + 1;
    char mark = 0;

    for (size_t i = 0; i < n; i++) {
        size_t count = rows[i].count - labels, expected = triangle ? i + 1 : n;
        for (size_t j = labels; j < rows[i].count; j++) {
            cell c = t.cells[rows[i].first + j];
            if (isnan(c.value) || (mark && c.mark && c.mark != mark)) {
                const char *wanted = isnan(c.value) ? "a number" : "the decimal mark used before";
                return FAIL(matrix, "line %zu, column %zu is \"%.*s\"; expected %s", rows[i].line,
                            j + 1, c.length, c.text, wanted);
            }
            if (c.mark) mark = c.mark;
        }
        if (count != expected) {
            return FAIL(matrix, "line %zu has %zu numbers; expected %zu, as there are %zu rows",
                        rows[i].line, count, expected, n);
        }
    }
    matrix->order = n;
    matrix->entries = malloc(n * n * sizeof(double));
    if (!matrix->entries) return FAIL(matrix, "out of memory");
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            size_t at = triangle && j > i ? rows[j].first + i : rows[i].first + j;
            matrix->entries[i * n + j] = t.cells[at + labels].value;
        }
    }
    return 0;
}

int csv_read_matrix(const char *path, csv_matrix *matrix) {
    FILE *file = fopen(path, "rb");
    char *text = file ? read_text(file) : NULL;
    int failed = text ? 0 : FAIL(matrix, "%s", strerror(errno));
    if (file) fclose(file);
    if (failed) return 1;
    if (!strncmp(text, "PK\3\4", 4)) {
        failed = FAIL(matrix, "this is a workbook or an archive; save the sheet as CSV");
    } else {
        table t = split(text, find_separator(text), (size_t)-1);
        failed = extract(t, matrix);
        free_table(t);
    }
    free(text);
    return failed;
}
