//! What the ranks compare before they work together.

use super::link::fingerprint;
use super::{Axis, Ranks};
use crate::point::Start;
use crate::scaling::components::with_row;
use crate::terms::{Terms, is_costly};
use crate::{Method, Problem, Settings, Term};
use dpg_linalg::{Error, Matrix, Result, rounding};
use dpg_operator::Operator;
use dpg_prox::rules::separable_sum;
use dpg_prox::{Abilities, Update};

/// Room in a frame for the scalars behind a vector, and for each rank's values in a comparison.
const MOST_SCALARS: usize = 256;
const MOST_GATHERED: usize = 9;

/// The whole problem, as far as choices depend on it.
#[derive(Clone, Copy)]
pub(crate) struct Whole {
    /// What f and g can do on every rank.
    pub f: Abilities,
    pub g: Abilities,
    pub n: usize,
    pub m: usize,
    /// The entries of A, as far as they are known.
    pub entries: usize,
    /// The blocks of A that are not empty, if each of them is the identity; otherwise 0.
    pub identities: usize,
    /// What a choice of method needs to know of the ranks; `None` on one machine.
    pub census: Option<Census>,
}

/// The most that any rank has, of each figure.
#[derive(Clone, Copy)]
pub(crate) struct Census {
    pub ranks: usize,
    /// The length of the split side, and the entries of A. A hidden block counts as dense.
    pub length: f64,
    pub entries: f64,
    /// Whether f or g decomposes a matrix.
    pub is_costly: bool,
}

/// An update of one block of a term, if there is one.
type Change<'a> = Option<(Term, usize, Update<'a>)>;

/// How a compared number reads in a message.
type Show = fn(f64) -> String;
const COUNT: Show = |count| format!("{count}");
const NUMBER: Show = |number| format!("{number:?}");
const FLAG: Show = |flag| format!("{}", flag != 0.0);

impl Ranks {
    /// Compares the ranks' problems. A function of no entries gives way to one that can do
    /// everything, so that a rank without data restricts nobody.
    pub fn survey(&self, problem: &mut Problem) -> Result<Whole> {
        let (n, m) = (problem.primal_size(), problem.dual_size());
        let entries = problem.a.entry_count().unwrap_or(0);
        if !self.is_distributed() {
            let (f, g, identities) =
                (Abilities::all(), Abilities::all(), problem.a.is_identity().into());
            return Ok(Whole { f, g, n, m, entries, identities, census: None });
        }
        self.count_off()?;
        let by_terms = self.split(Axis::Rows);
        let (own, shared, name) = match by_terms {
            true => (&mut problem.g, n, "the number of variables"),
            false => (&mut problem.f, m, "the number of rows"),
        };
        if own.dimension() == 0 {
            *own = separable_sum(&[])?;
        }
        self.compare(
            Error::InvalidArgument,
            [("the layout", by_terms.into(), |terms| {
                if terms != 0.0 { "by terms" } else { "by variables" }.into()
            })],
        )?;
        self.compare(Error::SizeMismatch, [(name, shared as f64, COUNT)])?;

        let (length, is_identity) = (n + m - shared, is_identity(&problem.a));
        let counts = [length, entries, is_identity.into(), (length > 0 && !is_identity).into()];
        let side = self.shared().other();
        let [total, entries, identities, others] =
            self.sums(side, counts.map(|count| count as f64))?.map(|count| count as usize);
        let (n, m) = if by_terms { (n, total) } else { (total, m) };
        let identities = if others == 0 { identities } else { 0 };
        let mut whole = Whole {
            f: Abilities::all(),
            g: Abilities::all(),
            n,
            m,
            entries,
            identities,
            census: None,
        };

        let mut link = self.link();
        let mut census = Census { ranks: link.size, length: 0.0, entries: 0.0, is_costly: false };
        link.reserve((2 * shared + MOST_SCALARS).max(MOST_GATHERED * census.ranks))?;
        let [f, g] = [&problem.f, &problem.g].map(|function| function.abilities().bits().into());
        let entries = problem.a.entry_count().unwrap_or(length.saturating_mul(shared)) as f64;
        let is_costly = is_costly(&problem.f) || is_costly(&problem.g);
        let own = [f, g, length as f64, entries, is_costly.into(), rounding::signature().into()];
        let all = link.gather(own)?;
        for &[f, g, length, entries, is_costly, _] in all {
            whole.f &= Abilities::from_bits_retain(f as u32);
            whole.g &= Abilities::from_bits_retain(g as u32);
            (census.length, census.entries) =
                (census.length.max(length), census.entries.max(entries));
            census.is_costly |= is_costly != 0.0;
        }
        link.is_mixed = all.iter().any(|other| other.last() != own.last());
        link.expect_vectors_of(shared);
        whole.census = Some(census);
        Ok(whole)
    }

    fn count_off(&self) -> Result<()> {
        let mut link = self.link();
        let claims = link.gather([1.0])?;
        let Some(rank) = claims.iter().position(|&[count]| count != 1.0) else { return Ok(()) };
        let message = format!("{} ranks have the number {rank}; expected 1", claims[rank][0]);
        Err(link.end(Error::InvalidArgument(message)))
    }

