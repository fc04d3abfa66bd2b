// Solving, once or again and again.
#ifndef DPG_SOLVER_HPP
#define DPG_SOLVER_HPP

#include "callbacks.hpp"

#include <string_view>

namespace dpg {

// The version of the library that is loaded, as "MAJOR.MINOR.PATCH".
inline const char *version() noexcept { return dpg_version(); }

// Has long factorizations in this process ask stop now and then; nullptr for none. If it returns
// true, the constructor, set-up or solve throws, and all objects stay usable.
inline void watch_long_work(bool (*stop)() noexcept) {
    dpg_monitor_callbacks callbacks{};
    callbacks.struct_size = sizeof callbacks;
    callbacks.data = reinterpret_cast<void *>(stop);
    callbacks.progress = [](void *data, const dpg_report *) {
        return int(reinterpret_cast<bool (*)()>(data)());
    };
    detail::check(dpg_watch_long_work(stop ? &callbacks : nullptr));
}

// Names in lower case, such as "iteration_limit".
inline const char *name(Status status) noexcept { return dpg_status_name(dpg_status(status)); }
inline const char *name(Method method) noexcept { return dpg_method_name(dpg_method(method)); }

// Watches a solve, on the calling thread, and changes no bit of its result.
struct Monitor {
    // Returns true to end the solve with Status::stopped.
    std::function<bool(const Report &report)> progress{};
    // Receives one line of a table of iterations, without a line break.
    std::function<void(std::string_view line)> log{};
};

// The figures of a solve, with its point.
struct Result : Report {
    // The solution, the stand-in for Ax in the domain of g, and the multipliers.
    std::vector<double> x, y, z;
    // The proof of Status::infeasible or Status::unbounded; otherwise empty.
    std::vector<double> certificate;
    // One sentence on why the solve ended as it did, and what to try.
    const char *advice = "";
};

namespace detail {

using OwnedSettings = std::unique_ptr<dpg_settings, void (*)(dpg_settings *)>;

inline OwnedSettings with_changes(dpg_settings *base, const Settings &changes) {
    OwnedSettings settings(base, dpg_settings_free);
    for_each(changes, [&](auto set, const auto &field) {
        if (!field) return;
        if constexpr (std::is_enum_v<std::decay_t<decltype(*field)>>)
            check(set(base, std::int32_t(*field)));
        else
            check(set(base, *field));
    });
    return settings;
}

inline OwnedSettings translate(const Settings &settings) {
    return with_changes(output<dpg_settings *>(dpg_settings_new), settings);
}

// Prepares a call that all ranks make. If that throws, this rank withdraws, so that none waits.
template <class Withdraw, class Handle, class Prepare>
auto prepared(Withdraw withdraw, Handle *handle, Prepare prepare) {
    try {
        return prepare();
    } catch (const std::exception &error) {
        withdraw(handle, error.what());
        throw;
    }
}

inline dpg_solver *set_up_part(const Problem &part, const Communicator &ranks,
                               Distribution distribution, const Settings &settings) {
    const OwnedSettings chosen =
        prepared(dpg_communicator_withdraw, ranks.get(), [&] { return translate(settings); });
    return output<dpg_solver *>(dpg_solver_new_distributed, part.get(), chosen.get(), ranks.get(),
                                dpg_distribution(distribution));
}

// Attaches a monitor for one solve. An exception in it stops the solve, and its ticket waits here.
struct Watch {
    Watch(dpg_solver *watched, const Monitor &given) : solver(watched), monitor(given) {
        dpg_monitor_callbacks c{};
        c.struct_size = sizeof c;
        c.data = this;
        if (monitor.progress) c.progress = on_progress;
        if (monitor.log) c.log = on_log;
        check(dpg_solver_set_monitor(solver, &c));
    }
    Watch(const Watch &) = delete;
    ~Watch() { dpg_solver_set_monitor(solver, nullptr); }

    static int on_progress(void *data, const dpg_report *report) {
        Watch &self = state<Watch>(data);
        bool stop = false;
        if (!self.ticket)
            self.ticket = guard([&] { stop = self.monitor.progress(translate(*report)); });
        return stop || self.ticket;
    }

    static int on_log(void *data, const char *line) {
        Watch &self = state<Watch>(data);
        if (!self.ticket) self.ticket = guard([&] { self.monitor.log(line); });
        return self.ticket;
    }

    dpg_solver *solver;
    const Monitor &monitor;
    int ticket = 0;
};

} // namespace detail

// A problem that is set up for solving, with its latest result. Use it from one thread at a time.
class Solver {
public:
    explicit Solver(const Problem &problem, const Settings &settings = {})
        : Solver(detail::output<dpg_solver *>(dpg_solver_new, problem.get(),
                                              detail::translate(settings).get())) {}
    // This rank's part of a distributed problem. A rank that could not build its part calls
    // Communicator::withdraw instead.
    Solver(const Problem &problem, const Communicator &communicator, Distribution distribution,
           const Settings &settings = {})
        : Solver(detail::set_up_part(problem, communicator, distribution, settings)) {}
    // Takes over a handle from the C API.
    explicit Solver(dpg_solver *handle) noexcept : handle_(handle, dpg_solver_free) {}
    // The handle, for the C API. It is still owned here.
    dpg_solver *get() const noexcept { return handle_.get(); }

    // Solves, starting from the previous result. On one thread it allocates nothing, except when
    // the automatic method first moves on to another.
    Report solve(const Monitor &monitor = {}) {
        const detail::Watch watch(get(), monitor);
        dpg_status status;
        const dpg_error error = dpg_solver_solve(get(), &status);
        detail::rethrow(watch.ticket);
        detail::check(error);
        return report();
    }

