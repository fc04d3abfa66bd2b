//! A block problem, built piece by piece.

use crate::base::handles::{Cost, Handle};
use crate::base::pointers::{exclusive, reference};
use crate::base::{answer, attempt, build, dpg_error, free};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use ::dpg_operator::Block;
use dpg_core::Problem;
use dpg_linalg::{Error, Result, fail, memory};
use dpg_prox::Function;

/// The pieces of: minimize sum_j f_j(x_j) + sum_i g_i(sum_j A_ij x_j).
#[derive(Default)]
pub struct dpg_blocks {
    f: Pieces<Function>,
    g: Pieces<Function>,
    a: Pieces<Block>,
}

struct Pieces<T> {
    values: Vec<T>,
    costs: Vec<Cost>,
}

impl<T> Default for Pieces<T> {
    fn default() -> Self {
        Self { values: Vec::new(), costs: Vec::new() }
    }
}

impl<T: Clone> Pieces<T> {
    fn push(&mut self, (value, cost): (&T, Cost)) -> Result<()> {
        let room = self.values.try_reserve(1).and(self.costs.try_reserve(1));
        room.map_err(|_| Error::OutOfMemory("cannot add a block".into()))?;
        self.values.push(value.clone());
        self.costs.push(cost);
        Ok(())
    }
}

impl Pieces<Function> {
    fn dimension(&self, (index, k): (&str, usize), term: &str) -> Result<usize> {
        let Some(function) = self.values.get(k) else {
            let count = self.values.len();
            fail!(InvalidArgument, "{index} is {k}; expected below {count}, the {term}'s added");
        };
        Ok(function.dimension())
    }
}

/// An empty collection of blocks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_blocks_new(out: *mut *mut dpg_blocks) -> dpg_error {
    answer("out", out, || Ok(Box::into_raw(Box::default())))
}

/// Frees a collection of blocks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_blocks_free(blocks: *mut dpg_blocks) {
    free(blocks);
}

/// Adds the next f_j, and with it the variables x_j. The first has j = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_blocks_add_f(
    blocks: *mut dpg_blocks,
    f: *const dpg_function,
) -> dpg_error {
    attempt(|| exclusive("blocks", blocks)?.f.push(reference("f", f)?.open()))
}

/// Adds the next g_i. The first has i = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_blocks_add_g(
    blocks: *mut dpg_blocks,
    g: *const dpg_function,
) -> dpg_error {
    attempt(|| exclusive("blocks", blocks)?.g.push(reference("g", g)?.open()))
}

/// Adds A to A_ij, which starts as zero. g_i and f_j must have been added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_blocks_add_operator(
    blocks: *mut dpg_blocks,
    i: usize,
    j: usize,
    A: *const dpg_operator,
) -> dpg_error {
    attempt(|| {
        let (blocks, (A, cost)) = (exclusive("blocks", blocks)?, reference("A", A)?.open());
        let (m, n) = (blocks.g.dimension(("i", i), "g")?, blocks.f.dimension(("j", j), "f")?);
        let (rows, cols) = (A.rows(), A.cols());
        if (rows, cols) != (m, n) {
            fail!(SizeMismatch, "A is {rows} x {cols}; expected {m} x {n}, for g_{i} and f_{j}");
        }
        blocks.a.push((&Block { row: i, col: j, operator: A.clone() }, cost))
    })
}

/// The problem of the blocks added so far. Its x, y and z are their blocks one after another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_blocks(
    blocks: *const dpg_blocks,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let dpg_blocks { f, g, a } = reference("blocks", blocks)?;
        with.inherit(memory::collect(f.costs.iter().chain(&g.costs).chain(&a.costs).copied())?);
        Problem::blocks(&f.values, &g.values, &a.values)
    })
}
