//! The rows for functions and sets of matrices.

use crate::table::{Row, row};
use dpg_prox::functions::{negative_log_det, nuclear_norm};
use dpg_prox::sets::{nuclear_ball, psd_cone, psd_triangle_cone, spectral_ball, spectraplex};

pub fn rows() -> Vec<Row> {
    let rows = [
        row("psd_cone", |d| psd_cone(d.n, 0.0)),
        row("psd_cone with a floor", |d| psd_cone(d.n, d.random.normal())),
        row("psd_triangle_cone", |d| psd_triangle_cone(d.n)),
        row("spectraplex", |d| {
            let floor = d.random.normal();
            spectraplex(d.n, floor, d.n as f64 * (floor + d.nonnegatives(1)[0]))
        }),
        row("negative_log_det", |d| negative_log_det(d.n, d.positives(1)[0])),
        row("nuclear_norm, wide", |d| nuclear_norm(d.n, 2 * d.n + 1, d.positives(1)[0])),
        row("nuclear_norm, tall", |d| nuclear_norm(d.n + 2, d.n, d.nonnegatives(1)[0])),
        row("nuclear_ball", |d| nuclear_ball(d.n, 3, d.nonnegatives(1)[0])),
        row("spectral_ball", |d| spectral_ball(3, d.n, d.nonnegatives(1)[0])),
    ];
    rows.map(|row| row.sizes(&[0, 1, 2, 3, 9])).into()
}
