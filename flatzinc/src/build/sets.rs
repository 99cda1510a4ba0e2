//! Constraints on sets, as constraints on the Booleans that say which values they hold.

use super::arguments::Arguments;
use super::{Built, ranks};
use crate::model::{Operand, Term};
use dml_fd::globals::Global;
use dml_fd::{Constraint, Halt, INFINITY, IntSet, Lit, Reify, Relation, Var};

/// A set as its Booleans for some values, which it shares with the other sets of a constraint.
type Row = Vec<Var>;

impl Arguments<'_, '_> {
    /// One row for each set. One value stands for each stretch in which the sets are all constant, so a large
    /// constant costs nothing.
    fn rows(&mut self, sets: &[Operand]) -> Built<Vec<Row>> {
        let model = self.builder.model;
        let mut starts = Vec::new();
        for &set in sets {
            match model.term(set) {
                Term::SetVar(set) => {
                    starts.extend(set.values.iter().flat_map(|&at| [at, at.saturating_add(1)]))
                }
                Term::Set(ranges) => {
                    starts.extend(ranges.iter().flat_map(|&(low, high)| [low, high.saturating_add(1)]))
                }
                _ => {}
            }
        }
        starts.sort_unstable();
        starts.dedup();
        let truths = [self.builder.store.constant(0)?, self.builder.store.constant(1)?];
        let row = |&set: &Operand| -> Row {
            if let Term::SetVar(set) = model.term(set) {
                let member = |&value| set.member(value).map_or(truths[0], |number| self.builder.vars[number]);
                return starts.iter().map(member).collect();
            }
            let set = self.constant_set(set);
            starts.iter().map(|&value| truths[usize::from(set.contains(value))]).collect()
        };
        Ok(sets.iter().map(row).collect())
    }

    /// For each value, the Booleans of the first `N` arguments.
    fn columns<const N: usize>(&mut self) -> Built<Vec<[Var; N]>> {
        let rows = self.rows(&self.operands[..N])?;
        Ok((0..rows[0].len()).map(|at| std::array::from_fn(|set| rows[set][at])).collect())
    }

    fn helper(&mut self, max: usize) -> Built<Var> {
        Ok(self.builder.store.new_helper(0, max as i64)?)
    }

    fn post(&mut self, constraint: Constraint) -> Built<()> {
        Ok(self.builder.store.post(constraint)?)
    }

    /// A literal that is true exactly when the constraint holds. An `Equal` must be on Booleans.
    fn truth(&mut self, mut constraint: Constraint) -> Built<Lit> {
        let store = &self.builder.store;
        match &mut constraint {
            Constraint::Or { lits, reify: Reify::Always } => {
                lits.retain(|&lit| !store.is_false(lit));
                if let Some(&lit) = lits.iter().find(|&&lit| lits.len() == 1 || store.is_true(lit)) {
                    return Ok(lit);
                }
            }
            &mut Constraint::Equal(x, y) => {
                let by_one_side = |(fixed, other)| Some(Lit::new(other, store.value(fixed)? == 1));
                if let Some(lit) = [(x, y), (y, x)].into_iter().find_map(by_one_side) {
                    return Ok(lit);
                }
            }
            _ => {}
        }
        let lit = self.helper(1)?.into();
        self.post(Constraint::tied(constraint, Reify::Iff(lit))).map(|()| lit)
    }

    /// A constraint that says what all the parts do.
    fn conjunction(&mut self, parts: impl IntoIterator<Item = Constraint>) -> Built {
        let mut lits = Vec::new();
        for part in parts {
            if self.is_tied() {
                lits.push(self.truth(part)?);
            } else {
                self.post(part)?;
            }
        }
        Ok(Constraint::And { lits, reify: Reify::Always })
    }

    /// Makes `lit` true exactly when `var` is `value`.
    fn tie_to_value(&mut self, lit: Lit, var: Var, value: i64) -> Built<()> {
        self.post(Constraint::linear_if(vec![(1, var)], Relation::Eq, value, Reify::Iff(lit)))
    }

