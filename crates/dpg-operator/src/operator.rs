//! The operator trait, its shared handle, and the handle paired with a workspace.

use dpg_linalg::{
    Entries, Matrix, Nesting, Random, Result, Schedule, SeparableArgmin, Threads, Workspace, check,
    fail, memory, vector,
};
use std::any::Any;
use std::sync::Arc;

/// The power of each entry in [`LinearMap::row_sums`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Power {
    /// |Aᵢⱼ|.
    Absolute,
    /// Aᵢⱼ².
    Square,
}

impl Power {
    #[inline(always)]
    pub(crate) fn of(self, entry: f64) -> f64 {
        match self {
            Self::Absolute => entry.abs(),
            Self::Square => entry * entry,
        }
    }
}

/// A linear map from `cols` numbers to `rows` numbers.
///
/// Callers pass slices of the right lengths and a workspace from [`LinearMap::workspace`].
/// Outputs may hold anything on entry, NaN too. Products do not allocate.
pub trait LinearMap: Any + Send + Sync {
    /// A short name for messages.
    fn name(&self) -> &'static str;

    /// The length of Ax.
    fn rows(&self) -> usize;

    /// The length of x.
    fn cols(&self) -> usize;

    /// y = Ax.
    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()>;

    /// x = A'z.
    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()>;

    /// The buffers that products need. They may use `threads`.
    fn workspace(&self, _threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::default())
    }

    /// An upper bound on ‖A‖₂, if a useful one is known.
    fn norm_bound(&self) -> Option<f64> {
        None
    }

    /// Writes outᵢ = Σⱼ |Aᵢⱼ|^power · weightsⱼ, for weights ≥ 0, and returns true; or returns
    /// false if that is not cheap.
    #[doc(hidden)]
    fn row_sums(
        &self,
        _power: Power,
        _weights: &[f64],
        _out: &mut [f64],
        _work: &mut Workspace,
    ) -> Result<bool> {
        Ok(false)
    }

    /// [`LinearMap::row_sums`] of the transpose.
    #[doc(hidden)]
    fn column_sums(
        &self,
        _power: Power,
        _weights: &[f64],
        _out: &mut [f64],
        _work: &mut Workspace,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Writes y = Ax for x = argmin f(x) + z'Ax, in one pass that stores neither x nor A'z, and
    /// returns f(x); or returns `None` if there is no such pass.
    #[doc(hidden)]
    fn fused_product(
        &self,
        _z: &[f64],
        _argmin: &dyn SeparableArgmin,
        _y: &mut [f64],
        _work: &mut Workspace,
    ) -> Option<f64> {
        None
    }

    /// About how many entries [`LinearMap::to_matrix`] would store; `None` if it is not offered.
    fn entry_count(&self) -> Option<usize> {
        None
    }

    /// The rough time of a product, counted in entries of a vector sum.
    #[doc(hidden)]
    fn cost(&self) -> usize {
        self.entry_count().map_or(Schedule::UNKNOWN_COST, |entries| entries / 2)
    }

    /// The entries, which methods that factor need.
    fn to_matrix(&self) -> Result<Matrix> {
        fail!(Unsupported, "the operator {} does not give its entries", self.name())
    }

    /// The matrix, if the operator is one as it stands.
    #[doc(hidden)]
    fn as_matrix(&self) -> Option<&Matrix> {
        None
    }

    /// Whether it has room for new values.
    #[doc(hidden)]
    fn is_changing(&self) -> bool {
        false
    }

    /// Takes new values with no allocation; or returns false, and stays as it is.
    #[doc(hidden)]
    fn rewrite(&mut self, _entries: &Entries) -> bool {
        false
    }

    /// The filter t with (Ax)ᵢ = Σₖ tₖ·xᵢ₊ₖ in every row, if there is one.
    #[doc(hidden)]
    fn stencil(&self) -> Option<&[f64]> {
        None
    }

    /// Whether A = I.
    #[doc(hidden)]
    fn is_identity(&self) -> bool {
        false
    }

    /// The operators that this one is composed of.
    #[doc(hidden)]
    fn parts(&self) -> &[Operator] {
        &[]
    }

    /// Whether products may run on any thread, several at once.
    fn is_thread_safe(&self) -> bool {
        self.parts().iter().all(|part| part.is_thread_safe())
    }
}

/// An immutable linear operator. Clones share it.
#[derive(Clone)]
pub struct Operator {
    map: Arc<dyn LinearMap>,
    nesting: Nesting,
}

impl std::fmt::Debug for Operator {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Operator")
            .field("name", &self.name())
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}

impl Operator {
    /// Shares `map`, after checking its size and depth against the library's limits.
    pub fn new(map: impl LinearMap) -> Result<Self> {
        check::dimension("the number of rows", map.rows())?;
        check::dimension("the number of columns", map.cols())?;
        let nesting = Nesting::above(map.parts().iter().map(|part| part.nesting))?;
        Ok(Self { map: Arc::new(map), nesting })
    }

