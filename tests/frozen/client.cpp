// A user's program, written against the first release. It shares power among three plants.
#undef NDEBUG
#include <cassert>
#include <cmath>
#include <dpg.hpp>
#include <stdexcept>
#include <vector>

using Vector = std::vector<double>;

static bool near(const Vector &actual, const Vector &expected) {
    bool same = actual.size() == expected.size();
    for (size_t i = 0; same && i < actual.size(); i++) same = std::abs(actual[i] - expected[i]) < 1e-5;
    return same;
}

int main() {
    const Vector slopes = {1, 2, 4};
    bool failing = false;
    dpg::FunctionCallbacks fuel;
    fuel.argmin = [&](dpg::Input c, dpg::Output x) {
        if (failing) throw std::domain_error("no fuel");
        for (size_t i = 0; i < x.size(); i++) x[i] = -c[i] / slopes[i];
    };
    fuel.value = [&](dpg::Input x) { return 0.5 * x[0] * x[0] + x[1] * x[1] + 2 * x[2] * x[2]; };
    dpg::OperatorCallbacks sum;
    sum.apply = [](dpg::Input x, dpg::Output y) { y[0] = x[0] + x[1] + x[2]; };
    sum.apply_adjoint = [](dpg::Input z, dpg::Output x) { x[0] = x[1] = x[2] = z[0]; };
    const dpg::Function f = dpg::functions::custom(3, fuel);
    const dpg::Operator total = dpg::operators::custom(1, 3, sum);
    f.verify();
    total.verify();

    dpg::Settings settings;
    settings.tol = 1e-9;
    settings.max_iterations = 50000;
    settings.method = dpg::Method::automatic;
    const dpg::Problem problem =
        dpg::Problem::blocks({f}, {dpg::sets::point({7}), dpg::sets::box({0, 0, 0}, {5, 5, 5})},
                             {{0, 0, total}, {1, 0, dpg::operators::identity(3)}});
    dpg::Solver solver(problem, settings);
    dpg::Monitor impatient;
    impatient.progress = [](const dpg::Report &) { return true; };
    assert(solver.solve(impatient).status == dpg::Status::stopped);
    assert(solver.solve().status == dpg::Status::solved);
    const dpg::Result first = solver.result();
    assert(near(first.x, {4, 2, 1}) && near(first.y, {7, 4, 2, 1}) && near(first.z, {-4, 0, 0, 0}));
    assert(near({first.objective}, {14}));

    // The cheapest plant reaches its limit, and the first attempt fails.
    solver.update_right_hand_side(dpg::Term::g, {11}, 0);
    failing = true;
    try {
        solver.solve();
    } catch (const std::domain_error &) {
        failing = false;
    }
    assert(!failing && solver.solve().status == dpg::Status::solved);
    Vector x(3);
    solver.primal(x);
    assert(near(x, {5, 4, 2}));

    // A quadratic program, and its infeasibility.
    const dpg::Operator twice = dpg::operators::dense(2, 3, Vector(6, 1.0));
    const Vector lo = {7, -dpg::infinity};
    dpg::Solver qp(dpg::models::qp(dpg::operators::diagonal(slopes), {0, 0, 0}, twice, lo,
                                   {dpg::infinity, 9}),
                   settings);
    assert(qp.solve().status == dpg::Status::solved && near(qp.result().x, {4, 2, 1}));
    qp.update_bounds(dpg::Term::g, lo, {dpg::infinity, 6});
    assert(qp.solve().status == dpg::Status::infeasible);
    const Vector proof = qp.result().certificate;
    assert(proof[0] < 0 && std::abs(proof[0] + proof[1]) < 1e-5 * proof[1]);

    // Denoising, rules and errors.
    const dpg::Problem tv = dpg::models::tv_denoise({4}, {0, 0, 4, 4}, 1, true, -dpg::infinity, 3);
    assert(near(dpg::solve(tv, settings).x, {0.5, 0.5, 3, 3}));
    const dpg::Function moved = dpg::functions::translate(dpg::functions::l1_norm({1, 1}), {1, 1});
    assert(near(moved.prox({4, 1.5}, 1), {3, 1}));
    try {
        dpg::sets::box({2}, {1});
    } catch (const dpg::Error &error) {
        return error.code() == dpg::ErrorCode::invalid_argument ? 0 : 1;
    }
    return 1;
}