    /// Makes `x` equal to `x_value` exactly when `y` is equal to `y_value`.
    fn link_values(&mut self, (x, x_value): (Var, i64), (y, y_value): (Var, i64)) -> Built<()> {
        let both = self.helper(1)?.into();
        self.tie_to_value(both, x, x_value)?;
        self.tie_to_value(both, y, y_value)
    }

    /// Lets the constraints that count a set's values learn from each other.
    fn share_size(&mut self, set: Operand, size: Var) -> Built<()> {
        let known = *self.builder.prepared.sizes.entry(set).or_insert(size);
        self.post(Constraint::Equal(known, size))
    }

    /// That `size` is the size of the set.
    fn has_size(&mut self, set: Operand, size: Var) -> Built {
        let Term::SetVar(variable) = self.builder.model.term(set) else {
            let add =
                |sum: i64, &(low, high): &(i64, i64)| sum.checked_add(high.checked_sub(low)?)?.checked_add(1);
            let count = self.constant_set(set).ranges().iter().try_fold(0, add).ok_or(Halt::Overflow)?;
            return Ok(Constraint::linear(vec![(1, size)], Relation::Eq, count));
        };
        let members = self.builder.vars[variable.members()].iter().map(|&member| (1, member));
        Ok(Constraint::linear(members.chain([(-1, size)]).collect(), Relation::Eq, 0))
    }

    fn size_of(&mut self, set: Operand) -> Built<Var> {
        if let Some(&size) = self.builder.prepared.sizes.get(&set) {
            return Ok(size);
        }
        let most = match self.builder.model.term(set) {
            Term::SetVar(variable) => variable.values.len() as i64,
            _ => INFINITY,
        };
        let size = self.builder.store.new_helper(0, most)?;
        let definition = self.has_size(set, size)?;
        self.post(definition)?;
        self.share_size(set, size).map(|()| size)
    }

    /// Digits whose lexicographic order is that of the sets as sorted lists: 1 for a value that the set holds,
    /// 2 for one that it skips, and 0 past its last.
    fn digits(&mut self, set: Operand, row: &Row) -> Built<Vec<Var>> {
        if let Some(digits) = self.builder.prepared.digits.get(row) {
            return Ok(digits.clone());
        }
        let (mut digits, mut later) = (Vec::new(), self.builder.store.constant(0)?);
        for &member in row.iter().rev() {
            let (digit, remaining) = (self.helper(2)?, self.helper(digits.len() + 1)?);
            self.post(Constraint::linear(vec![(1, member), (1, later), (-1, remaining)], Relation::Eq, 0))?;
            self.tie_to_value(member.into(), digit, 1)?;
            self.link_values((digit, 0), (remaining, 0))?;
            digits.push(digit);
            later = remaining;
        }
        // A constant's row leaves values out.
        if let Term::SetVar(_) = self.builder.model.term(set) {
            self.share_size(set, later)?;
        }
        digits.reverse();
        self.builder.prepared.digits.insert(row.clone(), digits.clone());
        Ok(digits)
    }

    /// The place of a set variable in the order of sets, if it has few enough values.
    fn rank(&mut self, set: Operand, row: &Row) -> Built<Option<Var>> {
        if !matches!(self.builder.model.term(set), Term::SetVar(_)) {
            return Ok(None);
        }
        if let Some(&rank) = self.builder.prepared.ranks.get(row) {
            return Ok(rank);
        }
        let size = self.size_of(set)?;
        let (least, most) = self.builder.store.bounds(size);
        let rank = ranks::rank(self.builder.store, row, least..=most)?;
        self.builder.prepared.ranks.insert(row.clone(), rank);
        Ok(rank)
    }
}

pub(super) fn contains(a: &mut Arguments) -> Built {
    let var = a.var(0)?;
    let Term::SetVar(set) = a.builder.model.term(a.operands[1]) else {
        return Ok(Constraint::Member { var, set: a.set(1), reify: Reify::Always });
    };
    let possible =
        set.values.iter().zip(set.members()).filter(|(value, _)| a.builder.store.contains(var, **value));
    let (values, mut members): (Vec<i64>, Row) =
        possible.map(|(&value, number)| (value, a.builder.vars[number])).unzip();
    if a.builder.store.is_fixed(var) {
        return Ok(Constraint::clause(members.into_iter().map(Lit::from).collect()));
    }
    // The last place is for all the values that the set cannot hold.
    members.push(a.builder.store.constant(0)?);
    let (index, result) = (a.helper(values.len())?, a.helper(1)?);
    (0..).zip(&values).try_for_each(|(place, &value)| a.link_values((index, place), (var, value)))?;
    let is_outside = Lit::from(a.helper(1)?);
    a.tie_to_value(is_outside, index, values.len() as i64)?;
    a.post(Constraint::Member { var, set: IntSet::from_values(values), reify: Reify::Iff(!is_outside) })?;
    a.post(Global::Element { index, offset: 0, array: members.into(), result }.into())?;
    Ok(Constraint::clause(vec![result.into()]))
}

