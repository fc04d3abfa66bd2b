// Lambdas as functions, operators, joint steps and transports. The library keeps each until all
// that was built from it is gone. Write every entry of an Output, and keep no Span after the call.
#ifndef DPG_CALLBACKS_HPP
#define DPG_CALLBACKS_HPP

#include "problem.hpp"

#include <functional>

namespace dpg {

// Give the callbacks that you have: the default method needs only argmin for f and prox for g.
struct FunctionCallbacks {
    // f(x), which is infinite outside the domain.
    std::function<double(Input x)> value{};
    // y = argmin f(y) + |y - v|^2 / (2 step).
    std::function<void(Input v, double step, Output y)> prox{};
    // x = argmin f(x) + c'x. Throw NoMinimizer for a c that has none, and the solver steps back.
    std::function<void(Input c, Output x)> argmin{};
    // The gradient of f at x, which must be Lipschitz.
    std::function<void(Input x, Output gradient)> gradient{};
    // f*(z) = sup z'x - f(x).
    std::function<double(Input z)> conjugate_value{};
    // z = argmin f*(z) + |z - v|^2 / (2 step). It can stand in for prox.
    std::function<void(Input v, double step, Output z)> conjugate_prox{};
    // A lower bound on the modulus of strong convexity; 0 if unknown.
    double strong_convexity = 0;
    // An upper bound on the Lipschitz constant of the gradient; 0 if unknown.
    double smoothness = 0;
    // The callbacks may run on any thread, several at once.
    bool thread_safe = false;
    // The function is a set, and prox is the projection on it.
    bool is_set = false;
    // The function is finite everywhere.
    bool finite = false;
    // The function has an argmin, yet is not strongly convex.
    bool not_strongly_convex = false;
    // The k for which f is a sum over blocks of k consecutive entries; 0 leaves it to the solver to
    // find out. This and what follows only save time.
    std::size_t block_size = 0;
    // The prox with a step for each entry. It can stand in for prox.
    std::function<void(Input v, Input steps, Output y)> prox_each{};
    // The Jacobian of the prox at v, times direction.
    std::function<void(Input v, Input steps, Input direction, Output product)> prox_derivative{};
    // The Jacobian of argmin at c, times direction.
    std::function<void(Input c, Input direction, Output product)> argmin_derivative{};
};

struct OperatorCallbacks {
    // y = Ax.
    std::function<void(Input x, Output y)> apply{};
    // x = A'z.
    std::function<void(Input z, Output x)> apply_adjoint{};
    // An upper bound on the largest singular value; 0 if unknown.
    double norm_bound = 0;
    // The callbacks may run on any thread, several at once.
    bool thread_safe = false;
};

// (x2, y) = argmin f2(x2) + g(y) + |v + A2 x2 - y|^2 / (2 step).
using JointStep = std::function<void(Input v, double step, Output x2, Output y)>;

// Your own steps of ADMM. Each may be empty.
struct TwoBlockCallbacks {
    // x = argmin f(x) + |Ax - v|^2 / (2 step).
    std::function<void(Input v, double step, Output x)> minimize_x{};
    // y = argmin g(y) + |By - v|^2 / (2 step).
    std::function<void(Input v, double step, Output y)> minimize_y{};
};

// Replaces each value by its sum over the ranks, with the same bits on all of them.
using AllReduce = std::function<void(Output values)>;

namespace detail {

template <class State> State &state(void *data) { return *static_cast<State *>(data); }

// Makes a handle that owns `lambdas`. The struct of callbacks is the call's last input.
template <class Owner, class State, class Callbacks, class Call, class... Arguments>
typename Owner::Handle *make_with(State lambdas, Callbacks c, Call call, Arguments... arguments) {
    auto owned = std::make_unique<State>(std::move(lambdas));
    c.struct_size = sizeof c;
    c.data = owned.get();
    c.destroy = [](void *data) { delete static_cast<State *>(data); };
    auto *handle = make<Owner>(call, arguments..., &c);
    owned.release();
    return handle;
}

template <auto member> int call_value(void *data, const double *x, double *value, std::size_t n) {
    return guard([&] { *value = (state<FunctionCallbacks>(data).*member)({x, n}); });
}

template <auto member> int call_map(void *data, const double *x, double *y, std::size_t n) {
    return guard([&] { (state<FunctionCallbacks>(data).*member)({x, n}, {y, n}); });
}

template <auto member>
int call_map_of_two(void *data, const double *a, const double *b, double *y, std::size_t n) {
    return guard([&] { (state<FunctionCallbacks>(data).*member)({a, n}, {b, n}, {y, n}); });
}

inline int call_prox_derivative(void *data, const double *v, const double *steps,
                                const double *direction, double *product, std::size_t n) {
    const auto &derivative = state<FunctionCallbacks>(data).prox_derivative;
    return guard([&] { derivative({v, n}, {steps, n}, {direction, n}, {product, n}); });
}

template <auto member>
int call_prox(void *data, const double *v, double step, double *y, std::size_t n) {
    return guard([&] { (state<FunctionCallbacks>(data).*member)({v, n}, step, {y, n}); });
}

template <auto member>
int call_product(void *data, const double *x, std::size_t n, double *y, std::size_t m) {
    return guard([&] { (state<OperatorCallbacks>(data).*member)({x, n}, {y, m}); });
}

inline int call_joint_step(void *data, const double *v, std::size_t v_len, double step, double *x2,
                           std::size_t x2_len, double *y, std::size_t y_len) {
    return guard([&] { state<JointStep>(data)({v, v_len}, step, {x2, x2_len}, {y, y_len}); });
}

template <auto member>
int call_block_step(void *data, const double *v, std::size_t m, double step, double *x,
                    std::size_t n) {
    return guard([&] { (state<TwoBlockCallbacks>(data).*member)({v, m}, step, {x, n}); });
}

inline int call_all_reduce(void *data, double *values, std::size_t n) {
    return guard([&] { state<AllReduce>(data)({values, n}); });
}

} // namespace detail

namespace functions {

// The function of n variables that the callbacks describe.
inline Function custom(std::size_t n, FunctionCallbacks f) {
    using F = FunctionCallbacks;
    dpg_function_callbacks c{};
    if (f.value) c.value = detail::call_value<&F::value>;
    if (f.prox) c.prox = detail::call_prox<&F::prox>;
    if (f.argmin) c.argmin = detail::call_map<&F::argmin>;
    if (f.gradient) c.gradient = detail::call_map<&F::gradient>;
    if (f.conjugate_value) c.conjugate_value = detail::call_value<&F::conjugate_value>;
    if (f.conjugate_prox) c.conjugate_prox = detail::call_prox<&F::conjugate_prox>;
    if (f.prox_each) c.prox_each = detail::call_map_of_two<&F::prox_each>;
    if (f.prox_derivative) c.prox_derivative = detail::call_prox_derivative;
    if (f.argmin_derivative) c.argmin_derivative = detail::call_map_of_two<&F::argmin_derivative>;
    c.block_size = f.block_size;
    if (f.thread_safe) c.flags |= DPG_FLAG_THREAD_SAFE;
    if (f.is_set) c.flags |= DPG_FLAG_SET;
    if (f.finite) c.flags |= DPG_FLAG_FINITE;
    if (f.not_strongly_convex) c.flags |= DPG_FLAG_NOT_STRONGLY_CONVEX;
    c.strong_convexity = f.strong_convexity;
    c.smoothness = f.smoothness;
    return Function(detail::make_with<Function>(std::move(f), c, dpg_function_custom, n));
}

} // namespace functions

namespace operators {

// The rows x cols operator that the callbacks describe.
inline Operator custom(std::size_t rows, std::size_t cols, OperatorCallbacks A) {
    dpg_operator_callbacks c{};
    if (A.apply) c.apply = detail::call_product<&OperatorCallbacks::apply>;
    if (A.apply_adjoint) c.apply_adjoint = detail::call_product<&OperatorCallbacks::apply_adjoint>;
    if (A.thread_safe) c.flags |= DPG_FLAG_THREAD_SAFE;
    c.norm_bound = A.norm_bound;
    return Operator(detail::make_with<Operator>(std::move(A), c, dpg_operator_custom, rows, cols));
}

} // namespace operators

// minimize f1(x1) + f2(x2) + g(A1 x1 + A2 x2), where only f1 is strongly convex. x is x1 followed
// by x2. f2 and g serve only for the objective, the gap and proofs of infeasibility.
inline Problem alternating(const Function &f1, const std::optional<Function> &f2,
                           const std::optional<Function> &g, const Operator &A1,
                           const Operator &A2, JointStep minimize) {
    dpg_joint_callbacks c{};
    if (minimize) c.minimize = detail::call_joint_step;
    return Problem(detail::make_with<Problem>(std::move(minimize), c, dpg_problem_alternating,
                                              f1.get(), detail::pointer(f2), detail::pointer(g),
                                              A1.get(), A2.get()));
}

// minimize f(x) + g(y) subject to Ax + By = c. The solution is x followed by y. A block that has a
// step of its own needs no function.
inline Problem two_block(const std::optional<Function> &f, const std::optional<Function> &g,
                         const Operator &A, const Operator &B, const Values &c,
                         TwoBlockCallbacks steps = {}) {
    dpg_two_block_callbacks own{};
    if (steps.minimize_x) own.minimize_x = detail::call_block_step<&TwoBlockCallbacks::minimize_x>;
    if (steps.minimize_y) own.minimize_y = detail::call_block_step<&TwoBlockCallbacks::minimize_y>;
    return Problem(detail::make_with<Problem>(std::move(steps), own, dpg_problem_two_block,
                                              detail::pointer(f), detail::pointer(g), A.get(),
                                              B.get(), c.data(), c.size()));
}

// The ranks that solve a problem together. It can take over the handle that dpg_mpi.h makes.
class Communicator : public detail::Shared<dpg_communicator, dpg_communicator_free> {
public:
    using Shared::Shared;
    // rank counts from 0.
    Communicator(std::size_t rank, std::size_t size, AllReduce all_reduce)
        : Shared(make(rank, size, std::move(all_reduce))) {}

    // Takes the place of the Solver that this rank cannot set up. All ranks throw, with this reason.
    void withdraw(const std::string &reason) const {
        detail::check(dpg_communicator_withdraw(get(), reason.c_str()));
    }

private:
    static Handle *make(std::size_t rank, std::size_t size, AllReduce all_reduce) {
        dpg_communicator_callbacks c{};
        c.rank = rank;
        c.size = size;
        if (all_reduce) c.all_reduce = detail::call_all_reduce;
        return detail::make_with<Communicator>(std::move(all_reduce), c, dpg_communicator_new);
    }
};

} // namespace dpg

#endif
