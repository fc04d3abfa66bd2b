// Reads a square matrix from a CSV file as people and spreadsheets save it.
#ifndef CSV_H
#define CSV_H

#include <stddef.h>

typedef struct {
    size_t order;
    double *entries; // Row after row. The caller frees them.
    char error[256]; // The line and the cause, if reading failed.
} csv_matrix;

// Returns 0 on success. Accepts UTF-8 and UTF-16; commas, semicolons, tabs, bars or spaces; quotes;
// decimal commas; titles, a header row and row labels; and a lower triangle in place of the whole.
int csv_read_matrix(const char *path, csv_matrix *matrix);

#endif
