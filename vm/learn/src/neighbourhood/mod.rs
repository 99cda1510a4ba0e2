//! Neighbourhoods that come from a model's structure: what to free of a solution, and what to keep.

mod graph;
mod schedule;

use crate::load::Names;
use crate::search::focus::Kept;
use crate::state::State;
use dml_model::{Constraint, Model, Random, Select, Var, View};
use graph::Graph;
use schedule::Schedule;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbourhood {
    /// Any decisions.
    Random,
    /// A few runs of decisions that were stated one after the other, such as rows of a table.
    Runs,
    /// Decisions that constraints join to one of them.
    Connected,
    /// The decisions of some constraints.
    Constraints,
    /// The decisions that have one of some values, such as the items of a few bins.
    Values,
    /// The decisions behind terms of the cost that could be less.
    Costly,
    /// Some tasks. The others keep their order.
    Tasks,
    /// The tasks in a span of time. The others keep their order.
    Window,
    /// A few stretches of a route.
    Route,
    /// The decisions on which the linear relaxation disagrees with the solution.
    Relaxation,
}

/// Something to keep, in the model's terms.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Value(Var, i64),
    /// `to >= from + gap`.
    Order {
        from: Var,
        to: Var,
        gap: i64,
    },
}

impl Part {
    pub fn in_kernel(self, names: &Names, state: &State) -> Option<Kept> {
        let side = |var: Var| names.existing_view(var).map(|view| view.side).filter(|&side| side.var() != 0);
        match self {
            Part::Value(var, value) => match names.existing_lit(var) {
                Some(lit) => Some(Kept::Atom(state.atom(lit.signed(value == 1)))),
                None => Some(Kept::Value(side(var)?, value)),
            },
            Part::Order { from, to, gap } => Some(Kept::Order { from: side(from)?, to: side(to)?, gap }),
        }
    }
}

/// What is worked out once for a model.
pub(crate) struct Structure {
    /// The variables whose values are kept or freed.
    pub decisions: Vec<Var>,
    /// For each variable its place among the decisions.
    places: Vec<Option<u32>>,
    graph: Graph,
    schedule: Schedule,
    cost: Vec<(i64, Var)>,
    routes: Vec<Vec<View>>,
}

/// The decisions that are freed so far.
struct Freed<'a> {
    places: &'a [Option<u32>],
    is_free: Vec<bool>,
    /// The number that are still to be freed.
    missing: usize,
}

impl Freed<'_> {
    fn free(&mut self, var: Var) {
        if let Some(place) = self.places[var.index()].filter(|_| self.missing > 0) {
            self.missing -= usize::from(!std::mem::replace(&mut self.is_free[place as usize], true));
        }
    }
}

/// The variables that the model branches on, or else those that its user made, or else all.
fn decisions_of(model: &Model) -> Vec<Var> {
    let stated = model.phases.iter().filter(|phase| phase.select != Select::MostConflicts);
    let candidates: [Vec<Var>; 3] = [
        stated.flat_map(|phase| &phase.items).map(|item| item.var).collect(),
        model.decisions.clone(),
        model.vars().collect(),
    ];
    let objective = model.objective.map(|objective| objective.var);
    let usable = |vars: Vec<Var>| {
        let mut is_met = vec![false; model.domains.len()];
        let is_usable = |var: &Var| {
            Some(*var) != objective
                && model.domain(*var).value().is_none()
                && !std::mem::replace(&mut is_met[var.index()], true)
        };
        vars.into_iter().filter(is_usable).collect::<Vec<_>>()
    };
    candidates.into_iter().map(usable).find(|vars| vars.len() > 1).unwrap_or_default()
}

impl Structure {
    pub fn of(model: &Model) -> Structure {
        let decisions = decisions_of(model);
        let mut places = vec![None; model.domains.len()];
        (0..).zip(&decisions).for_each(|(place, var)| places[var.index()] = Some(place));
        let route = |entry: &dml_model::Entry| match &entry.constraint {
            Constraint::Circuit { successors, .. } => Some(successors.clone()),
            _ => None,
        };
        let routes = model.constraints.iter().filter_map(route).collect();
        Structure {
            graph: Graph::of(model),
            schedule: Schedule::of(model),
            cost: model.cost_terms(),
            routes,
            decisions,
            places,
        }
    }

    pub fn kinds(&self) -> Vec<Neighbourhood> {
        use Neighbourhood::*;
        let has_decisions = !self.decisions.is_empty();
        let offers = [
            (Random, has_decisions),
            (Runs, has_decisions),
            (Connected, has_decisions),
            (Constraints, has_decisions),
            (Values, has_decisions && self.graph.has_integers(&self.decisions)),
            (Costly, has_decisions && self.cost.len() > 1),
            (Tasks, !self.schedule.is_empty()),
            (Window, !self.schedule.is_empty()),
            (Route, !self.routes.is_empty()),
        ];
        offers.into_iter().filter(|offer| offer.1).map(|offer| offer.0).collect()
    }

