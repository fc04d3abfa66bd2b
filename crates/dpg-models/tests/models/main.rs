//! Each model against Clarabel or a closed form.

mod conic;
mod control;
mod correlation;
mod norms;
mod oracle;
mod prices;
mod programs;
mod sets;
