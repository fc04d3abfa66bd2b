//! A vector in the space of (x, z).

use super::canonical::Canonical;
use dpg_linalg::{Result, memory, vector};

pub(super) struct Pair {
    pub x: Vec<f64>,
    pub z: Vec<f64>,
}

impl Pair {
    pub fn new(problem: &Canonical) -> Result<Self> {
        Ok(Self { x: memory::zeros(problem.q.len())?, z: memory::zeros(problem.rows.count())? })
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.z.copy_from_slice(&other.z);
    }

    pub fn dot(&self, other: &Self) -> f64 {
        vector::dot(&self.x, &other.x) + vector::dot(&self.z, &other.z)
    }

    pub fn add(&mut self, length: f64, other: &Self) {
        vector::axpy(length, &other.x, &mut self.x);
        vector::axpy(length, &other.z, &mut self.z);
    }
}
