//! Constraints on floats, as linear rows. Those that are linear only piece by piece get a Boolean for each piece.

use super::arguments::Arguments;
use super::{Builder, Built, OnRealRestart, Refusal};
use crate::model::{Operand, Term, Tie};
use crate::search::Goal;
use dml_fd::{Constraint, Export, IntSet, Outcome, Reify, Var};
use dml_model::{MixedSum, Reals, Relation, Sign, Unknown};

const NOT_LINEAR: &str = "it is not linear, and only linear constraints on floats are supported";

/// The rows, and what each of the model's float variables is in them.
#[derive(Default)]
pub(super) struct RealBuilder {
    pub reals: Reals,
    pub on_restart: Vec<(MixedSum, OnRealRestart)>,
    pub sums: Vec<MixedSum>,
}

fn integer(var: Var) -> dml_model::Var {
    Export::image(var)
}

fn when_true(var: Var) -> dml_model::Reify {
    dml_model::Reify::If(integer(var).truth())
}

impl Builder<'_> {
    /// A float variable that is fixed, or is an integer's copy, needs no real of its own.
    pub(super) fn declare_reals(&mut self) -> Outcome {
        let model = self.model;
        let mut known: Vec<Option<MixedSum>> = vec![None; model.floats.variable_count];
        for call in model.calls.iter().filter(|call| call.name() == "int2float" && call.tie == Tie::None) {
            let operands = &model.items[call.arguments as usize..];
            if let Term::Real(number) = model.term(operands[1]) {
                known[number] = Some(self.sum(operands[0]));
            }
        }
        for (number, domain) in &model.floats.domains {
            if let [(low, high)] = domain[..]
                && low == high
            {
                known[*number] = Some(MixedSum::constant(low));
            }
        }
        let reals = &mut self.floats.reals;
        self.floats.sums =
            known.into_iter().map(|sum| sum.unwrap_or_else(|| reals.new_real().into())).collect();
        model.floats.domains.iter().try_for_each(|(number, domain)| self.confine_real(*number, domain))?;
        let sign = if model.goal() == Goal::Maximize { -1.0 } else { 1.0 };
        let objective = model.search.objective.filter(|_| model.has_real_cost());
        self.floats.reals.cost = objective.map(|objective| self.sum(objective).times(sign));
        Ok(())
    }

    fn confine_real(&mut self, number: usize, domain: &[(f64, f64)]) -> Outcome {
        let hull = domain.iter().copied().reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)));
        let mut ranges = vec![(hull.ok_or(dml_fd::Halt::Failed)?, dml_model::Reify::Always)];
        if domain.len() > 1 {
            ranges.extend(domain.iter().copied().zip(self.one_of(domain.len())?.into_iter().map(when_true)));
        }
        let RealBuilder { reals, sums, .. } = &mut self.floats;
        for ((low, high), reify) in ranges {
            for (sign, end) in [(-1.0, low), (1.0, high)].into_iter().filter(|side| side.1.is_finite()) {
                reals.add(
                    MixedSum::constant(-sign * end).plus(sign, &sums[number]),
                    Sign::NotPositive,
                    reify,
                );
            }
        }
        Ok(())
    }

    /// New Booleans, of which exactly one is true.
    fn one_of(&mut self, count: usize) -> Outcome<Vec<Var>> {
        let choices = (0..count).map(|_| self.store.new_helper(0, 1)).collect::<Outcome<Vec<_>>>()?;
        let terms = choices.iter().map(|&choice| (1, choice)).collect();
        self.store.post(Constraint::linear(terms, dml_fd::Relation::Eq, 1)).map(|()| choices)
    }

    /// The operand is a number or a variable, of either kind.
    pub(super) fn sum(&self, operand: Operand) -> MixedSum {
        match self.model.term(operand) {
            Term::Real(number) => self.floats.sums[number].clone(),
            Term::Var(number) => match self.store.value(self.vars[number]) {
                Some(value) => MixedSum::constant(value as f64),
                None => Unknown::Integer(integer(self.vars[number])).into(),
            },
            _ => MixedSum::constant(self.model.float(operand).unwrap_or_default()),
        }
    }
}

impl Arguments<'_, '_> {
    pub(super) fn sum(&self, at: usize) -> MixedSum {
        self.builder.sum(self.operands[at])
    }

    fn sums(&self, at: usize) -> Vec<MixedSum> {
        self.items(at).iter().map(|&item| self.builder.sum(item)).collect()
    }

    fn constant(&self, at: usize) -> Option<f64> {
        Some(self.sum(at)).filter(|sum| sum.terms.is_empty()).map(|sum| sum.constant)
    }

