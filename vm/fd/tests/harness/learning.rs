//! Checks that a store's model, presolved and loaded in the learning kernel, has the store's solutions.

use dml_fd::{Export, ExportError, Store, Var};
use dml_learn::{Answer, Learner};
use dml_model::Relation;

/// Listing more solutions than this would make the tests slow.
const MOST_SOLUTIONS: usize = 300;

#[track_caller]
pub fn verify(store: &mut Store, vars: &[Var], expected: &[Vec<i64>]) {
    let model = match store.export() {
        Ok(export) => export.model,
        Err(problem) => return assert_eq!(problem, ExportError::TooLarge),
    };
    let vars: Vec<_> = vars.iter().map(|&var| Export::image(var)).collect();
    let (mut learner, mut found) = (Learner::new(model.clone()), 0);
    learner.check(None);
    while found < MOST_SOLUTIONS && learner.next(&[], u64::MAX) == Answer::Found {
        let values: Vec<i64> = vars.iter().map(|&var| learner.value(var)).collect();
        assert!(expected.binary_search(&values).is_ok(), "the learner accepts {values:?} in {model:?}");
        let differs = vars.iter().zip(values).map(|(var, value)| var.is(Relation::Ne, value));
        learner.require(&differs.collect::<Vec<_>>());
        found += 1;
    }
    assert!(learner.faults().is_empty(), "{:?}", learner.faults());
    if !learner.has_overflowed() {
        assert_eq!(found, expected.len().min(MOST_SOLUTIONS), "the learner loses solutions of {model:?}");
    }
}