    /// The time limit and the progress period are each rank's own.
    pub fn compare_settings(&self, settings: &Settings) -> Result<()> {
        if !self.is_distributed() {
            return Ok(());
        }
        let method = Method::ALL.iter().position(|&method| method == settings.method).unwrap_or(0);
        let method_name: Show = |index| {
            Method::ALL.get(index as usize).map_or("unknown", |method| method.name()).into()
        };
        self.compare::<MOST_GATHERED>(
            Error::InvalidArgument,
            [
                ("tol", settings.tol, NUMBER),
                ("max_iterations", settings.max_iterations as f64, COUNT),
                ("method", method as f64, method_name),
                ("step", settings.step.unwrap_or(0.0), NUMBER),
                ("step_rule", (settings.step_rule as u8).into(), COUNT),
                ("restart", settings.restart.into(), FLAG),
                ("scaling", settings.scaling.into(), FLAG),
                ("threads", settings.threads as f64, COUNT),
                ("check_interval", settings.check_interval as f64, COUNT),
            ],
        )
    }

    /// Whether the ranks give x and z. One that has no entries of a vector goes with the others.
    pub fn compare_starts(&self, start: Start, [n, m]: [usize; 2]) -> Result<[bool; 2]> {
        let mut given = [start.x.is_some(), start.z.is_some()];
        if !self.is_distributed() {
            return Ok(given);
        }
        let (own, length, shared, name) = match self.split(Axis::Rows) {
            true => (1, m, start.x, "the hash of the shared x"),
            false => (0, n, start.z, "the hash of the shared z"),
        };
        let anywhere = self.max_anywhere(given[own].into())? > 0.0;
        given[own] |= anywhere && length == 0;
        self.compare(
            Error::InvalidArgument,
            [
                ("whether x is given", given[0].into(), FLAG),
                ("whether z is given", given[1].into(), FLAG),
                (name, hash(&[shared.unwrap_or_default()]), COUNT),
            ],
        )?;
        Ok(given)
    }

    /// Returns the change for this rank to make, once it has worked on a copy on every rank. A
    /// rank without data has nothing of its own to change.
    #[inline]
    pub fn rehearse<'a>(&self, terms: &Terms, change: Change<'a>) -> Result<Change<'a>> {
        if !self.is_distributed() {
            return Ok(change);
        }
        let function = |term| if term == Term::F { &terms.f } else { &terms.g }.function();
        // A rank with no part of a term may still send it an empty update.
        let change = change.filter(|&(term, _, update)| {
            self.share(term)
                || function(term).dimension() > 0
                || !matches!(contents(update), (_, [], []))
        });
        if let Some((term, block, update)) = change {
            function(term).clone().update_block(block, update)?;
        }
        self.compare_updates(change)?;
        Ok(change)
    }

    /// Whether `term` is the function that all ranks hold.
    fn share(&self, term: Term) -> bool {
        !self.split(if term == Term::F { Axis::Columns } else { Axis::Rows })
    }

    /// A change of the shared function must be the same on all ranks.
    fn compare_updates(&self, change: Change) -> Result<()> {
        let shared = change.filter(|&(term, ..)| self.share(term));
        let hash = shared.map_or(0.0, |(_, block, update)| {
            let (kind, first, second) = contents(update);
            hash(&[&[kind, block as f64], first, second])
        });
        self.compare(
            Error::InvalidArgument,
            [
                ("whether the shared function is updated", shared.is_some().into(), FLAG),
                ("the hash of the update of the shared function", hash, COUNT),
            ],
        )
    }

    /// Refuses the first value that differs between ranks.
    fn compare<const K: usize>(
        &self,
        kind: fn(String) -> Error,
        values: [(&str, f64, Show); K],
    ) -> Result<()> {
        let mut link = self.link();
        let all = link.gather(values.map(|(_, value, _)| value))?;
        let difference = values.iter().enumerate().find_map(|(k, (name, _, show))| {
            let rank = all.iter().position(|other| other[k] != all[0][k])?;
            let (first, other) = (show(all[0][k]), show(all[rank][k]));
            Some(format!(
                "{name} is {first} on rank 0 and {other} on rank {rank}; expected the same"
            ))
        });
        difference.map_or(Ok(()), |message| Err(link.end(kind(message))))
    }
}

/// Whether A is the identity, as an operator or written out.
fn is_identity(a: &Operator) -> bool {
    let has_unit_row = |matrix: &Matrix, i| {
        with_row(matrix, i, |row| row.filter(|entry| entry.1 != 0.0).eq([(i, 1.0)]))
    };
    let is_written = |matrix: &Matrix| (0..a.rows()).all(|i| has_unit_row(matrix, i));
    a.is_identity()
        || (a.rows() == a.cols() && !a.is_changing() && a.as_matrix().is_some_and(is_written))
}

/// An integer that a float holds exactly.
fn hash(vectors: &[&[f64]]) -> f64 {
    let mix = |hash: u64, vector: &&[f64]| {
        (hash.rotate_left(29) ^ fingerprint(vector)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (vectors.iter().fold(0, mix) >> 11) as f64
}

/// A number for the kind of an update, and its arrays.
fn contents(update: Update<'_>) -> (f64, &[f64], &[f64]) {
    match update {
        Update::Linear(q) => (1.0, q, &[]),
        Update::Center(center) => (2.0, center, &[]),
        Update::Bounds(lo, hi) => (3.0, lo, hi),
        Update::RightHandSide(b) => (4.0, b, &[]),
        Update::Weights(weights) => (5.0, weights, &[]),
        _ => (6.0, &[], &[]),
    }
}
