//! Constraints that the model lacks, and that the caller runs when it is asked to.

use super::Learner;
use crate::propagators::consultant::{Consultant, Interest, Watched};
use dml_model::{Domain, Lit, Var};
use rustc_hash::FxHashMap;

/// A variable with more values than this only has its bounds narrowed.
const MOST_VALUES: u64 = 1000;

impl Learner {
    /// Names the variables of each such constraint, once. From then on a search may pause with a
    /// [`question`](Learner::question). The caller still has to check each solution.
    pub fn watch(&mut self, constraints: &[(Interest, Vec<Var>)]) {
        let (mut places, mut vars, mut groups) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (group, (interest, members)) in constraints.iter().enumerate() {
            let mut place_of = |&var: &Var| {
                let place = *places.entry(var).or_insert(vars.len());
                vars.resize_with(vars.len().max(place + 1), || (var, self.inner(var), Vec::new()));
                vars[place].2.push(group);
                place
            };
            groups.push((*interest, members.iter().map(&mut place_of).collect()));
        }
        self.search.consultant = self.at_root(|loader| {
            let mut watched = Vec::new();
            for (var, inner, groups) in vars {
                let view = loader.view(inner)?;
                let values = if loader.size(view) <= MOST_VALUES { loader.values(view) } else { Vec::new() };
                let equals = values.into_iter().map(|value| Ok((value, loader.equal(view, value)?)));
                watched.push(Watched { var, view, equals: equals.collect::<Result<_, _>>()?, groups });
            }
            let consultant = Consultant::new(watched, groups);
            let subscriptions = consultant.subscriptions(&loader.engine.state);
            Ok(loader.engine.add_propagator(consultant, subscriptions))
        });
    }

    /// After a pause: facts whose consequences the search is waiting to hear.
    pub fn question(&mut self) -> Option<&[Lit]> {
        self.search.question()
    }

    /// Gives the domains that follow from the question's facts and the model alone, or `None` if they cannot hold.
    pub fn answer(&mut self, domains: Option<&dyn Fn(Var) -> Domain>) {
        let Some(id) = self.search.consultant else { return };
        if let Some((consultant, state)) = self.search.engine.propagator_mut::<Consultant>(id) {
            consultant.answer(state, domains);
            self.search.engine.wake(id);
        }
    }
}
