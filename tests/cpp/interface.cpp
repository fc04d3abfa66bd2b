// The C++ interface without Eigen.
#include "check.hpp"

#include <array>
#include <list>
#include <thread>
#include <valarray>

extern "C" std::size_t __sanitizer_get_current_allocated_bytes();
extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                                         void (*)(const volatile void *));

using namespace dpg;

// The non-decreasing fit to five numbers: the last four pool to their mean.
static const double samples[] = {1, 3, 2, 4, 0}, fit[] = {1, 2.25, 2.25, 2.25, 2.25};

static Problem monotone_fit(const Values &a = samples) {
    return {functions::squared_distance(a), sets::nonnegative_orthant(4),
            operators::differences(5)};
}

// The same from lambdas, each of which calls `hook` first.
static Problem callback_fit(std::function<void()> hook) {
    FunctionCallbacks f, g;
    OperatorCallbacks A;
    f.argmin = [=](Input c, Output x) {
        hook();
        for (size_t i = 0; i < 5; i++) x[i] = samples[i] - c[i];
    };
    g.is_set = true;
    g.prox = [=](Input v, double, Output y) {
        hook();
        for (size_t i = 0; i < 4; i++) y[i] = std::fmax(v[i], 0);
    };
    A.apply = [=](Input x, Output y) {
        hook();
        for (size_t i = 0; i < 4; i++) y[i] = x[i + 1] - x[i];
    };
    A.apply_adjoint = [=](Input z, Output x) {
        hook();
        for (size_t i = 0; i < 5; i++) x[i] = (i > 0 ? z[i - 1] : 0) - (i < 4 ? z[i] : 0);
    };
    return {functions::custom(5, f), functions::custom(4, g), operators::custom(4, 5, A)};
}

// The int that a call throws, or 0.
static int thrown_by(const std::function<void()> &call) {
    try {
        call();
    } catch (int number) {
        return number;
    }
    return 0;
}

static void takes_any_range() {
    const std::vector<double> vector{3, 4};
    const Function norm = functions::l2_norm(2);
    CHECK(Values(vector).data() == vector.data());
    CHECK(near({norm.value({3, 4}), norm.value(vector), norm.value(std::array<float, 2>{3, 4}),
                norm.value(std::list<int>{3, 4}), norm.value(std::valarray<double>{3, 4})},
               {5, 5, 5, 5, 5}));
    CHECK(near(operators::selection(2, std::vector<int>{1}).apply(vector), {4}));
    FAILS(invalid_argument, "-1", operators::selection(2, std::vector<long>{-1}));
}

static void reaches_the_catalogue() {
    const Function f = functions::squared_distance({1, 2}, 2);
    CHECK(f.dimension() == 2 && near({f.value({2, 4}), f.conjugate_value({2, 0})}, {5, 3}));
    CHECK(near(f.gradient({2, 4}), {2, 4}) && near(f.argmin({2, 2}), {0, 1}));
    const Function sum = functions::separable_sum({functions::l1_norm({2}), sets::box({0}, {1})});
    CHECK(near(sum.prox({3, 3}, 0.5), {2, 1}));
    const Operator upper = operators::dense(2, 2, {2, 0, 1, 2}, Order::column_major);
    CHECK(near({functions::quadratic(upper, {0, 0}, Triangle::upper).value({1, 1})}, {3}));
    const Operator sparse = operators::sparse_i32(1, 2, {0, 1}, {1}, {7}, Order::row_major);
    const Operator borrowed = operators::dense_borrowed(1, 2, samples, Order::row_major, 2);
    CHECK(near(operators::stack({upper, sparse, borrowed}).apply({1, 10}), {12, 20, 70, 31}));
    FAILS(size_mismatch, "expected 2 x 2", operators::dense(2, 2, {1, 2, 3}));
    FAILS(invalid_argument, "expected lo <= hi", sets::box({2}, {1}));

    CHECK(solves_to(models::nearest_correlation(2, {1, 2, 2, 1}), {1, 1, 1, 1}));
    CHECK(solves_to(models::tv_denoise({3}, {0, 0, 3}, 1), {0.5, 0.5, 2}));
    const std::vector<size_t> edges{0, 1, 1, 2}, labels{0, 0, 1};
    const Result clusters = solve(models::convex_clustering(1, {0, 0.1, 9}, 0.5, edges));
    CHECK(cluster_labels(clusters.y, edges, 3) == labels);
    CHECK(monotone_fit().with_smooth(functions::linear(samples)).primal_size() == 5);
}

