// Reads a square matrix from a CSV file as people and spreadsheets save it.
#ifndef CSV_H
#define CSV_H

#include <stddef.h>

typedef struct {
    size_t order;
    double *entries; // Row after row.
    char **labels;   // Those of the rows and then of the columns, as CSV; NULL if there are none.
    char error[256]; // The line and the cause, if reading failed.
} csv_matrix;

// Returns 0 on success. Accepts UTF-8 and UTF-16; commas, semicolons, tabs, bars or spaces; quotes;
// decimal commas; titles, a header row and row labels; and either triangle in place of the whole.
// The columns are put in the order of the rows that have the same labels.
int csv_read_matrix(const char *path, csv_matrix *matrix);

// Returns 0 on success, and otherwise leaves the cause in errno.
int csv_write_matrix(const char *path, const csv_matrix *matrix);

void csv_free(csv_matrix *matrix);

#endif
