// Fit a non-decreasing sequence to five numbers: minimize |x - a|^2 / 2 subject to Ax >= 0.
#include <cstdio>
#include <dpg.hpp>

int main() {
    const double a[] = {1, 3, 2, 4, 0};
    dpg::FunctionCallbacks fit, order;
    fit.argmin = [&](dpg::Input c, dpg::Output x) { // x = argmin f(x) + c'x
        for (size_t i = 0; i < x.size(); i++) x[i] = a[i] - c[i];
    };
    order.prox = [](dpg::Input v, double, dpg::Output y) { // y = the projection of v
        for (size_t i = 0; i < y.size(); i++) y[i] = v[i] > 0 ? v[i] : 0;
    };
    const auto f = dpg::functions::custom(5, fit), g = dpg::functions::custom(4, order);
    const dpg::Result result = dpg::solve(f, g, dpg::operators::differences(5));
    std::printf("%s:", dpg::name(result.status));
    for (double x : result.x) std::printf(" %.3f", x);
    std::printf("\n");
}
