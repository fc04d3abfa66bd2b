// Share two links among three flows with the utility -w/x, which the catalogue lacks.
#include <cmath>
#include <cstdio>
#include <dpg.hpp>

int main() {
    const double weight[] = {1, 1, 1};
    dpg::FunctionCallbacks cost;
    cost.argmin = [&](dpg::Input price, dpg::Output rate) { // argmin w/x + price x
        for (size_t i = 0; i < rate.size(); i++) {
            if (price[i] <= 0) throw dpg::NoMinimizer{}; // A free link draws endless traffic.
            rate[i] = std::sqrt(weight[i] / price[i]);
        }
    };
    // The first flow crosses both links.
    const dpg::Operator routes = dpg::operators::dense(2, 3, {1, 1, 0, 1, 0, 1});
    const dpg::Result result =
        dpg::solve(dpg::functions::custom(3, cost), dpg::sets::at_most({1, 1}), routes);
    std::printf("%s:", dpg::name(result.status));
    for (double x : result.x) std::printf(" %.3f", x);
    std::printf("\n%s\n", result.advice);
}