static void solves_again() {
    Settings settings, more;
    settings.method = Method::dual_proximal_gradient;
    settings.max_iterations = 1;
    more.max_iterations = 10000;
    Solver solver(monotone_fit(), settings);
    FAILS(invalid_state, "", solver.result());
    CHECK(solver.solve().status == Status::iteration_limit);
    CHECK(std::string(solver.result().advice).find("max_iterations") != std::string::npos);
    solver.set_settings(more);
    CHECK(solves_to(solver, fit));
    CHECK(std::string(name(solver.report().method)) == "dual_proximal_gradient");

    double x[5], y[4], z[4];
    solver.primal(x), solver.auxiliary(y), solver.dual(z);
    CHECK(near(x, fit) && near(y, {1.25, 0, 0, 0}) && near(z, {0, -0.75, -0.5, -2.25}));
    solver.cold_start();
    CHECK(solver.solve().iterations > 0);
    solver.cold_start();
    solver.warm_start({}, z);
    CHECK(solver.solve().iterations == 0);

    Solver moved = std::move(solver);
    moved.update_center(Term::f, {5, 4, 3, 2, 1});
    CHECK(solves_to(moved, {3, 3, 3, 3, 3}));
    moved.replace_problem(monotone_fit({1, 2, 3, 5, 4}));
    CHECK(solves_to(moved, {1, 2, 3, 4.5, 4.5}));
    settings.tol = -1;
    FAILS(invalid_argument, "tol", solve(monotone_fit(), settings));
}

static void updates_blocks() {
    const Operator one = operators::identity(1);
    const Function near_five = functions::squared_distance({5});
    Solver solver(Problem::blocks({functions::diagonal_quadratic({1}, {-5}), near_five, near_five},
                                  {sets::box({0}, {1}), sets::point({4}), functions::l1_norm({1})},
                                  {{0, 0, one}, {1, 1, operators::scaled(one, 2)}, {2, 2, one}}));
    CHECK(solves_to(solver, {1, 2, 4}));
    solver.update_linear(Term::f, {5});
    solver.update_bounds(Term::g, {-2}, {1});
    solver.update_right_hand_side(Term::g, {6}, 1);
    solver.update_weights(Term::g, {3}, 2);
    CHECK(solves_to(solver, {-2, 3, 2}));
}

static void gives_certificates() {
    const Operator one = operators::identity(1), zero = operators::dense(1, 1, {0});
    Result result =
        solve(models::qp(one, {0}, operators::stack({one, one}), {1, -infinity}, {infinity, 0}));
    CHECK(result.status == Status::infeasible && near(result.certificate, {-1, 1}));
    result = solve(models::qp(zero, {-1}, one, {0}, {infinity}));
    CHECK(result.status == Status::unbounded && near(result.certificate, {1}));
}

static void watches_a_solve() {
    Settings settings;
    settings.method = Method::dual_proximal_gradient;
    std::string table;
    Monitor monitor;
    monitor.progress = [](const Report &report) { return report.iterations >= 2; };
    monitor.log = [&](std::string_view line) { table += line; };
    const Result result = solve(monotone_fit(), settings, monitor);
    CHECK(result.status == Status::stopped && result.iterations == 2);
    CHECK(table.find("stopped") != table.npos);
}

static void returns_exceptions() {
    int countdown = -1;
    Solver solver(callback_fit([&] {
        if (--countdown == 0) throw 7;
    }));
    for (int k = 1; k <= 8; k++) {
        countdown = k;
        solver.cold_start();
        CHECK(thrown_by([&] { solver.solve(); }) == 7);
    }
    CHECK(thrown_by([&] { solver.solve({[](const Report &) -> bool { throw 8; }}); }) == 8);
    CHECK(thrown_by([&] { solver.solve({nullptr, [](std::string_view) { throw 9; }}); }) == 9);
    const Monitor reenters{[&](const Report &) { return solver.solve().gap > 0; }};
    FAILS(invalid_state, "", solver.solve(reenters));
    CHECK(solves_to(solver, fit));
}

static void returns_each_exception_to_its_thread() {
    static thread_local int mine;
    const Problem shared = callback_fit([] { throw mine; });
    const auto run = [&](int number) {
        mine = number;
        for (int k = 0; k < 200; k++) CHECK(thrown_by([&] { solve(shared); }) == number);
    };
    std::thread other(run, 1);
    run(2);
    other.join();

    FunctionCallbacks part;
    part.thread_safe = true;
    part.argmin = [](Input, Output) { throw 3; };
    const std::vector<Function> parts(8, functions::custom(20000, part));
    Settings settings;
    settings.threads = 2;
    CHECK(thrown_by([&] { solve(models::exchange(parts), settings); }) == 3);
}

