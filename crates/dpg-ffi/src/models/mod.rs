//! The ready models. Each gives an ordinary problem.

mod constrained;

mod fitting;

mod control;