pub(super) fn size(a: &mut Arguments) -> Built {
    let size = a.var(1)?;
    if !a.is_tied() {
        a.share_size(a.operands[0], size)?;
    }
    a.has_size(a.operands[0], size)
}

pub(super) fn equal(a: &mut Arguments) -> Built {
    let columns = a.columns()?;
    a.conjunction(columns.into_iter().map(|[x, y]| Constraint::Equal(x, y)))
}

pub(super) fn differ(a: &mut Arguments) -> Built {
    let differences = a.columns()?.into_iter().map(|[x, y]| Ok(!a.truth(Constraint::Equal(x, y))?));
    differences.collect::<Built<_>>().map(Constraint::clause)
}

/// The argument at `inner` is a subset of the other.
pub(super) fn subset(a: &mut Arguments, inner: usize) -> Built {
    let implication = |pair: [Var; 2]| vec![!Lit::from(pair[inner]), pair[1 - inner].into()];
    let columns = a.columns()?;
    a.conjunction(columns.into_iter().map(implication).map(Constraint::clause))
}

/// `rule` relates the Booleans of the two operands and of the result.
pub(super) fn operation(a: &mut Arguments, rule: fn([Lit; 3]) -> Constraint) -> Built {
    let columns = a.columns()?;
    a.conjunction(columns.into_iter().map(|column| rule(column.map(Lit::from))))
}

pub(super) fn either(x: Lit, y: Lit, result: Lit) -> Constraint {
    Constraint::Or { lits: vec![x, y], reify: Reify::Iff(result) }
}

pub(super) fn precedes(a: &mut Arguments, strict: bool) -> Built {
    let rows = a.rows(&a.operands[..2])?;
    if let Some(left) = a.rank(a.operands[0], &rows[0])?
        && let Some(right) = a.rank(a.operands[1], &rows[1])?
    {
        return Ok(Constraint::linear(vec![(1, left), (-1, right)], Relation::Le, -i64::from(strict)));
    }
    let (left, right) = (a.digits(a.operands[0], &rows[0])?, a.digits(a.operands[1], &rows[1])?);
    Ok(Global::Lex { left, right, strict }.into())
}

/// The sets of an array are disjoint, and their union is the second argument.
pub(super) fn partition(a: &mut Arguments) -> Built {
    let sets = [&a.operands[1..2], a.items(0)].concat();
    let rows = a.rows(&sets)?;
    let sizes = sets.iter().map(|&set| a.size_of(set)).collect::<Built<Row>>()?;
    let first_is_sum = |vars: Row| {
        let signs = [-1].into_iter().chain(std::iter::repeat(1));
        Constraint::linear(signs.zip(vars).collect(), Relation::Eq, 0)
    };
    let columns = (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at]).collect());
    // The sizes follow from the columns, but tell early that every value is needed.
    a.conjunction(columns.chain([sizes]).map(first_is_sum))
}

pub(super) fn element(a: &mut Arguments) -> Built {
    let (index, count) = (a.var(0)?, a.items(1).len());
    let rows = a.rows(&[a.items(1), &a.operands[2..3]].concat())?;
    let places = IntSet::from_ranges([(1, count as i64)]);
    let item = |(at, &result): (usize, &Var)| {
        let array = rows[..count].iter().map(|row| row[at]).collect();
        Global::Element { index, offset: 1, array, result }.into()
    };
    let in_range = Constraint::Member { var: index, set: places, reify: Reify::Always };
    a.conjunction([in_range].into_iter().chain(rows[count].iter().enumerate().map(item)))
}