    /// The concrete operator, if it is a `T`.
    #[doc(hidden)]
    pub fn downcast_ref<T: LinearMap>(&self) -> Option<&T> {
        (&*self.map as &dyn Any).downcast_ref()
    }

    /// The operator with a workspace of its own.
    pub fn applicator(&self, threads: &Threads) -> Result<Applicator> {
        Applicator::new(self.clone(), threads)
    }
}

impl std::ops::Deref for Operator {
    type Target = dyn LinearMap;

    fn deref(&self) -> &Self::Target {
        &*self.map
    }
}

/// An [`Operator`] with a workspace, ready to multiply.
pub struct Applicator {
    operator: Operator,
    work: Workspace,
}

impl Applicator {
    /// Makes the workspace of `operator`.
    #[doc(hidden)]
    pub fn new(operator: Operator, threads: &Threads) -> Result<Self> {
        Ok(Self { work: operator.workspace(threads)?, operator })
    }

    /// The operator.
    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    /// y = Ax.
    pub fn apply(&mut self, x: &[f64], y: &mut [f64]) -> Result<()> {
        self.operator.apply(x, y, &mut self.work)
    }

    /// x = A'z.
    pub fn apply_adjoint(&mut self, z: &[f64], x: &mut [f64]) -> Result<()> {
        self.operator.apply_adjoint(z, x, &mut self.work)
    }

    /// See [`LinearMap::rewrite`]. It fails too while the operator is shared.
    #[doc(hidden)]
    pub fn rewrite(&mut self, entries: &Entries) -> bool {
        Arc::get_mut(&mut self.operator.map).is_some_and(|map| map.rewrite(entries))
    }

    /// See [`LinearMap::row_sums`].
    #[doc(hidden)]
    pub fn row_sums(&mut self, power: Power, weights: &[f64], out: &mut [f64]) -> Result<bool> {
        self.operator.row_sums(power, weights, out, &mut self.work)
    }

    /// See [`LinearMap::column_sums`].
    #[doc(hidden)]
    pub fn column_sums(&mut self, power: Power, weights: &[f64], out: &mut [f64]) -> Result<bool> {
        self.operator.column_sums(power, weights, out, &mut self.work)
    }

    /// See [`LinearMap::fused_product`].
    #[doc(hidden)]
    pub fn fused_product(
        &mut self,
        z: &[f64],
        argmin: &dyn SeparableArgmin,
        y: &mut [f64],
    ) -> Option<f64> {
        self.operator.fused_product(z, argmin, y, &mut self.work)
    }

    /// outᵢ = Σⱼ Aᵢⱼ²·weightsⱼ, or else its estimate from products with random vectors.
    /// It allocates in that case, so it belongs to set-up.
    #[doc(hidden)]
    pub fn row_squares(&mut self, weights: &[f64], out: &mut [f64]) -> Result<()> {
        if self.row_sums(Power::Square, weights, out)? {
            return Ok(());
        }
        let (mut probe, mut image) = (memory::zeros(weights.len())?, memory::zeros(out.len())?);
        self.row_squares_in(weights, out, [&mut probe, &mut image])
    }

    /// [`Applicator::row_squares`] with room for a vector and its image.
    #[doc(hidden)]
    pub fn row_squares_in(
        &mut self,
        weights: &[f64],
        out: &mut [f64],
        [probe, image]: [&mut [f64]; 2],
    ) -> Result<()> {
        const PROBES: usize = 16;
        if self.row_sums(Power::Square, weights, out)? {
            return Ok(());
        }
        let mut random = Random::new(0);
        out.fill(0.0);
        for _ in 0..PROBES {
            // Uniform on ±√3 has variance 1, so E (Aξ)ᵢ² is the wanted sum.
            for (probe, weight) in probe.iter_mut().zip(weights) {
                *probe = (3.0 * weight).sqrt() * random.uniform(-1.0, 1.0);
            }
            self.apply(probe, image)?;
            vector::map(out, [image], |sum, [entry]| sum + entry * entry / PROBES as f64);
        }
        Ok(())
    }

    /// Writes A row after row, by products on its shorter side. `spare` is as long as the longer.
    #[doc(hidden)]
    pub fn read_entries(
        &mut self,
        out: &mut [f64],
        [unit, image]: &mut [Vec<f64>; 2],
    ) -> Result<()> {
        let (m, n) = (self.operator.rows(), self.operator.cols());
        unit.fill(0.0);
        for k in 0..n.min(m) {
            unit[k] = 1.0;
            if m <= n {
                self.apply_adjoint(&unit[..m], &mut out[k * n..][..n])?;
            } else {
                self.apply(&unit[..n], image)?;
                (0..m).for_each(|i| out[i * n + k] = image[i]);
            }
            unit[k] = 0.0;
        }
        Ok(())
    }
}
