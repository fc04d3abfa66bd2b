//! What a function can do, and what is known about it.

bitflags::bitflags! {
    /// The operations that a function offers and the properties that methods may rely on.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Abilities: u32 {
        /// Offers `value` and `contains`.
        const VALUE = 1;
        /// Offers `prox` and `decompose`.
        const PROX = 1 << 1;
        /// Offers `argmin`: f(x) + c'x has a minimizer for every c.
        const ARGMIN = 1 << 2;
        /// Offers `gradient`, which is Lipschitz.
        const GRADIENT = 1 << 3;
        /// Offers `conjugate_value` and `conjugate_contains`.
        const CONJUGATE_VALUE = 1 << 4;
        /// Strongly convex, though the modulus may be unknown.
        const STRONGLY_CONVEX = 1 << 5;
        /// Finite everywhere.
        const FINITE = 1 << 6;
        /// The indicator of a set: 0 on it, infinite off it.
        const SET = 1 << 7;
        /// A sum of functions of one entry each.
        #[doc(hidden)]
        const ENTRYWISE = 1 << 8;
        /// Equal to ½x'Px + q'x + Σ penaltyᵢ(xᵢ) up to a constant; offers `hessian`, `write_linear`
        /// and `write_penalties`. Second-order methods need this.
        #[doc(hidden)]
        const PIECEWISE = 1 << 9;
        /// [`Self::PIECEWISE`] with no penalties, so that `argmin` and `gradient` are affine.
        #[doc(hidden)]
        const QUADRATIC = 1 << 10;
        /// May be evaluated on any thread, several at once.
        const THREAD_SAFE = 1 << 11;
        /// A [`Self::SET`] that is a cone, whatever updates it gets.
        const CONE = 1 << 12;
        /// Equal to the terms of [`Self::PIECEWISE`] plus some cones. Every piecewise function is.
        #[doc(hidden)]
        const CONIC = 1 << 13;
        /// Holds no callback: its data change only by an update, and its groups are as it states.
        #[doc(hidden)]
        const BUILT_IN = 1 << 14;
        /// Its `prox_each` takes any steps, also for entries that it couples.
        #[doc(hidden)]
        const WEIGHTED_PROX = 1 << 15;
        /// Offers `prox_derivative`.
        #[doc(hidden)]
        const PROX_DERIVATIVE = 1 << 16;
        /// Offers `argmin_derivative`, so its `argmin` is continuous.
        #[doc(hidden)]
        const ARGMIN_DERIVATIVE = 1 << 17;
    }
}

impl Abilities {
    /// What every function of the catalogue with a closed-form conjugate has.
    pub(crate) const STANDARD: Self = Self::VALUE
        .union(Self::PROX)
        .union(Self::CONJUGATE_VALUE)
        .union(Self::THREAD_SAFE)
        .union(Self::BUILT_IN)
        .union(Self::PROX_DERIVATIVE);

    /// What a strongly convex function of the catalogue has, beyond [`Self::STANDARD`].
    pub(crate) const DEFINITE: Self =
        Self::ARGMIN.union(Self::ARGMIN_DERIVATIVE).union(Self::STRONGLY_CONVEX);

    /// What every convex quadratic has, beyond [`Self::STANDARD`].
    pub(crate) const ANY_QUADRATIC: Self =
        Self::GRADIENT.union(Self::FINITE).union(Self::PIECEWISE).union(Self::QUADRATIC);

    /// `self` if `condition` holds, and nothing otherwise.
    #[doc(hidden)]
    pub const fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}
