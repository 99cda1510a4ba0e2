//! Random models with every kind of constraint.

use dml_model::*;
use std::sync::Arc;

pub const KINDS: usize = 22;

pub struct Generator {
    pub random: Random,
    pub model: Model,
    /// Only constraints of kinds below this are drawn.
    pub kinds: usize,
}

impl Generator {
    /// Variables whose domains have at most `assignments` combinations, or else just `count` of them.
    pub fn new(seed: u64, count: usize, assignments: Option<u64>) -> Generator {
        let mut generator = Generator { random: Random::new(seed), model: Model::default(), kinds: KINDS };
        let mut room = assignments.unwrap_or(u64::MAX);
        for _ in 0..count {
            let domain = generator.domain(assignments.is_none());
            if domain.size() <= room {
                room /= assignments.map_or(1, |_| domain.size());
                let var = generator.model.new_var(domain);
                generator.model.decisions.extend(generator.random.chance(0.5).then_some(var));
            }
        }
        generator
    }

    fn domain(&mut self, may_be_wide: bool) -> Domain {
        let random = &mut self.random;
        match random.below(9) {
            0..=2 => Domain::range(0, 1),
            3..=5 => Domain::range(0, random.between(2, 4)),
            6 => Domain::range(random.between(-4, 0), random.between(0, 5)),
            7 if may_be_wide => Domain::range(random.between(-40, 0), random.between(5, 400)),
            _ => Domain::from_values((0..4).map(|_| random.between(-5, 12))),
        }
    }

    pub fn var(&mut self) -> Var {
        Var(1 + self.random.below(self.model.domains.len() - 1) as u32)
    }

    pub fn view(&mut self) -> View {
        match self.random.below(10) {
            0 => View::constant(self.random.between(-1, 4)),
            1 => View {
                var: self.var(),
                scale: [-2, -1, 2, 3][self.random.below(4)],
                offset: self.random.between(-2, 3),
            },
            2 => View::from(self.var()).plus(self.random.between(-2, 2)),
            _ => self.var().into(),
        }
    }

    fn natural(&mut self) -> View {
        let view = self.view();
        match self.model.bounds(view) {
            (low, high) if low >= 0 && high <= 12 && self.random.chance(0.4) => view,
            _ => View::constant(self.random.between(0, 3)),
        }
    }

    pub fn lit(&mut self) -> Lit {
        let (var, relation) = (self.var(), self.relation());
        let domain = self.model.domain(var);
        match domain.is_boolean() && self.random.chance(0.8) {
            true => var.is(Relation::Eq, self.random.between(0, 1)),
            false => var.is(relation, self.random.between(domain.min(), domain.max() + 1)),
        }
    }

    fn relation(&mut self) -> Relation {
        [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge][self.random.below(4)]
    }

    fn reify(&mut self) -> Reify {
        match self.random.below(3) {
            0 => Reify::Always,
            1 => Reify::If(self.lit()),
            _ => Reify::Iff(self.lit()),
        }
    }

    pub fn several<T>(&mut self, least: i64, most: i64, mut draw: impl FnMut(&mut Generator) -> T) -> Vec<T> {
        (0..self.random.between(least, most)).map(|_| draw(self)).collect()
    }

    fn triple(&mut self) -> Box<[View; 3]> {
        Box::new([self.view(), self.view(), self.view()])
    }

    fn rounding(&mut self) -> Rounding {
        if self.random.chance(0.5) { Rounding::Floor } else { Rounding::Truncate }
    }

    fn task(&mut self) -> Task {
        let presence = if self.random.chance(0.25) { self.lit() } else { Lit::TRUE };
        Task { start: self.view(), length: self.natural(), presence }
    }

    fn linear(&mut self, most: i64, heaviest: i64) -> Constraint {
        let terms = self.several(1, most, |this| (this.random.between(-heaviest, heaviest), this.var()));
        let near = |&(factor, var): &(i64, Var)| {
            factor.saturating_mul(
                self.random.between(self.model.domain(var).min(), self.model.domain(var).max()),
            )
        };
        let rhs = terms.iter().map(near).fold(0, i64::saturating_add);
        Constraint::linear(terms, self.relation(), rhs, self.reify())
    }

    fn automaton(&mut self) -> Automaton {
        let states = self.random.between(1, 4) as usize;
        let mut moves_of_state = || {
            let mut moves =
                self.several(1, 7, |this| (this.random.between(-1, 3), this.random.below(states) as u32));
            moves.sort_unstable();
            moves.dedup();
            moves
        };
        let moves = (0..states).map(|_| moves_of_state()).collect();
        Automaton { start: 0, is_accepting: (0..states).map(|_| self.random.chance(0.7)).collect(), moves }
    }

