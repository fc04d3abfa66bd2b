//! That "solved", "infeasible" and "unbounded" are never said wrongly.

mod campaign;
mod case;
mod catalogue;
mod change;
mod plant;
mod referee;
mod small;

#[path = "../solver/arrays.rs"]
mod arrays;
#[allow(dead_code)]
#[path = "../../../dpg-prox/tests/catalogue/functions.rs"]
mod functions;
#[path = "../solver/opaque.rs"]
mod opaque;
#[allow(dead_code)]
#[path = "../../../dpg-prox/tests/catalogue/sets.rs"]
mod sets;
#[allow(dead_code)]
#[path = "../../../dpg-prox/tests/catalogue/spectral.rs"]
mod spectral;
#[allow(dead_code)]
#[path = "../../../dpg-prox/tests/catalogue/table.rs"]
mod table;
