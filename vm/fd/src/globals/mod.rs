//! Global constraints.

use crate::{Outcome, Store, Var};

/// A global constraint in declarative form.
#[derive(Clone, Debug)]
pub enum Global {}

impl Global {
    /// Adds the constraint's propagators to the store.
    pub(crate) fn post(self, _store: &mut Store) -> Outcome {
        match self {}
    }

    /// Replaces each occurrence of a variable by its image.
    pub(crate) fn map_vars(&mut self, _image: &mut dyn FnMut(Var) -> Var) {
        match *self {}
    }
}