    pub fn constraint(&mut self) -> Constraint {
        let strict = self.random.chance(0.5);
        match self.random.below(self.kinds) {
            0 | 1 => Constraint::Or { lits: self.several(0, 4, Generator::lit), reify: self.reify() },
            2 => Constraint::Xor(self.several(1, 5, Generator::lit)),
            3 => Constraint::AtMostOne(self.several(1, 7, Generator::lit)),
            4 => self.linear(2, 1),
            5 => self.linear(6, 4),
            6 => self.linear(3, if strict { 1 << 57 } else { 2 }),
            7 => Constraint::Times(self.triple()),
            8 => Constraint::Div(self.triple(), self.rounding()),
            9 => Constraint::Mod(self.triple(), self.rounding()),
            10 => Constraint::Pow(self.triple()),
            11 => Constraint::Max { items: self.several(1, 4, Generator::view), result: self.view() },
            12 => Constraint::Element {
                index: self.view(),
                items: self.several(1, 5, Generator::view),
                result: self.view(),
            },
            13 => {
                let items = self.several(1, 6, |this| this.random.between(-2, 5)).into();
                Constraint::Lookup { index: self.view(), items, result: self.view() }
            }
            14 => Constraint::Distinct(self.several(1, 5, Generator::view)),
            15 => {
                let items = self.several(1, 3, Generator::view);
                let count = items.len() as i64 * self.random.between(0, 16);
                let cells = self.several(count, count, |this| this.random.between(-1, 3));
                Constraint::Table { rows: Arc::new(Rows { width: items.len(), cells }), items }
            }
            16 => Constraint::Regular {
                items: self.several(0, 4, Generator::view),
                automaton: Arc::new(self.automaton()),
            },
            17 => {
                let length = self.random.between(1, 3);
                Constraint::Inverse([(); 2].map(|()| self.several(length, length, Generator::view)))
            }
            18 => Constraint::Circuit { successors: self.several(1, 5, Generator::view), partial: strict },
            19 => Constraint::Disjunctive { tasks: self.several(1, 5, Generator::task), strict },
            20 => {
                let tasks = self.several(1, 6, |this| (this.task(), this.natural()));
                Constraint::Cumulative { tasks, capacity: self.natural().plus(1) }
            }
            _ => Constraint::Diffn { boxes: self.several(1, 4, |this| [this.task(), this.task()]), strict },
        }
    }

    pub fn assignment(&mut self) -> Vec<i64> {
        let draw =
            |domain: &Domain| domain.at_least(self.random.between(domain.min(), domain.max())).unwrap();
        self.model.domains.iter().map(draw).collect()
    }

    /// Adds constraints, of which all but a share hold for these values.
    pub fn constrain(&mut self, count: usize, planted: &[i64], share_unchecked: f64) {
        while self.model.constraints.len() < count {
            let constraint = self.constraint();
            if constraint.holds(planted) || self.random.chance(share_unchecked) {
                self.model.add(constraint);
            }
        }
    }

    /// Adds an objective, and perhaps a phase.
    pub fn aim(&mut self) {
        let selects =
            [Select::InOrder, Select::FewestValues, Select::LeastMin, Select::MostConflicts, Select::Random];
        let picks = [Pick::Min, Pick::Max, Pick::Middle, Pick::Random, Pick::LowerHalf, Pick::NotMax];
        let (select, pick) = (selects[self.random.below(5)], picks[self.random.below(6)]);
        let items = self.several(0, 6, Generator::view);
        self.model.phases.push(Phase { items, select, pick });
        self.model.objective = Some(self.view());
    }
}

/// Every solution, by trying every assignment.
pub fn enumerate(model: &Model) -> Vec<Vec<i64>> {
    let mut values: Vec<i64> = model.domains.iter().map(Domain::min).collect();
    let mut solutions = Vec::new();
    loop {
        if model.constraints.iter().all(|entry| entry.constraint.holds(&values)) {
            solutions.push(values.clone());
        }
        let advance = |(value, domain): (&mut i64, &Domain)| {
            let next = domain.at_least(*value + 1);
            *value = next.unwrap_or(domain.min());
            next.is_some()
        };
        if !values.iter_mut().zip(&model.domains).any(advance) {
            return solutions;
        }
    }
}