    fn add_row(&mut self, sum: MixedSum, sign: Sign, reify: dml_model::Reify) -> Built<()> {
        if !sum.is_finite() {
            return Err(Refusal::Invalid("overflow: a float is too large"));
        }
        self.builder.floats.reals.add(sum, sign, reify);
        Ok(())
    }

    /// Adds the row that the call stands for, with its tie. Nothing is left for the store.
    fn row(&mut self, sum: MixedSum, sign: Sign) -> Built {
        let reify = match std::mem::replace(&mut self.tie, Reify::Always) {
            Reify::Always => dml_model::Reify::Always,
            Reify::If(lit) => when_true(lit.var()),
            Reify::Iff(lit) => dml_model::Reify::Iff(integer(lit.var()).truth()),
        };
        self.add_row(sum, sign, reify).map(|()| super::nothing())
    }

    /// Says that a function's value is the argument at `result`.
    fn define(&mut self, value: MixedSum, result: usize) -> Built {
        self.row(value.plus(-1.0, &self.sum(result)), Sign::Zero)
    }

    /// A new real for the greatest of `sign * item`, times `sign`.
    fn extreme(&mut self, items: &[MixedSum], sign: f64) -> Built<MixedSum> {
        let extreme = MixedSum::from(self.builder.floats.reals.new_real());
        for (item, choice) in items.iter().zip(self.builder.one_of(items.len())?) {
            let excess = item.times(sign).plus(-sign, &extreme);
            self.add_row(excess.times(-1.0), Sign::NotPositive, when_true(choice))?;
            self.add_row(excess, Sign::NotPositive, dml_model::Reify::Always)?;
        }
        Ok(extreme)
    }
}

/// The first argument less the second has this sign, after it is multiplied by `factor`.
pub(super) fn compare(a: &mut Arguments, factor: f64, sign: Sign) -> Built {
    a.row(a.sum(0).times(factor).plus(-factor, &a.sum(1)), sign)
}

pub(super) fn linear(a: &mut Arguments, factor: f64, sign: Sign) -> Built {
    a.same_lengths(&[0, 1])?;
    let add = |sum: MixedSum, (by, item): (MixedSum, MixedSum)| sum.plus(factor * by.constant, &item);
    let sum = a.sums(0).into_iter().zip(a.sums(1)).fold(a.sum(2).times(-factor), add);
    a.row(sum, sign)
}

/// The first argument, and the second times `factor`, add up to the third.
pub(super) fn plus(a: &mut Arguments, factor: f64) -> Built {
    a.define(a.sum(0).plus(factor, &a.sum(1)), 2)
}

pub(super) fn times(a: &mut Arguments) -> Built {
    let product = |(fixed, other)| Some(a.sum(other).times(a.constant(fixed)?));
    let product = [(0, 1), (1, 0)].into_iter().find_map(product).ok_or(Refusal::Invalid(NOT_LINEAR))?;
    a.define(product, 2)
}

pub(super) fn divide(a: &mut Arguments) -> Built {
    let product = |(fixed, other)| Some(a.sum(other).times(a.constant(fixed)?));
    match (a.constant(1), [(1, 2), (2, 1)].into_iter().find_map(product)) {
        (Some(0.0), _) => a.row(MixedSum::constant(1.0), Sign::Zero),
        (Some(_), Some(product)) => a.define(product, 0),
        (None, Some(product)) if !a.is_tied() => {
            a.row(a.sum(1), Sign::NotZero)?;
            a.define(product, 0)
        }
        _ => Err(Refusal::Invalid(NOT_LINEAR)),
    }
}

pub(super) fn absolute(a: &mut Arguments) -> Built {
    let size = a.extreme(&[a.sum(0), a.sum(0).times(-1.0)], 1.0)?;
    a.define(size, 1)
}

pub(super) fn extreme_of_two(a: &mut Arguments, sign: f64) -> Built {
    let extreme = a.extreme(&[a.sum(0), a.sum(1)], sign)?;
    a.define(extreme, 2)
}

pub(super) fn extreme_of_array(a: &mut Arguments, sign: f64) -> Built {
    if a.items(1).is_empty() {
        return a.row(MixedSum::constant(1.0), Sign::Zero);
    }
    let extreme = a.extreme(&a.sums(1), sign)?;
    a.define(extreme, 0)
}

pub(super) fn element(a: &mut Arguments) -> Built {
    if a.is_tied() {
        return Err(Refusal::Invalid("it cannot be reified"));
    }
    let (index, items) = (a.var(0)?, a.sums(1));
    for (place, item) in (1..).zip(&items) {
        let is_chosen = dml_model::Reify::If(integer(index).is(Relation::Eq, place));
        a.add_row(a.sum(2).plus(-1.0, item), Sign::Zero, is_chosen)?;
    }
    let set = IntSet::from_ranges([(1, items.len() as i64)]);
    Ok(Constraint::Member { var: index, set, reify: Reify::Always })
}
