// The examples' CSV reader: the same matrix from every spelling, or the line and the cause.
#include "csv.h"
#include "check.h"

static csv_matrix matrix;

static int read_bytes(const char *bytes, size_t size) {
    FILE *file = fopen("matrix.csv", "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && !fclose(file));
    return csv_read_matrix("matrix.csv", &matrix);
}

static void reads(const char *bytes, size_t size) {
    check_at(__FILE__, __LINE__, bytes, !read_bytes(bytes, size), matrix.error);
    check_at(__FILE__, __LINE__, bytes, matrix.order == 2, "has the wrong order");
    check_all(__FILE__, __LINE__, bytes, 0, matrix.entries, VECTOR(1, -0.25, -0.25, 1));
    csv_free(&matrix);
}
#define READS(bytes) reads(bytes, sizeof bytes - 1)

static void refuses(const char *text, const char *cause) {
    check_at(__FILE__, __LINE__, text, read_bytes(text, strlen(text)), "was read");
    check_at(__FILE__, __LINE__, text, strstr(matrix.error, cause) != NULL, matrix.error);
}

// Writes what it has read, which is to give the `expected` text.
static void rewrites(const char *bytes, size_t size, const char *expected) {
    char text[200] = {0};
    check_at(__FILE__, __LINE__, bytes, !read_bytes(bytes, size), matrix.error);
    CHECK(!csv_write_matrix("written.csv", &matrix));
    FILE *file = fopen("written.csv", "r");
    CHECK(file && fread(text, 1, sizeof text - 1, file) && !fclose(file));
    check_at(__FILE__, __LINE__, text, !strcmp(text, expected), expected);
    csv_free(&matrix);
}
#define REWRITES(bytes, expected) rewrites(bytes, sizeof bytes - 1, expected)

int main(void) {
    READS("1,-0.25\n,1\n");
    READS("1 -0.25\n   1\n");
    READS(",a,b\na,1,-0.25\nb,,1\n");
    READS(",b,a\na,-0.25,1\nb,1,-0.25\n");
    REWRITES("1,0.5\n0.5,1\n", "1,0.5\n0.5,1\n");
    REWRITES(";c;a,x;Caf\xC3\xA9\na,x;0,5;1;0,25\nCaf\xC3\xA9;0;0,25;1\nc;1;0,5;0\n",
             ",\"a,x\",Caf\xC3\xA9,c\n\"a,x\",1,0.25,0.5\nCaf\xC3\xA9,0.25,1,0\nc,0.5,0,1\n");
    REWRITES("Name,A,\"B \"\"2\"\"\"\nAlpha,1\nBeta,0.5,1\n",
             ",A,\"B \"\"2\"\"\"\nAlpha,1,0.5\nBeta,0.5,1\n");
    REWRITES("\xFF\xFE" "\xE9\0,\0" "1\0", ",\xC3\xA9\n\xC3\xA9,1\n");
    refuses(",b,c\na,1,0.5\nb,0.5,1\n", "no column has the label \"a\" of line 2");
    refuses(",b,a\na,1\nb,0.5,1\n", "in the order of its rows");
    READS("1,-0.25\n-0.25,1");
    READS("\xEF\xBB\xBF" "1.0,-0.25\r\n-0.25,1.0\r\n\r\n");
    READS("1,-0.25\r-0.25,1\r");
    READS("sep=;\n1,0;-0,25\n-0,25;1,0\n");
    READS("\"1,0\",\"-0,25\"\n\"-0,25\",\"1,0\"\n");
    READS("  1.0   -2.5E-01\n -.25  +1\n");
    READS("100%\t-25%\n(0.25)\t1\n");
    READS("1,\xE2\x88\x92" "0.25\n-0.25,\xC2\xA0" "1\n");
    READS("Risk report,,\n,,\n,\"Bonds,\nlong\",Caf\xE9\n"
          "\"A \"\"B\"\", C\",1,-0.25,\nD,-0.25,1,\n");
    READS(",0,1\n0,1,-0.25\n1,-0.25,1\n");
    READS("2023,2024\n1,-0.25\n-0.25,1\n");
    READS(",a,b\na,1,\nb,-0.25,1\nSource: a survey\n");
    READS("# 2, by 2\n1,-0.25,first\n-0.25,1,second\n");
    READS("\xFF\xFE" "1\0\n\0-\0.\0" "2\0" "5\0\t\0" "1\0");
    READS("\xFE\xFF\0" "1\0\n\x22\x12\0.\0" "2\0" "5\0\t\0" "1");

    refuses("", "no line holds numbers");
    refuses("a,b\n1,0.5\n0.5,n/a\n", "line 3, column 2 is \"n/a\"; expected a number");
    refuses("1,nan\n0.5,1\n", "line 1, column 2 is \"nan\"");
    refuses(",0.5,0.2\n0.5,1,0.3\n0.2,0.3,1\n", "line 1, column 1 is \"\"");
    refuses("1,0.5\r\n\r\n0.5\r\n", "line 3 has 1 numbers; expected 2");
    refuses("1,0.5,0.2\n0.5,1,0.3\n", "line 1 has 3 numbers; expected 2");
    refuses("1.0;1,234\n1,234;1.0\n", "line 1, column 2 is \"1,234\"; expected the decimal mark");
    refuses("#DIV/0!,0.5\n0.5,1\n", "line 1, column 1 is \"#DIV/0!\"");
    refuses("1,0.5,NaN\n0.5,1,NaN\nNaN,NaN,NaN\n", "line 1, column 3 is \"NaN\"");
    refuses(",a,b,c\na,,,\nb,,1,0.5\nc,,0.5,1\n", "line 2, column 2 is \"\"");
    refuses(",a,b,c\na,1,0.5,\nb,0.5,1,\nc,,,\n", "line 2 has 2 numbers; expected 3");
    refuses("a,1,0.5\nb,0.5,1\nTotal,1.5,1.5\n", "line 1 has 2 numbers; expected 3");
    refuses("PK\3\4", "save the sheet as CSV");
    CHECK(csv_read_matrix("no such file", &matrix) && strstr(matrix.error, "No such file"));
}
