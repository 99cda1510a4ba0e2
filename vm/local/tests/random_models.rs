//! Small random models with every kind of constraint, against enumeration.

use dml_local::Walker;
use dml_model::*;
use std::sync::Arc;

const KINDS: usize = 19;
const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge];

struct Maker {
    model: Model,
    random: Random,
}

impl Maker {
    fn var(&mut self) -> Var {
        Var(self.random.below(self.model.domains.len()) as u32)
    }

    fn view(&mut self) -> View {
        match self.random.below(8) {
            0 => View::constant(self.random.between(0, 3)),
            1 => View {
                var: self.var(),
                scale: [-2, -1, 2][self.random.below(3)],
                offset: self.random.between(-1, 3),
            },
            _ => self.var().into(),
        }
    }

    fn natural(&mut self) -> View {
        let view = self.view();
        view.plus(-self.model.bounds(view).0.min(0))
    }

    fn lit(&mut self) -> Lit {
        self.var().is(RELATIONS[self.random.below(4)], self.random.between(0, 2))
    }

    fn some<T>(&mut self, mut make: impl FnMut(&mut Maker) -> T) -> Vec<T> {
        (0..self.random.between(0, 4)).map(|_| make(self)).collect()
    }

    fn views(&mut self, count: usize) -> Vec<View> {
        (0..count).map(|_| self.view()).collect()
    }

    fn reify(&mut self) -> Reify {
        [Reify::Always, Reify::If(self.lit()), Reify::Iff(self.lit())][self.random.below(3)]
    }

    fn task(&mut self) -> Task {
        let presence = if self.random.chance(0.3) { self.lit() } else { Lit::TRUE };
        Task { start: self.view(), length: self.natural(), presence }
    }

    fn automaton(&mut self) -> Automaton {
        let moves = (0..3).map(|_| {
            let mut moves: Vec<_> =
                (0..5).map(|_| (self.random.between(0, 3), self.random.below(3) as u32)).collect();
            moves.sort_unstable();
            moves
        });
        Automaton {
            moves: moves.collect(),
            start: 0,
            is_accepting: vec![self.random.chance(0.5), true, false],
        }
    }

    fn constraint(&mut self, kind: usize) -> Constraint {
        let operands = Box::new([self.view(), self.view(), self.view()]);
        let flag = self.random.chance(0.5);
        let rounding = if flag { Rounding::Floor } else { Rounding::Truncate };
        let (index, result) = (self.view(), self.view());
        let count = 1 + self.random.below(3);
        match kind {
            0 => Constraint::Or { lits: self.some(Maker::lit), reify: self.reify() },
            1 => Constraint::Xor(self.some(Maker::lit)),
            2 => Constraint::AtMostOne(self.some(Maker::lit)),
            3 | 4 => {
                let terms = self.some(|maker| (maker.random.between(-2, 2), maker.var()));
                let rhs = self.random.between(-2, 4);
                match kind {
                    3 => Constraint::linear(terms, Relation::Eq, rhs, Reify::Always),
                    _ => Constraint::linear(terms, RELATIONS[self.random.below(4)], rhs, self.reify()),
                }
            }
            5 => Constraint::Times(operands),
            6 => Constraint::Div(operands, rounding),
            7 => Constraint::Mod(operands, rounding),
            8 => Constraint::Pow(operands),
            9 => Constraint::Max { items: self.some(Maker::view), result },
            10 => Constraint::Element { index, items: self.some(Maker::view), result },
            11 => Constraint::Lookup {
                index,
                items: self.some(|maker| maker.random.between(-1, 3)).into(),
                result,
            },
            12 => Constraint::Distinct(self.some(Maker::view)),
            13 => {
                let cells = (0..count * self.random.below(9)).map(|_| self.random.between(0, 3)).collect();
                Constraint::Table { items: self.views(count), rows: Arc::new(Rows { width: count, cells }) }
            }
            14 => {
                Constraint::Regular { items: self.some(Maker::view), automaton: Arc::new(self.automaton()) }
            }
            15 => Constraint::Inverse([self.views(count), self.views(count)]),
            16 => Constraint::Circuit { successors: self.some(Maker::view), partial: flag },
            17 if count == 1 => {
                Constraint::Diffn { boxes: self.some(|maker| [maker.task(), maker.task()]), strict: flag }
            }
            17 => Constraint::Disjunctive { tasks: self.some(Maker::task), strict: flag },
            _ => Constraint::Cumulative {
                tasks: self.some(|maker| (maker.task(), maker.natural())),
                capacity: self.natural(),
            },
        }
    }
}