    // Starts the next solve from x and z. Either may be {}; dual methods need only z.
    void warm_start(const Values &x, const Values &z) {
        call(dpg_solver_warm_start, x.data(), x.size(), z.data(), z.size());
    }
    // Starts the next solve from 0.
    void cold_start() { call(dpg_solver_cold_start); }
    // Changes the tolerance, the limits or the reporting. Empty fields stay as they are.
    void set_settings(const Settings &changes) {
        const detail::OwnedSettings chosen = detail::prepared(dpg_solver_withdraw, get(), [&] {
            auto *current = detail::output<dpg_settings *>(dpg_solver_settings, get());
            return detail::with_changes(current, changes);
        });
        call(dpg_solver_set_settings, chosen.get());
    }
    // Sets up another problem of the same sizes, and keeps the warm start.
    void replace_problem(const Problem &problem) {
        call(dpg_solver_replace_problem, problem.get());
    }

    // These replace data of f or g with no new set-up. block counts the parts of a separable sum.
    void update_linear(Term term, const Values &q, std::size_t block = 0) {
        update(dpg_solver_update_linear, term, block, q);
    }
    void update_center(Term term, const Values &center, std::size_t block = 0) {
        update(dpg_solver_update_center, term, block, center);
    }
    void update_right_hand_side(Term term, const Values &b, std::size_t block = 0) {
        update(dpg_solver_update_right_hand_side, term, block, b);
    }
    void update_weights(Term term, const Values &weights, std::size_t block = 0) {
        update(dpg_solver_update_weights, term, block, weights);
    }
    void update_bounds(Term term, const Values &lo, const Values &hi, std::size_t block = 0) {
        update(dpg_solver_update_bounds, term, block, lo, hi.data(), hi.size());
    }
    // Replaces an option of models::controller, or of an f that is functions::trajectory_cost.
    void update_option(const char *name, const Values &values) {
        call(dpg_solver_update_option, name, values.data(), values.size());
    }
    // These replace A, or the P of a quadratic f, by the matrix with values at (rows, cols). With
    // no rows and cols, values holds every entry, row after row.
    void update_operator(const Values &values, const Indices &rows = {}, const Indices &cols = {}) {
        call(dpg_solver_update_operator, rows.data(), rows.size(), cols.data(), cols.size(),
             values.data(), values.size());
    }
    void update_hessian(const Values &values, const Indices &rows = {}, const Indices &cols = {},
                        Triangle triangle = Triangle::full) {
        call(dpg_solver_update_hessian, rows.data(), rows.size(), cols.data(), cols.size(),
             values.data(), values.size(), dpg_triangle(triangle));
    }
    // Takes the place of an update on a rank whose own data stay.
    void skip_update() { call(dpg_solver_skip_update); }
    // Takes the place of a call that this rank cannot make. All ranks throw, with this reason.
    void withdraw(const std::string &reason) { call(dpg_solver_withdraw, reason.c_str()); }

    // The figures of the latest solve.
    Report report() const {
        dpg_report c{};
        c.struct_size = sizeof c;
        call(dpg_solver_report, &c);
        return detail::translate(c);
    }
    // A copy of all that the latest solve found.
    Result result() const {
        const auto copy = [this](auto read, std::size_t n) {
            return detail::outputs(n, read, get());
        };
        const std::size_t n = primal_size(), m = dual_size();
        Result all{report(), copy(dpg_solver_primal, n), copy(dpg_solver_auxiliary, m),
                   copy(dpg_solver_dual, m), {}};
        if (all.status == Status::infeasible)
            all.certificate = copy(dpg_solver_infeasibility_certificate, m);
        if (all.status == Status::unbounded)
            all.certificate = copy(dpg_solver_unboundedness_certificate, n);
        dpg_report raw{};
        raw.struct_size = sizeof raw;
        call(dpg_solver_report, &raw);
        all.advice = dpg_report_advice(&raw);
        return all;
    }
    // These write one vector of the result into yours, and allocate nothing.
    void primal(Output x) const { call(dpg_solver_primal, x.data(), x.size()); }
    void auxiliary(Output y) const { call(dpg_solver_auxiliary, y.data(), y.size()); }
    void dual(Output z) const { call(dpg_solver_dual, z.data(), z.size()); }

    // The length of x.
    std::size_t primal_size() const {
        return detail::output<std::size_t>(dpg_solver_primal_size, get());
    }
    // The length of y and of z.
    std::size_t dual_size() const {
        return detail::output<std::size_t>(dpg_solver_dual_size, get());
    }

private:
    template <class Call, class... Arguments> void call(Call c, Arguments... arguments) const {
        detail::check(c(get(), arguments...));
    }
    template <class Call, class... Rest>
    void update(Call c, Term term, std::size_t block, const Values &values, Rest... rest) {
        call(c, dpg_term(term), block, values.data(), values.size(), rest...);
    }

    std::unique_ptr<dpg_solver, void (*)(dpg_solver *)> handle_;
};

// Sets up and solves. How it ended is no error: test the status against Status::solved.
inline Result solve(const Problem &problem, const Settings &settings = {},
                    const Monitor &monitor = {}) {
    Solver solver(problem, settings);
    solver.solve(monitor);
    return solver.result();
}

// minimize f(x) + g(Ax).
inline Result solve(const Function &f, const Function &g, const Operator &A,
                    const Settings &settings = {}, const Monitor &monitor = {}) {
    return solve(Problem(f, g, A), settings, monitor);
}

} // namespace dpg

#endif
