//! Each model against Clarabel or a closed form.

mod clustering;
mod conic;
mod control;
mod correlation;
mod denoising;
mod new_values;
mod norms;
mod oracle;
mod prices;
mod programs;
mod sets;
mod total_variation;
