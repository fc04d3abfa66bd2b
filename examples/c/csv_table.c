#include "csv_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

// Appends a unit of UTF-16 as UTF-8. The first half of a pair waits for the second.
static size_t encode(unsigned c, unsigned previous, char *out) {
    if (c >> 10 == 0x36) return 0;
    if (c >> 10 == 0x37) c = 0x10000 + ((previous & 1023) << 10 | (c & 1023));
    size_t more = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    out[0] = (char)(0xFF80 >> more | c >> 6 * more);
    for (size_t k = 1; k <= more; k++) out[k] = (char)(0x80 | (c >> 6 * (more - k) & 63));
    return more + 1;
}

// The file with plain signs and \n between lines, or NULL if it cannot be read. Letters keep their
// bytes, except that UTF-16 becomes UTF-8.
char *read_text(FILE *file) {
    unsigned char *bytes = NULL;
    size_t size = 0, length = 0;
    for (int c, padding = 0; padding < 2; bytes[size++] = c == EOF ? 0 : (unsigned char)c) {
        bytes = grown(bytes, size, 1);
        if ((c = getc(file)) == EOF) padding++;
    }
    char *text = ferror(file) ? NULL : malloc(2 * size);
    if (!text) return free(bytes), NULL;
    int big_endian = bytes[0] == 0 || (bytes[0] == 0xFE && bytes[1] == 0xFF);
    int utf16 = big_endian || (size > 3 && bytes[1] == 0) || (bytes[0] == 0xFF && bytes[1] == 0xFE);
    unsigned previous = 0;
    for (size_t at = 0, from = 0; at < size - 2; from = at) {
        unsigned c = decode(bytes, &at, utf16, big_endian);
        int invisible = c == 0 || c == 0x1A || c == 0x200B || c == 0xFEFF;
        int skipped = invisible || (c == '\n' && previous == '\r');
        unsigned before = previous;
        previous = c;
        if (c == '\r') c = '\n';
        if (c == 0xA0 || c == 0x202F) c = ' ';
        if (c == 0x2212 || c == 0x2013) c = '-';
        if (skipped) continue;
        if (c < 128) {
            text[length++] = (char)c;
        } else if (utf16) {
            length += encode(c, before, text + length);
        } else {
            while (from < at) text[length++] = (char)bytes[from++];
        }
    }
    text[length] = 0;
    free(bytes);
    return text;
}

// Reads -0.25, -0,25, -2.5E-01, -25% and (0.25) alike.
static cell parse_cell(const char *start, const char *end) {
    while (start < end && strchr(" \t", *start)) start++;
    while (start < end && strchr(" \t", end[-1])) end--;
    int is_quoted = end - start > 1 && *start == '"' && end[-1] == '"';
    start += is_quoted, end -= is_quoted;
    while (start < end && *start == ' ') start++;
    while (start < end && end[-1] == ' ') end--;
    cell result = {start, end - start > 9999 ? 9999 : (int)(end - start), 0, NAN, is_quoted};
    while (start < end && strchr(" \t\"'", *start)) start++;
    while (start < end && strchr(" \t\"'", end[-1])) end--;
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

int same_text(cell a, cell b) {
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
        if (!numbers && !is_missing_row(t.cells, current, t.header)) {
            if (!t.row_count && current.count > 1) t.header = current;
            continue;
        }
        if (!numbers) current.count = t.cell_count - current.first;
        t.rows = grown(t.rows, t.row_count, sizeof(row));
        t.rows[t.row_count++] = current;
        t.number_count += numbers;
    }
    return t;
}

void free_table(table t) {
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

table read_table(const char *text) { return split(text, find_separator(text), (size_t)-1); }
