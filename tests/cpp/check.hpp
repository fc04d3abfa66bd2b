// Assertions that the C++ tests share. A failed one prints and exits.
#ifndef CHECK_HPP
#define CHECK_HPP

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dpg.hpp>

#define CHECK(...) check_at(__FILE__, __LINE__, #__VA_ARGS__, __VA_ARGS__)
// The call throws a dpg::Error with this code, whose message contains `text`.
#define FAILS(code, text, ...) CHECK(fails([&] { __VA_ARGS__; }, dpg::ErrorCode::code, text))

inline void check_at(const char *file, int line, const char *code, bool holds) {
    if (holds) return;
    std::fprintf(stderr, "%s:%d: %s is false\n", file, line, code);
    std::_Exit(1);
}

inline bool fails(const std::function<void()> &call, dpg::ErrorCode code, const char *text) {
    try {
        call();
    } catch (const dpg::Error &error) {
        if (error.code() == code && std::strstr(error.what(), text)) return true;
        std::fprintf(stderr, "%s\n", error.what());
    }
    return false;
}

inline bool near(const dpg::Values &actual, const dpg::Values &expected) {
    bool all = actual.size() == expected.size();
    for (std::size_t i = 0; all && i < actual.size(); i++)
        all = std::abs(actual.data()[i] - expected.data()[i]) <= 1e-4;
    return all;
}

inline bool solves_to(dpg::Solver &solver, const dpg::Values &x) {
    return solver.solve().status == dpg::Status::solved && near(solver.result().x, x);
}

inline bool solves_to(const dpg::Problem &problem, const dpg::Values &x) {
    dpg::Solver solver(problem);
    return solves_to(solver, x);
}

#endif
