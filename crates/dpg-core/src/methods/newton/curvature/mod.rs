//! The maps of f and g that Newton's method differentiates, and their Jacobians in cheap form.

mod groups;
mod jacobian;
mod map;
mod probing;
mod response;
mod root;

pub(super) use map::Kind;
pub(super) use response::{Derivative, Response};
pub(super) use root::Root;
pub(super) use {
    groups::{Groups, indices},
    jacobian::Jacobian,
};
