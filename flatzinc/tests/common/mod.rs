//! Enumerating the solutions of a FlatZinc model.
#![allow(dead_code, reason = "each test binary uses a part")]

use dml_fd::{Halt, Store};
use dml_flatzinc::{Model, Plan};

/// The values of the outputs in each solution, sorted.
pub fn solutions(source: &str) -> Vec<Vec<i64>> {
    let model = Model::read(source.as_bytes()).unwrap_or_else(|error| panic!("{error} in {source}"));
    let mut root = Store::default();
    let Some(posted) = model.post(&mut root, Plan { enumerate: true, ..Plan::default() }).unwrap() else {
        return Vec::new();
    };
    let (mut open, mut found) = (vec![root], Vec::new());
    while let Some(mut store) = open.pop() {
        match store.propagate().map(|()| store.next_decision()) {
            Err(halt) => assert_eq!(halt, Halt::Failed),
            Ok(Some(decision)) => open.extend([decision, decision.negated()].map(|side| {
                let mut child = store.clone();
                let _ = child.commit(side);
                child
            })),
            Ok(None) if store.witness(&Default::default()).is_ok() => {
                found.push(posted.outputs.iter().map(|&var| store.min(var)).collect());
            }
            Ok(None) => {}
        }
    }
    found.sort();
    found
}

pub fn printed(source: &str) -> Vec<String> {
    let model = Model::read(source.as_bytes()).unwrap();
    solutions(source).into_iter().map(|values| model.layout().show(values)).collect()
}