static void verifies_callbacks() {
    FunctionCallbacks f;
    f.value = f.conjugate_value = [](Input x) { return x[0] * x[0] / 2; };
    f.prox = f.conjugate_prox = [](Input v, double step, Output y) { y[0] = v[0] / (1 + step); };
    f.argmin = [](Input c, Output x) { x[0] = -c[0]; };
    f.gradient = [](Input x, Output gradient) { gradient[0] = x[0]; };
    f.strong_convexity = f.smoothness = 1;
    functions::custom(1, f).verify();
    f.strong_convexity = f.smoothness = 2;
    FAILS(callback_output, "", functions::custom(1, f).verify());
    OperatorCallbacks A;
    A.apply = f.gradient;
    A.apply_adjoint = f.argmin;
    FAILS(callback_output, "adjoint", operators::custom(1, 1, A).verify());
}

static void alternates() {
    const Function l1 = functions::l1_norm({1});
    const auto shrink = [l1](Input v, double step, Output x2, Output y) {
        x2[0] = l1.prox(v, step)[0];
        y[0] = 0;
    };
    CHECK(solves_to(alternating(functions::squared_distance({3}), l1, std::nullopt,
                                operators::identity(1), operators::dense(1, 1, {-1}), shrink),
                    {2, 2}));
}

// minimize (x - 3)^2 / 2 + |y| subject to x - y = 1.
static void splits_two_blocks() {
    const Function f = functions::squared_distance({3}), g = functions::l1_norm({1});
    const Operator A = operators::identity(1), B = operators::scaled(A, -1);
    CHECK(solves_to(two_block(f, g, A, B, {1}), {2, 1}));
    TwoBlockCallbacks steps;
    steps.minimize_x = [&](Input v, double step, Output x) { x[0] = f.prox(v, step)[0]; };
    steps.minimize_y = [&](Input v, double step, Output y) { y[0] = -g.prox(v, step)[0]; };
    CHECK(solves_to(two_block(std::nullopt, std::nullopt, A, B, {1}, steps), {2, 1}));
}

static void distributes() {
    int sums = 0;
    const Communicator alone(0, 1, [&](Output) { sums++; });
    Solver solver(monotone_fit(), alone, Distribution::by_terms);
    solver.skip_update();
    FAILS(invalid_argument, "no data", solver.withdraw("no data"));
    CHECK(solves_to(solver, fit) && sums > 0);
}

static void frees_everything() {
    const auto witness = std::make_shared<int>();
    {
        const Solver solver(callback_fit([witness] {}));
        CHECK(witness.use_count() > 1);
    }
    OperatorCallbacks incomplete;
    incomplete.apply = [witness](Input, Output) {};
    FAILS(invalid_argument, "adjoint", operators::custom(1, 1, std::exchange(incomplete, {})));
    CHECK(witness.use_count() == 1);

    const size_t before = __sanitizer_get_current_allocated_bytes();
    for (int k = 0; k < 10000; k++) CHECK(solve(callback_fit([] {})).status == Status::solved);
    CHECK(__sanitizer_get_current_allocated_bytes() <= before);
}

static void allocates_nothing_in_a_loop() {
    static thread_local int allocations;
    __sanitizer_install_malloc_and_free_hooks([](const volatile void *, size_t) { allocations++; },
                                              [](const volatile void *) {});
    Solver solver(monotone_fit());
    CHECK(std::exchange(allocations, 0) > 0);
    double x[5];
    solver.update_center(Term::f, {5, 4, 3, 2, 1});
    solver.solve();
    solver.primal(x);
    CHECK(allocations == 0 && near(x, {3, 3, 3, 3, 3}));
}

static void takes_options_and_new_matrices() {
    double x[2];
    Options plant;
    plant.set("A", {2}).set("B", {1}).set("Q", {3}).set("R", {1}).set("initial_state", {1});
    Solver control(models::controller(1, 1, 1, plant));
    control.update_option("A", {1});
    control.solve();
    control.primal(x);
    CHECK(near(x, {-0.75, 0.25}));

    Solver nearest(Problem(functions::squared_distance({0, 0}), sets::point({5}),
                           operators::selection(2, {0})));
    nearest.update_operator({1, 2});
    nearest.solve();
    nearest.primal(x);
    CHECK(near(x, {1, 2}));
    CHECK(neighbor_graph(1, {0, 1, 4}, 1).edges == std::vector<std::size_t>({0, 1, 1, 2}));
}

int main() {
    takes_options_and_new_matrices();
    takes_any_range();
    reaches_the_catalogue();
    solves_again();
    updates_blocks();
    gives_certificates();
    watches_a_solve();
    returns_exceptions();
    verifies_callbacks();
    alternates();
    splits_two_blocks();
    distributes();
    frees_everything();
    allocates_nothing_in_a_loop();
    returns_each_exception_to_its_thread();
}
