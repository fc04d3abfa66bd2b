// Runs the statements of docs/cpp.md, in order.
#include <dpg.hpp>

#include <Eigen/Core>
#include <cassert>
#include <cmath>
#include <iostream>

int main() {
#include "statements.inc"
}
