//! The interior point. Piecewise linear-quadratic f and g follow a path of their own, which ends in
//! an exact finish. Where that leads nowhere, and for all cones, a homogeneous embedding follows.

pub mod banded_dual;
mod conic;
mod mehrotra;
mod piecewise;
mod tiles;

pub(super) use piecewise::narrow_width;

use super::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Term};
use conic::Conic;
use dpg_linalg::{Error, Result};
use dpg_prox::Abilities;
use piecewise::Piecewise;

pub(super) fn is_piecewise(terms: &Terms) -> bool {
    terms.f_has(Abilities::PIECEWISE) && terms.g_has(Abilities::PIECEWISE | Abilities::ENTRYWISE)
}

pub(super) fn new(terms: &mut Terms) -> Result<Box<dyn Iteration>> {
    if !is_piecewise(terms) {
        return Ok(Box::new(Conic::new(terms)?));
    }
    Ok(Box::new(WithFallback {
        piecewise: Piecewise::new(terms)?,
        conic: None,
        has_fallen_back: false,
    }))
}

/// The embedding is set up when a solve first needs it.
struct WithFallback {
    piecewise: Piecewise,
    conic: Option<Box<Conic>>,
    has_fallen_back: bool,
}

impl WithFallback {
    fn active(&mut self) -> &mut dyn Iteration {
        match &mut self.conic {
            Some(conic) if self.has_fallen_back => &mut **conic,
            _ => &mut self.piecewise,
        }
    }

    fn fallback(&self) -> Option<&Conic> {
        self.conic.as_deref().filter(|_| self.has_fallen_back)
    }
}

impl Iteration for WithFallback {
    fn method(&self) -> Method {
        Method::InteriorPoint
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.has_fallen_back = false;
        self.piecewise.start(terms, start)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        self.active().step(terms, goal)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        self.active().candidate(terms, point)
    }

    fn reload(&mut self, terms: &Terms, changed: Term) -> Result<bool> {
        (self.conic, self.has_fallen_back) = (None, false);
        self.piecewise.reload(terms, changed)
    }

    fn counts(&self) -> Counts {
        self.piecewise.counts() + self.fallback().map(Conic::counts).unwrap_or_default()
    }

    fn check_spacing(&self) -> usize {
        self.fallback().map_or(self.piecewise.check_spacing(), Conic::check_spacing)
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        self.active().dual_ray(out)
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        self.active().primal_ray(out)
    }

    fn move_on(
        &mut self,
        terms: &mut Terms,
        start: Start,
        _: Option<&Point>,
        _: f64,
        exhausted: bool,
    ) -> Result<bool> {
        if !exhausted {
            return Ok(false);
        } else if self.has_fallen_back {
            self.has_fallen_back = !self.piecewise.widen(terms)?;
            return Ok(!self.has_fallen_back);
        } else if self.piecewise.is_widened() {
            return Ok(false);
        } else if self.piecewise.rescale(terms)? {
            return Ok(true);
        }
        if self.conic.is_none() {
            self.conic = match Conic::new(terms) {
                Err(Error::OutOfMemory(_) | Error::TooLarge(_)) => return Ok(false),
                conic => Some(Box::new(conic?)),
            };
        }
        self.has_fallen_back = true;
        self.active().start(terms, start).map(|()| true)
    }
}

/// The lowest decile of the costs other than 0. It reorders them.
fn gentle_cost(costs: &mut [f64]) -> Option<f64> {
    let zeros = costs.iter().filter(|&&cost| cost == 0.0).count();
    let rank = Some(zeros + (costs.len() - zeros) / 10).filter(|&rank| rank < costs.len())?;
    Some(*costs.select_nth_unstable_by(rank, f64::total_cmp).1)
}
