//! The mutable half of an immutable, shared object.

use std::any::Any;

/// Buffers and caches that a function or an operator makes once for each of its users, so that
/// evaluating it needs neither a lock nor an allocation.
#[derive(Default)]
pub struct Workspace(Option<Box<dyn Any + Send>>);

impl Workspace {
    /// A workspace that holds `state`.
    pub fn new<T: Any + Send>(state: T) -> Self {
        Self(Some(Box::new(state)))
    }

    /// The state that [`Workspace::new`] stored.
    ///
    /// # Panics
    /// If the workspace was made by another kind of object.
    pub fn get<T: Any>(&mut self) -> &mut T {
        let state = self.0.as_mut().and_then(|state| state.downcast_mut());
        state.expect("a workspace is used only with the object that made it")
    }
}
