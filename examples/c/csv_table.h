// The cells of a CSV file, whatever its encoding and its separator.
#ifndef CSV_TABLE_H
#define CSV_TABLE_H

#include <stdio.h>

typedef struct {
    const char *text; // Not terminated.
    int length;       // 0 for a blank cell.
    char mark;        // The decimal mark that it uses, if any.
    double value;     // NAN if it is no number.
    int is_quoted;    // Its quotation marks are then doubled.
} cell;

// A line of the file that holds a number: its cells, without blank ones at the end.
typedef struct {
    size_t line, first, count;
} row;

typedef struct {
    cell *cells;
    row *rows;
    row header; // The last line of words before the rows.
    size_t cell_count, row_count, number_count;
} table;

char *read_text(FILE *file);
// Its cells point into the text.
table read_table(const char *text);
void free_table(table t);
int same_text(cell a, cell b);

#endif
