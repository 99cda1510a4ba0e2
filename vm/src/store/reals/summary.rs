//! A space's constraints on reals as plain rows, for a learner.
//!
//! The store gives those that are linear in reals alone. In the pending ones, a Boolean variable takes the place of
//! each comparison, and a new real that of each choice or maximum; rows define these, and what is left is posted to
//! the finite domains. A product of unknowns becomes a free real, so the rows may allow more than the space does.

use super::graph::{Graph, Known};
use super::linearise::Refusal;
use super::{pending, publish, stop_for, store};
use crate::heap::{Kind, Object};
use crate::outcome::{Outcome, Stop};
use crate::space::Summary;
use crate::store::Store;
use crate::term::{Op, Sort, operands};
use crate::value::{Table, Value};
use dml_fd::{Export, IntSet};
use dml_linear::{Constraint, Form, Relation, Var};
use dml_model::{Lit, MixedSum, Reals, Reify, Sign, Unknown};
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether it can matter that a Boolean term is true, and that it is false.
type Uses = [bool; 2];
const AS_TRUE: Uses = [true, false];
const EITHER_WAY: Uses = [true, true];

struct Summariser<'a> {
    vm: &'a mut Store,
    reals: Reals,
    is_loose: bool,
    uses: FxHashMap<Value, Uses>,
    /// For each term that has a real in it, and is not one: the same without reals.
    plain: FxHashMap<Value, Value>,
    /// The numbers that rows do not look into, by their places in `unknowns`.
    places: FxHashMap<Value, u32>,
    unknowns: Vec<Unknown>,
}

pub(crate) fn pending_count(vm: &mut Store) -> Outcome<usize> {
    pending::all(vm).map(|terms| terms.len())
}

/// Whether the current space has an open real, or a constraint with reals that waits for integers.
pub(crate) fn are_constrained(vm: &mut Store) -> Outcome<bool> {
    let store = store(vm);
    Ok((0..store.len() as u32).any(|index| store.value(Var(index)).is_none()) || pending_count(vm)? > 0)
}

/// Gives the open reals of the current space these values.
pub(crate) fn fix(vm: &mut Store, values: &[f64]) -> Outcome<()> {
    let vars = (0..store(vm).len() as u32).map(Var).zip(values);
    let open = vars.filter(|&(var, _)| store(vm).value(var).is_none());
    let equation = |(var, &value)| Constraint::new(Form::new([(var, -1.0)], value), Relation::Equal);
    let equations: Vec<Constraint> = open.map(equation).collect();
    store(vm).post_all(&equations).map_err(|_| Stop::Fail)?;
    publish(vm);
    Ok(())
}

/// Keeps the summary in the current space, which also gains variables and constraints that follow from its others.
pub(crate) fn summarise(vm: &mut Store, cost: Option<Value>) -> Outcome<()> {
    let (constraints, count) = (store(vm).constraints(), store(vm).len() as u32);
    let mut reals = Reals { count, ..Reals::default() };
    for Constraint { form, relation } in constraints {
        reals.add(mixed(&form, Unknown::Real), sign_of(relation), Reify::Always);
    }
    let truths = pending::all(vm)?;
    let (uses, plain, places, unknowns) = Default::default();
    let mut summary = Summariser { vm, reals, is_loose: false, uses, plain, places, unknowns };
    let roots = truths.iter().map(|&truth| (truth, AS_TRUE)).chain(cost.map(|cost| (cost, EITHER_WAY)));
    summary.note_uses(roots.collect());
    truths.into_iter().try_for_each(|truth| summary.require(truth))?;
    if let Some(cost) = cost {
        summary.translate(cost)?;
        summary.reals.cost = Some(summary.sum(cost)?);
    }
    let Summariser { reals, is_loose, .. } = summary;
    vm.spaces.here_mut().reals.summary = Some(Summary { reals, is_loose }.into());
    Ok(())
}

fn mixed(form: &Form, unknown: impl Fn(u32) -> Unknown) -> MixedSum {
    let terms = form.terms.iter().map(|&(var, factor)| (factor, unknown(var.0)));
    MixedSum { terms: terms.collect(), constant: form.constant }
}

