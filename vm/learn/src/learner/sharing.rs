//! Short clauses, passed between learners of the same model.

use super::Learner;
use crate::engine::clauses::Merit;
use crate::terms::{Atom, Side};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A bound in the kernel's own terms, which are the same in every learner of one model.
pub type SharedBound = (u32, i64);

const SHARED_MERIT: Merit = Merit { glue: 2, lives: 2 };

impl Learner {
    /// Learners may share clauses and bounds if this is the same for them.
    pub fn digest(&self) -> u64 {
        let model = &self.presolved.model;
        let mut hasher = DefaultHasher::new();
        (self.loaded_vars, &model.domains, model.objective).hash(&mut hasher);
        model.constraints.iter().for_each(|entry| entry.constraint.hash(&mut hasher));
        hasher.finish()
    }

    /// The short clauses learnt since the last call. They rest on all that this learner was told to require.
    pub fn take_clauses(&mut self) -> Vec<Vec<SharedBound>> {
        if self.has_overflowed() {
            return Vec::new();
        }
        let clauses = std::mem::take(&mut self.search.short_clauses).into_iter();
        let common = clauses.filter(|clause| clause.iter().all(|atom| atom.side.var() < self.loaded_vars));
        common.map(|clause| clause.iter().map(|atom| (atom.side.0, atom.bound)).collect()).collect()
    }

    /// Adds another learner's clauses. One that cannot be of this model is ignored.
    pub fn give_clauses(&mut self, clauses: &[Vec<SharedBound>]) {
        let sides = 2 * self.loaded_vars;
        let is_known = |&(side, bound): &SharedBound| {
            (side as usize) < sides && bound.unsigned_abs() <= dml_model::LARGEST as u64
        };
        for clause in clauses.iter().filter(|clause| clause.iter().all(is_known)) {
            self.at_root(|loader| {
                let lit = |&(side, bound): &SharedBound| {
                    loader.engine.state.disposable_lit(Atom { side: Side(side), bound })
                };
                let lits: Vec<_> = clause.iter().map(lit).collect();
                loader.engine.add_clause_as(&lits, SHARED_MERIT)
            });
        }
    }
}
