// Route traffic from one corner of a grid of one-way roads to the other. A road's cost is the
// integral of Kleinrock's delay 1 / (capacity - flow), which no built-in function has.
#include "example.h"

enum { SIDE = 30, JUNCTIONS = SIDE * SIDE, ROADS = 2 * SIDE * (SIDE - 1) };

// x = argmin -log(capacity - x) + c x over x >= 0. A road is used once -c passes its first delay.
static int choose_flows(void *data, const double *c, double *flow, size_t n) {
    const double *capacity = data;
    for (size_t i = 0; i < n; i++) flow[i] = -c[i] * capacity[i] > 1 ? capacity[i] + 1 / c[i] : 0;
    return 0;
}

int main(void) {
    double capacity[ROADS], arrivals[JUNCTIONS] = {0}, flow[ROADS], signs[2 * ROADS];
    int64_t starts[ROADS + 1] = {0}, junctions[2 * ROADS];
    size_t road = 0;
    for (int from = 0; from < JUNCTIONS; from++) {
        for (int to = from + 1; to <= from + SIDE && to < JUNCTIONS; to += SIDE - 1) {
            if (to == from + 1 && to % SIDE == 0) continue;
            junctions[2 * road] = from, junctions[2 * road + 1] = to;
            signs[2 * road] = -1, signs[2 * road + 1] = 1;
            capacity[road] = 1 + 9 * uniform();
            road++, starts[road] = 2 * (int64_t)road;
        }
    }
    arrivals[0] = -1.9, arrivals[JUNCTIONS - 1] = 1.9;

    dpg_function_callbacks own = {
        .struct_size = sizeof own, .data = capacity, .argmin = choose_flows};
    dpg_function *delay, *balance;
    dpg_operator *A;
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_function_custom(ROADS, &own, &delay));
    must(dpg_function_verify(delay, 1));
    must(dpg_set_point(arrivals, JUNCTIONS, &balance));
    must(dpg_operator_sparse_i64(JUNCTIONS, ROADS, starts, ROADS + 1, junctions, 2 * ROADS, signs,
                                 2 * ROADS, DPG_COLUMN_MAJOR, 0, &A));
    must(dpg_problem_new(delay, balance, A, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    solve(solver);

    // Roadworks narrow a busy road. The callback reads the new capacity, with no call to say so.
    must(dpg_solver_primal(solver, flow, ROADS));
    size_t busy = ROADS / 3;
    for (size_t i = busy; i < ROADS / 2; i++) busy = flow[i] > flow[busy] ? i : busy;
    capacity[busy] = flow[busy] / 2;
    solve(solver);
    must(dpg_solver_primal(solver, flow, ROADS));
    printf("flow       %.3f on the road of capacity %.3f\n", flow[busy], capacity[busy]);

    dpg_solver_free(solver), dpg_problem_free(problem), dpg_operator_free(A);
    dpg_function_free(delay), dpg_function_free(balance);
    return !(flow[busy] < capacity[busy]);
}
