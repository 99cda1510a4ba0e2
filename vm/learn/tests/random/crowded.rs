//! Random models in which a few global constraints are tight, so that their propagators have work to do.
//! Each is compared with a plain search that knows only what the constraints mean.

use super::generate::{Generator, enumerate};
use super::{learner, minimise, seeds, solve};
use dml_model::*;
use std::sync::Arc;

/// The propagators, in the order of the models that are drawn for them.
const KINDS: [&str; 8] = ["hall", "circuit", "reach", "machine", "timetable", "energy", "timetable", "table"];
/// More tasks than get a literal for each pair.
const CROWD: i64 = 255;

impl Generator {
    fn between(&mut self, low: i64, high: i64) -> View {
        self.model.new_var(Domain::range(low, high)).into()
    }

    /// Mostly a constant.
    fn size(&mut self, most: i64) -> View {
        let least = self.random.between(0, most).max(self.random.between(0, 1));
        if self.random.chance(0.2) { self.between(least / 2, least + 1) } else { View::constant(least) }
    }

    fn placed(&mut self, horizon: i64, longest: i64) -> Task {
        let release = self.random.between(0, horizon / 3);
        let latest = self.random.between(horizon / 2, horizon);
        let presence = if self.random.chance(0.2) { self.between(0, 1).var.truth() } else { Lit::TRUE };
        Task { start: self.between(release, latest), length: self.size(longest), presence }
    }

    fn tour(&mut self, count: i64, density: f64) -> Constraint {
        let successors = self.several(count, count, |this| {
            let some = this.random.between(0, count - 1);
            let arcs: Vec<i64> = (0..count).filter(|&to| to == some || this.random.chance(density)).collect();
            this.model.new_var(Domain::from_values(arcs)).into()
        });
        Constraint::Circuit { successors, partial: self.random.chance(0.5) }
    }

    fn crowded(&mut self, kind: usize, count: i64) -> Constraint {
        let (strict, stretch) = (self.random.chance(0.5), [1, 1, 7][self.random.below(3)]);
        let stretch = if count > 4 { stretch } else { 1 };
        match kind {
            0 => Constraint::Distinct(self.several(count + 1, count + 1, |this| {
                let (low, width) = (this.random.between(0, count), this.random.between(1, count));
                let is_wide = count > 4 && this.random.chance(0.1);
                this.between(low, low + if is_wide { 5000 } else { width })
            })),
            1 => self.tour(count + 1, 0.7),
            2 => self.tour(2 * count - 2, 0.3),
            3 => {
                let mut tasks =
                    self.several(count, count, |this| this.placed(2 * count * stretch, 4 * stretch));
                let far = |at| Task {
                    start: View::constant(1000 + at),
                    length: View::constant(1),
                    presence: Lit::TRUE,
                };
                tasks.extend((0..if count > 4 && self.random.chance(0.05) { CROWD } else { 0 }).map(far));
                Constraint::Disjunctive { tasks, strict }
            }
            4 | 5 => {
                let user = |this: &mut Generator| {
                    let longest = 4 * if this.random.chance(0.7) { stretch } else { 1 };
                    (this.placed(count * stretch, longest), this.size(3))
                };
                Constraint::Cumulative {
                    tasks: self.several(count, count, user),
                    capacity: self.size(2).plus(3),
                }
            }
            6 => Constraint::Diffn {
                boxes: self.several(count - 1, count - 1, |this| [(); 2].map(|()| this.placed(3, 3))),
                strict,
            },
            _ => {
                let (width, rows) = if count > 4 { (9, 2200) } else { (4, self.random.between(5, 300)) };
                let cells = self.several(width * rows, width * rows, |this| this.random.between(0, width));
                let items = self.several(width, width, |this| this.between(0, width));
                Constraint::Table { items, rows: Arc::new(Rows { width: width as usize, cells }) }
            }
        }
    }
}

/// One tight constraint on about `count` items, and a cost that pulls at all of its variables.
fn crowded(seed: u64, kind: usize, count: i64) -> Generator {
    let mut generator = Generator::new(seed, 0, None);
    let constraint = generator.crowded(kind, count);
    generator.model.add(constraint);
    let vars: Vec<Var> = generator.model.vars().collect();
    let mut terms: Vec<(i64, Var)> = vars.iter().map(|&var| (generator.random.between(-2, 3), var)).collect();
    let reach = |term: &(i64, Var)| term.0.abs() * generator.model.domain(term.1).max();
    let most = terms.iter().map(reach).sum::<i64>() + 1;
    let cost = generator.between(-most, most);
    terms.push((-1, cost.var));
    generator.model.add(Constraint::linear(terms, Relation::Eq, 0, Reify::Always));
    generator.model.objective = Some(cost);
    generator
}

/// The least cost, by trying every assignment of all but the cost itself, if there are few.
fn least_cost(model: &Model) -> Option<Option<i64>> {
    let mut rest = model.clone();
    let Constraint::Linear(sum) = rest.constraints.pop()?.constraint else { return None };
    *rest.domains.last_mut()? = Domain::range(0, 0);
    let assignments = rest.domains.iter().map(Domain::size).fold(1, u64::saturating_mul);
    (assignments <= 5000).then(|| enumerate(&rest).iter().map(|values| sum.sum(values) as i64).min())
}

#[test]
fn tight_constraints_agree_with_enumeration() {
    for seed in seeds(5) {
        let mut generator = crowded(seed, seed as usize % KINDS.len(), 4);
        let model = generator.model.clone();
        if let Some(expected) = least_cost(&model) {
            let mut learner = learner(&mut generator, None);
            assert_eq!(minimise(&mut learner, &model, seed), expected, "seed {seed}: {model:?}");
        }
    }
}

#[test]
fn larger_tight_constraints_give_sound_reasons() {
    for seed in seeds(20) {
        let mut generator = crowded(seed, seed as usize % KINDS.len(), 7);
        let model = generator.model.clone();
        let mut learner = learner(&mut generator, None);
        for _ in 0..12 {
            let assumptions = generator.several(0, 6, Generator::lit);
            solve(&mut learner, &model, &assumptions, seed).ok();
        }
    }
}

/// Where a node has two arcs, ruling out the one chooses the other before the propagator has heard of that.
#[test]
fn tours_with_few_arcs_give_sound_reasons() {
    for seed in seeds(1) {
        let mut generator = Generator::new(seed, 1, None);
        let tour = generator.tour(12, 0.25);
        generator.model.add(tour);
        let model = generator.model.clone();
        let mut learner = learner(&mut generator, None);
        while !learner.probe(1000) {}
        solve(&mut learner, &model, &[], seed).ok();
    }
}

#[test]
fn the_checkers_of_global_constraints_catch_a_reason_that_lacks_an_atom() {
    for (kind, name) in KINDS.into_iter().enumerate() {
        let is_caught = |seed: u64| {
            let mut generator = crowded(seed, kind, 7);
            let mut learner = learner(&mut generator, None);
            learner.sabotage(name);
            for _ in 0..6 {
                learner.next(&generator.several(0, 6, Generator::lit), 2_000);
            }
            learner.faults().iter().any(|fault| fault.starts_with(name))
        };
        assert!((0..5000).any(is_caught), "a weakened reason of the kind `{name}` went unnoticed");
    }
}
