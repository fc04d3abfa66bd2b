//! Immutable handles. Each remembers what it cost to build, so that a solver's set-up time covers
//! all the work of the library.

use super::{answer, attempt, dpg_error, pointers};
use dpg_linalg::{Result, memory};
use std::time::{Duration, Instant};

/// The time spent on a handle and its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// Tells apart the costs of different handles.
    started: Instant,
    pub total: Duration,
}

/// An opaque C type around a Rust value.
pub trait Handle {
    type Value;

    fn new(value: Self::Value, cost: Cost) -> Self;
    fn open(&self) -> (&Self::Value, Cost);
}

/// Makes `struct $handle($value, Cost)` a [`Handle`].
macro_rules! handle {
    ($handle:ident, $value:ty) => {
        impl $crate::base::handles::Handle for $handle {
            type Value = $value;

            fn new(value: $value, cost: $crate::base::handles::Cost) -> Self {
                Self(value, cost)
            }

            fn open(&self) -> (&$value, $crate::base::handles::Cost) {
                (&self.0, self.1)
            }
        }
    };
}
pub(crate) use handle;

/// The value behind a handle that is only read.
pub unsafe fn value<'a, H: Handle + 'a>(name: &str, handle: *const H) -> Result<&'a H::Value> {
    Ok(pointers::reference(name, handle)?.open().0)
}

/// Opens the handles that a new one is built from, and adds up their costs.
pub struct Parts {
    started: Instant,
    inherited: Duration,
}

impl Parts {
    pub fn start() -> Self {
        Self { started: Instant::now(), inherited: Duration::ZERO }
    }

    pub unsafe fn get<'a, H: Handle + 'a>(
        &mut self,
        name: &str,
        handle: *const H,
    ) -> Result<&'a H::Value> {
        let (value, cost) = pointers::reference(name, handle)?.open();
        self.inherited = self.inherited.saturating_add(cost.total);
        Ok(value)
    }

    /// An argument that may be NULL.
    pub unsafe fn optional<H: Handle<Value: Clone>>(
        &mut self,
        name: &str,
        handle: *const H,
    ) -> Result<Option<H::Value>> {
        if handle.is_null() { Ok(None) } else { self.get(name, handle).cloned().map(Some) }
    }

    /// The values behind an array of handles.
    pub unsafe fn list<H: Handle<Value: Clone>>(
        &mut self,
        name: &str,
        handles: *const *const H,
        len: usize,
    ) -> Result<Vec<H::Value>> {
        let handles = pointers::slice(name, handles, len)?;
        let (mut values, mut costs) = (memory::reserved(len)?, memory::reserved(len)?);
        for (k, &handle) in handles.iter().enumerate() {
            let indexed = |_| pointers::reference(&format!("{name}[{k}]"), handle);
            let (value, cost) = pointers::reference(name, handle).or_else(indexed)?.open();
            values.push(value.clone());
            costs.push(cost);
        }
        self.inherit(costs);
        Ok(values)
    }

    /// Adds `costs`. A handle that occurs several times was built only once.
    pub fn inherit(&mut self, mut costs: Vec<Cost>) {
        costs.sort_unstable();
        costs.dedup();
        self.inherited =
            costs.iter().fold(self.inherited, |sum, cost| sum.saturating_add(cost.total));
    }

    pub fn cost(&self) -> Cost {
        Cost { started: self.started, total: self.inherited.saturating_add(self.started.elapsed()) }
    }
}

/// The body of a constructor.
pub unsafe fn build<H: Handle>(
    out: *mut *mut H,
    construct: impl FnOnce(&mut Parts) -> Result<H::Value>,
) -> dpg_error {
    answer("out", out, || {
        let mut parts = Parts::start();
        let value = dpg_linalg::cancel::interruptible(|| construct(&mut parts))?;
        Ok(Box::into_raw(Box::new(H::new(value, parts.cost()))))
    })
}

/// The body of a `_free`.
pub unsafe fn free<H>(handle: *mut H) {
    if !handle.is_null() {
        attempt(|| {
            drop(Box::from_raw(handle));
            Ok(())
        });
    }
}