fn sign_of(relation: Relation) -> Sign {
    match relation {
        Relation::Equal => Sign::Zero,
        Relation::Differs => Sign::NotZero,
        Relation::AtMost => Sign::NotPositive,
        Relation::Below => Sign::Negative,
    }
}

impl Summariser<'_> {
    fn parts(&self, term: Object) -> Vec<Value> {
        operands(term).map(|part| self.vm.deref(part)).collect()
    }

    /// The term, if a real may be in it.
    fn real_term(&self, value: Value) -> Option<Object> {
        value.as_kind(Kind::Term).filter(|_| self.vm.may_be_real(value))
    }

    fn note_uses(&mut self, mut work: Vec<(Value, Uses)>) {
        while let Some((value, more)) = work.pop() {
            let Some(term) = self.real_term(value) else { continue };
            let known = self.uses.entry(value).or_default();
            let all = [known[0] || more[0], known[1] || more[1]];
            if std::mem::replace(known, all) != all {
                let inner = match Op::of(term) {
                    Op::And | Op::Or => all,
                    Op::Not => [all[1], all[0]],
                    _ => EITHER_WAY,
                };
                work.extend(self.parts(term).into_iter().map(|part| (part, inner)));
            }
        }
    }

    fn require(&mut self, truth: Value) -> Outcome<()> {
        let comparison = self.real_term(truth).filter(|&term| self.is_comparison(term));
        let Some(term) = comparison else {
            self.translate(truth)?;
            return self.vm.post_all(&[self.plain(truth)]);
        };
        self.parts(term).into_iter().try_for_each(|side| self.translate(side))?;
        let (sum, sign) = self.compared(term)?;
        self.reals.add(sum, sign, Reify::Always);
        Ok(())
    }

    fn is_comparison(&self, term: Object) -> bool {
        matches!(Op::of(term), Op::Eq | Op::Le | Op::Lt)
            && self.parts(term).into_iter().any(|side| self.vm.sort(side) == Sort::Real)
    }

    fn plain(&self, value: Value) -> Value {
        self.plain.get(&value).copied().unwrap_or(value)
    }

    /// Deals with each term in a value, the operands first.
    fn translate(&mut self, root: Value) -> Outcome<()> {
        let mut work = vec![(root, false)];
        while let Some((value, is_ready)) = work.pop() {
            let Some(term) = self.real_term(value).filter(|_| !self.plain.contains_key(&value)) else {
                continue;
            };
            if is_ready {
                let plain = self.translate_term(term)?;
                self.plain.insert(value, plain);
            } else {
                work.push((value, true));
                work.extend(self.parts(term).into_iter().map(|part| (part, false)));
            }
        }
        Ok(())
    }

    fn translate_term(&mut self, term: Object) -> Outcome {
        let (op, sort, parts) = (Op::of(term), self.vm.sort(term.value()), self.parts(term));
        if self.is_comparison(term) {
            return self.reify(term);
        } else if sort == Sort::Real {
            return self.define(term.value(), op, &parts).map(|()| term.value());
        }
        let mut parts: Vec<Value> = parts.into_iter().map(|part| self.plain(part)).collect();
        if op == Op::Select {
            parts = vec![parts[0], self.vm.new_vector(&parts[1..])];
        }
        Ok(self.vm.new_term(op, sort, &parts))
    }

    fn new_boolean(&mut self) -> Outcome<(Value, Lit)> {
        let boolean = self.vm.new_integer_variable(&IntSet::from_ranges([(0, 1)]), false)?;
        Ok((boolean.to_boolean(), Export::image(self.vm.fd_var(boolean)?).truth()))
    }

    fn compared(&mut self, term: Object) -> Outcome<(MixedSum, Sign)> {
        let gap = self.vm.new_term(Op::Sub, Sort::Real, &self.parts(term));
        let sign = match Op::of(term) {
            Op::Eq => Sign::Zero,
            Op::Le => Sign::NotPositive,
            _ => Sign::Negative,
        };
        Ok((self.sum(gap)?, sign))
    }

    fn reify(&mut self, term: Object) -> Outcome {
        let ((sum, sign), (boolean, truth)) = (self.compared(term)?, self.new_boolean()?);
        match self.uses.get(&term.value()) {
            Some([true, false]) => self.reals.add(sum, sign, Reify::If(truth)),
            Some([false, true]) => self.reals.add(sum.times(-1.0), sign.opposite(), Reify::If(!truth)),
            _ => self.reals.add(sum, sign, Reify::Iff(truth)),
        }
        Ok(boolean)
    }

    /// Gives a real term that is not linear a real of its own.
    fn define(&mut self, term: Value, op: Op, parts: &[Value]) -> Outcome<()> {
        let is_constant = |part: &Value| !part.is_open() || self.vm.variables_in(&[*part]).is_empty();
        let (first, last) = (parts[0], parts[parts.len() - 1]);
        let cases: Vec<(Lit, MixedSum)> = match op {
            Op::Add | Op::Sub | Op::Neg | Op::ToReal => return Ok(()),
            Op::Mul if !first.is_open() || is_constant(&last) || is_constant(&first) => return Ok(()),
            Op::Divide if is_constant(&last) => return Ok(()),
            Op::If => {
                let truth = self.integer(first, true)?.truth();
                vec![(truth, self.sum(parts[1])?), (!truth, self.sum(last)?)]
            }
            Op::Select => {
                let index = self.integer(first, false)?;
                let case = |(place, &item)| Ok((index.is(dml_model::Relation::Eq, place), self.sum(item)?));
                (0..).zip(&parts[1..]).map(case).collect::<Outcome<_>>()?
            }
            Op::Max | Op::Min | Op::Abs => {
                let (left, is_left) = (self.sum(first)?, self.new_boolean()?.1);
                let right = if op == Op::Abs { left.times(-1.0) } else { self.sum(last)? };
                vec![(is_left, left), (!is_left, right)]
            }
            _ => Vec::new(),
        };
        let real = if cases.is_empty() { self.free_real() } else { self.reals.new_real() };
        self.name(term, real);
        for (guard, value) in cases {
            let excess = value.plus(-1.0, &real.into()).times(if op == Op::Min { -1.0 } else { 1.0 });
            let always = matches!(op, Op::Max | Op::Min | Op::Abs).then_some(Reify::Always);
            self.reals.add(excess.times(-1.0), Sign::NotPositive, Reify::If(guard));
            self.reals.add(excess, Sign::NotPositive, always.unwrap_or(Reify::If(guard)));
        }
        Ok(())
    }

    /// The model's variable for an integer or a Boolean.
    fn integer(&mut self, value: Value, is_boolean: bool) -> Outcome<dml_model::Var> {
        let mut value = self.plain(value);
        if is_boolean {
            value = self.vm.new_term(Op::If, Sort::Integer, &[value, Value::count(1), Value::count(0)]);
        }
        self.vm.domain_variable_for(value).map(Export::image)
    }

    /// Stands for a number that rows cannot describe.
    fn free_real(&mut self) -> Unknown {
        self.is_loose = true;
        self.reals.new_real()
    }

    fn name(&mut self, value: Value, unknown: Unknown) {
        self.places.insert(value, self.unknowns.len() as u32);
        self.unknowns.push(unknown);
    }

    /// A number whose terms have been translated.
    fn sum(&mut self, number: Value) -> Outcome<MixedSum> {
        let (mut work, mut seen) = (vec![self.vm.deref(number)], FxHashSet::default());
        while let Some(value) = work.pop() {
            if !value.is_open() || self.places.contains_key(&value) || !seen.insert(value) {
                continue;
            }
            match (value.as_kind(Kind::Term), value.as_local()) {
                (Some(term), _) if self.vm.sort(value) == Sort::Real => work.extend(self.parts(term)),
                (_, Some(local)) if value.is_in(Table::Real) && value.home() == self.vm.spaces.depth() => {
                    self.name(value, Unknown::Real(local.index));
                }
                _ if self.vm.sort(value) == Sort::Integer => {
                    let var = self.integer(value, false)?;
                    self.name(value, Unknown::Integer(var));
                }
                _ => {
                    let free = self.free_real();
                    self.name(value, free);
                }
            }
        }
        let (graph, roots) = Graph::of(self.vm, &[number], Known::Parts(&self.places))?;
        match graph.exact(roots[0]) {
            Ok(form) => Ok(mixed(&form, |place| self.unknowns[place as usize])),
            Err(Refusal::Error(error)) => Err(stop_for(self.vm, error)),
            Err(_) => Ok(self.free_real().into()),
        }
    }
}
