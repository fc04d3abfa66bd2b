//! Total variation and convex clustering.

mod clustering;
mod oracle;
mod total_variation;
