// A sparse logistic regression on samples that no rank holds whole:
//
//     minimize  lambda |x|_1 + sum_i log(1 + exp(-label_i a_i'x)).
//
// Each rank makes up its own samples. The ranks share only the weights x.
//
// Usage: mpirun -n 4 logistic
#include <dpg_mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// A sample has one feature out of each field, as when categories are encoded.
enum { SAMPLES = 20000, FIELDS = 5, LEVELS = 8, FEATURES = FIELDS * LEVELS };
static const double LAMBDA = 100;

// Draw number k, uniform on [0, 1). It is the same whichever rank makes it.
static double uniform(uint64_t k) {
    uint64_t bits = (k + 1) * 0x9e3779b97f4a7c15u;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
    return ldexp((double)(bits >> 11), -53);
}

static double true_weight(int feature) {
    return feature == 3 ? 2 : feature == 17 ? -1.5 : feature == 30 ? 1 : 0;
}

// The penalty, with the losses and the rows of samples `first` to `first + m`. NULL on failure.
static dpg_problem *own_part(size_t first, size_t m) {
    static int32_t starts[SAMPLES + 1], features[SAMPLES * FIELDS];
    static double ones[SAMPLES * FIELDS], labels[SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < m; i++) {
        uint64_t draw = (first + i) * (FIELDS + 1);
        double score = 0;
        for (int field = 0; field < FIELDS; field++, count++) {
            features[count] = field * LEVELS + (int)(LEVELS * uniform(draw++));
            ones[count] = 1;
            score += true_weight(features[count]);
        }
        starts[i + 1] = (int32_t)count;
        labels[i] = uniform(draw) < 1 / (1 + exp(-score)) ? 1 : -1;
    }
    double lambdas[FEATURES];
    for (int j = 0; j < FEATURES; j++) lambdas[j] = LAMBDA;

    dpg_function *penalty = NULL, *loss = NULL;
    dpg_operator *A = NULL;
    dpg_problem *part = NULL;
    if (!dpg_function_l1_norm(lambdas, FEATURES, &penalty) &&
        !dpg_function_logistic_loss(labels, m, ones, m, &loss) &&
        !dpg_operator_sparse_i32(m, FEATURES, starts, m + 1, features, count, ones, count,
                                 DPG_ROW_MAJOR, 0, &A)) {
        dpg_problem_new(penalty, loss, A, &part);
    }
    dpg_function_free(penalty), dpg_function_free(loss), dpg_operator_free(A);
    return part;
}

int main(void) {
    int rank, size;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    size_t first = (size_t)SAMPLES * rank / size, end = (size_t)SAMPLES * (rank + 1) / size;
    dpg_problem *part = own_part(first, end - first);

    // A rank without a part withdraws from the set-up, which then fails on all ranks.
    dpg_communicator *ranks = NULL;
    dpg_solver *solver = NULL;
    dpg_status status = DPG_STATUS_UNKNOWN;
    double x[FEATURES];
    if (dpg_communicator_from_mpi(MPI_COMM_WORLD, &ranks) ||
        (part ? dpg_solver_new_distributed(part, NULL, ranks, DPG_BY_TERMS, &solver)
              : dpg_communicator_withdraw(ranks, dpg_last_error())) ||
        dpg_solver_solve(solver, &status) || dpg_solver_primal(solver, x, FEATURES)) {
        if (rank == 0) fprintf(stderr, "error: %s\n", dpg_last_error());
    } else if (rank == 0) {
        printf("%s:", dpg_status_name(status));
        for (int j = 0; j < FEATURES; j++) {
            if (x[j] != 0) printf(" x[%d] = %.3f", j, x[j]);
        }
        printf("\n");
    }

    dpg_solver_free(solver), dpg_communicator_free(ranks), dpg_problem_free(part);
    MPI_Finalize();
    return status != DPG_STATUS_SOLVED;
}
