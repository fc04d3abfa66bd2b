// libdpg for C++17: minimize f(x) + g(Ax) for convex f and g. Link with libdpg.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// dpg_function_NAME is dpg::functions::NAME, and likewise for sets, operators and models. A failed
// call throws dpg::Error, or what a callback threw. Nothing in dpg::detail is for users.
#ifndef DPG_HPP
#define DPG_HPP

#include "dpg/callbacks.hpp"
#include "dpg/generated/catalogue.hpp"
#include "dpg/solver.hpp"

#endif
