// Warm starts and updates, which must allocate nothing.
#include "check.h"

// From the sanitizer's runtime, which sees every allocation of the process.
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *));

static volatile size_t allocations;

static void count(const volatile void *pointer, size_t size) {
    (void)pointer, (void)size;
    allocations++;
}

static void ignore(const volatile void *pointer) { (void)pointer; }

// After the update the solver reaches this x, with no allocation on the way.
#define UPDATES_TO(solver, update, ...) \
    do {                                \
        size_t before = allocations;    \
        OK(update);                     \
        SOLVES_TO(solver, __VA_ARGS__); \
        CHECK(allocations == before);   \
    } while (0)

static dpg_solver *solved(dpg_function *f, dpg_function *g) {
    dpg_operator *identity;
    OK(dpg_operator_identity(2, &identity));
    dpg_solver *solver = solver_for(problem_of(f, g, identity), NULL);
    CHECK(solve(solver).status == DPG_STATUS_SOLVED);
    return solver;
}

static void every_kind_of_update(void) {
    dpg_function *f, *g;
    OK(dpg_function_diagonal_quadratic(VECTOR(1, 2), VECTOR(-3, 0), &f));
    OK(dpg_set_box(VECTOR(0, 0), VECTOR(1, 1), &g));
    dpg_solver *s = solved(f, g);
    UPDATES_TO(s, dpg_solver_update_linear(s, DPG_TERM_F, 0, VECTOR(1, -1)), VECTOR(0, 0.5));
    UPDATES_TO(s, dpg_solver_update_bounds(s, DPG_TERM_G, 0, VECTOR(-2, 3), VECTOR(2, 4)),
               VECTOR(-1, 3));
    dpg_solver_free(s);

    OK(dpg_function_l1_norm(VECTOR(1, 1), &g));
    s = solved(distance_from(VECTOR(3, 0)), g);
    UPDATES_TO(s, dpg_solver_update_center(s, DPG_TERM_F, 0, VECTOR(-4, 2)), VECTOR(-3, 1));
    UPDATES_TO(s, dpg_solver_update_weights(s, DPG_TERM_G, 0, VECTOR(0.5, 3)), VECTOR(-3.5, 0));
    dpg_solver_free(s);

    OK(dpg_set_hyperplane(VECTOR(1, 1), 1, &g));
    s = solved(distance_from(VECTOR(0, 0)), g);
    UPDATES_TO(s, dpg_solver_update_right_hand_side(s, DPG_TERM_G, 0, VECTOR(6)), VECTOR(3, 3));
    dpg_solver_free(s);
}

static void an_update_changes_only_its_solver(void) {
    dpg_problem *problem = monotone_fit();
    dpg_solver *updated;
    OK(dpg_solver_new(problem, NULL, &updated));
    OK(dpg_solver_update_center(updated, DPG_TERM_F, 0, VECTOR(5, 4, 3, 2, 1)));
    dpg_solver *other = solver_for(problem, NULL);
    SOLVES_TO(updated, VECTOR(3, 3, 3, 3, 3));
    SOLVES_TO(other, FIT);
    dpg_solver_free(updated);
    dpg_solver_free(other);
}

static void starts(void) {
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    OK(dpg_solver_warm_start(solver, NULL, 0, VECTOR(0, -0.75, -0.5, -2.25)));
    dpg_report warm = solve(solver);
    CHECK(warm.status == DPG_STATUS_SOLVED && warm.iterations == 0);
    OK(dpg_solver_cold_start(solver));
    CHECK(solve(solver).iterations > 0);
    CHECK(solve(solver).iterations == 0);
    dpg_solver_free(solver);
}

static void replaces_the_matrix(void) {
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    dpg_operator *rising = differences(), *falling;
    SOLVES_TO(solver, FIT);
    OK(dpg_operator_scaled(rising, -1, &falling));
    dpg_problem *problem = problem_of(distance_from(SAMPLES), nonnegative(4), falling);
    OK(dpg_solver_replace_problem(solver, problem));
    SOLVES_TO(solver, VECTOR(2.5, 2.5, 2.5, 2.5, 0));
    dpg_operator_free(rising);
    dpg_problem_free(problem);
    dpg_solver_free(solver);
}

int main(void) {
    CHECK(__sanitizer_install_malloc_and_free_hooks(count, ignore));
    starts();
    CHECK(allocations > 0);
    an_update_changes_only_its_solver();
    replaces_the_matrix();
    every_kind_of_update();
}
