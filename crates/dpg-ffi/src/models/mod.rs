//! The ready models. Each gives an ordinary problem.

mod options;

mod constrained;

mod fitting;

mod control;