    /// What to keep of a solution. `other` differs from it where the relaxation does.
    pub fn keep(
        &self,
        model: &Model,
        kind: Neighbourhood,
        share: f64,
        (values, other): (&[i64], &[i64]),
        random: &mut Random,
    ) -> Vec<Part> {
        let count = self.decisions.len();
        let missing = ((share * count as f64).ceil() as usize).clamp(count.min(1), count);
        let mut freed = Freed { places: &self.places, is_free: vec![false; count], missing };
        let mut shuffled = self.decisions.clone();
        random.shuffle(&mut shuffled);
        match kind {
            Neighbourhood::Tasks | Neighbourhood::Window => {
                return self.schedule.keep(kind == Neighbourhood::Window, share, values, random);
            }
            Neighbourhood::Route => return self.keep_routes(share, values, random),
            Neighbourhood::Random => {}
            Neighbourhood::Runs => self.free_runs(&mut freed, random),
            Neighbourhood::Connected => self.graph.spread(&shuffled[..count.min(1)], &mut freed, random),
            Neighbourhood::Constraints => self.graph.free_constraints(&mut freed, random),
            Neighbourhood::Values => free_values(&shuffled, values, &mut freed),
            Neighbourhood::Costly => {
                self.graph.spread(&self.costly(model, values, share, random), &mut freed, random)
            }
            Neighbourhood::Relaxation => {
                let differing = shuffled.iter().filter(|var| values[var.index()] != other[var.index()]);
                differing.for_each(|&var| freed.free(var));
            }
        }
        shuffled.iter().for_each(|&var| freed.free(var));
        let is_kept =
            |var: &Var| self.places[var.index()].is_some_and(|place| !freed.is_free[place as usize]);
        shuffled.into_iter().rev().filter(is_kept).map(|var| Part::Value(var, values[var.index()])).collect()
    }

    fn free_runs(&self, freed: &mut Freed, random: &mut Random) {
        const MOST_RUNS: usize = 4;
        let length = freed.missing.div_ceil(1 + random.below(MOST_RUNS));
        for _ in 0..2 * MOST_RUNS {
            let from_start = self.decisions.iter().cycle().skip(random.below(self.decisions.len()));
            from_start.take(length).for_each(|&var| freed.free(var));
        }
    }

    /// A few variables of the cost that are above their least, the dearer the likelier.
    fn costly(&self, model: &Model, values: &[i64], share: f64, random: &mut Random) -> Vec<Var> {
        const SEEDS_PER_SHARE: f64 = 8.0;
        let urge = |&(weight, var): &(i64, Var)| {
            let (least, _) = model.bounds(View { var, scale: weight.signum(), offset: 0 });
            let excess =
                weight.unsigned_abs() as f64 * (weight.signum() * values[var.index()] - least) as f64;
            (excess > 0.0).then(|| (-random.fraction().ln() / excess, var))
        };
        let mut urges: Vec<(f64, Var)> = self.cost.iter().filter_map(urge).collect();
        urges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let count = 1 + random.below(1 + (share * SEEDS_PER_SHARE) as usize);
        urges.into_iter().take(count).map(|urge| urge.1).collect()
    }

    fn keep_routes(&self, share: f64, values: &[i64], random: &mut Random) -> Vec<Part> {
        const MOST_STRETCHES: usize = 5;
        let mut parts = Vec::new();
        for successors in &self.routes {
            let mut is_free = vec![false; successors.len()];
            let stretches = 1 + random.below(MOST_STRETCHES);
            let length = (share * successors.len() as f64 / stretches as f64).ceil() as usize;
            for _ in 0..stretches.min(successors.len()) {
                let next = |&node: &usize| Some(successors[node].value(values) as usize);
                let stretch = std::iter::successors(Some(random.below(successors.len())), next);
                stretch.take(length).for_each(|node| is_free[node] = true);
            }
            let kept = successors.iter().zip(is_free).filter(|(_, is_free)| !is_free);
            parts
                .extend(kept.map(|(successor, _)| Part::Value(successor.var, values[successor.var.index()])));
        }
        random.shuffle(&mut parts);
        parts
    }
}

/// Takes the values in the order in which the shuffled decisions have them.
fn free_values(shuffled: &[Var], values: &[i64], freed: &mut Freed) {
    let mut ranks = rustc_hash::FxHashMap::default();
    let mut by_value = shuffled.to_vec();
    by_value.sort_by_cached_key(|var| {
        let next = ranks.len();
        *ranks.entry(values[var.index()]).or_insert(next)
    });
    by_value.into_iter().for_each(|var| freed.free(var));
}