fn random_model(seed: u64) -> Model {
    let mut maker = Maker { model: Model::default(), random: Random::new(seed) };
    for _ in 0..6 {
        let domain = match maker.random.below(4) {
            0 => Domain::range(0, 1),
            1 => Domain::from_values((0..4).map(|_| maker.random.between(-3, 5))),
            _ => Domain::range(0, 3),
        };
        maker.model.new_var(domain);
    }
    for _ in 0..maker.random.between(1, 4) {
        let kind = maker.random.below(KINDS);
        let constraint = maker.constraint(kind);
        let role = if maker.random.chance(0.4) { Role::Defines(maker.var()) } else { Role::Required };
        maker.model.add_as(role, constraint);
    }
    maker.model.objective = maker.random.chance(0.6).then(|| maker.view());
    maker.model
}

fn cost(model: &Model, values: &[i64]) -> i64 {
    model.objective.map_or(0, |cost| cost.value(values))
}

fn least_cost(model: &Model, values: &mut Vec<i64>) -> Option<i64> {
    let Some(domain) = model.domains.get(values.len()) else {
        return model.is_solution(values).then(|| cost(model, values));
    };
    let costs = domain.values().filter_map(|value| {
        values.push(value);
        let least = least_cost(model, values);
        values.pop();
        least
    });
    costs.min()
}

#[test]
fn it_reaches_the_optimum_and_returns_only_ever_better_solutions() {
    let mut missed = Vec::new();
    let mut solvable = 0;
    for seed in 0..3000 {
        let model = Arc::new(random_model(seed));
        let optimum = least_cost(&model, &mut Vec::new());
        let mut walker = Walker::new(model.clone(), seed);
        let mut best = None;
        for _ in 0..400 {
            if let Some(values) = walker.run(1000) {
                assert!(model.is_solution(values), "seed {seed}");
                assert!(best.is_none_or(|best| cost(&model, values) < best), "seed {seed}");
                best = Some(cost(&model, values));
            }
            if best == optimum {
                break;
            }
        }
        solvable += usize::from(optimum.is_some());
        if best != optimum {
            missed.push(seed);
        }
    }
    assert!(solvable > 1000, "{solvable}");
    assert!(missed.len() * 200 < solvable, "{missed:?}");
}

#[test]
fn a_solution_that_it_is_given_is_a_solution_to_it() {
    for seed in 0..1500 {
        let model = Arc::new(random_model(seed));
        let Some(values) = Walker::new(model.clone(), 1).run(2000).map(<[i64]>::to_vec) else { continue };
        let mut walker = Walker::new(model.clone(), 2);
        walker.start_from(&values);
        walker.require_cost_at_most(cost(&model, &values));
        let found = walker.run(1).unwrap_or_else(|| panic!("seed {seed}"));
        assert!(cost(&model, found) <= cost(&model, &values), "seed {seed}");
    }
}

#[test]
fn the_same_seed_gives_the_same_walk() {
    for seed in 0..200 {
        let model = Arc::new(random_model(seed));
        let walk = || {
            let mut walker = Walker::new(model.clone(), seed);
            (0..3).map(|_| (walker.run(500).map(<[i64]>::to_vec), walker.work())).collect::<Vec<_>>()
        };
        assert_eq!(walk(), walk());
    }
}

#[test]
fn huge_unbounded_and_empty_domains_are_safe() {
    for seed in 0..1000 {
        let mut model = random_model(seed);
        let mut is_scaled = [false; 7];
        let is_scaled_cell = std::cell::Cell::from_mut(&mut is_scaled[..]).as_slice_of_cells();
        for entry in &mut model.constraints {
            let note = |view: View| {
                is_scaled_cell[view.var.index()].update(|was| was || view != view.var.into());
                view
            };
            entry.constraint.rewrite(note, |lit| lit);
        }
        model.objective = model.objective.map(|cost| -View::from(cost.var));
        for var in (1..7).filter(|&var| !is_scaled[var]) {
            let low = model.domains[var].min();
            model.domains[var] = Domain::range(low, [INFINITY, LARGEST, 3][(seed as usize + var) % 3]);
        }
        if seed % 50 == 0 {
            model.domains[1] = Domain::default();
        }
        let model = Arc::new(model);
        if let Some(values) = Walker::new(model.clone(), seed).run(3000) {
            assert!(model.is_solution(values), "seed {seed}");
        }
    }
}
