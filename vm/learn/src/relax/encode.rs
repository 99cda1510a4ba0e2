//! Columns for variables and literals, made as they are needed, and the rows that tie them together.

use super::census::{Census, Member};
use super::row::{Column, Meaning, NoRow, Row, Sum};
use dml_model::{Domain, Entry, Lit, Model, Relation, Var, View};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A set of up to this many values is stated by those that it lacks, which shows conflicts between columns.
const SHORT_SUM: usize = 24;

pub struct Encoder<'a> {
    pub model: &'a Model,
    pub census: Census,
    pub columns: Vec<Column>,
    /// Each row, and whether all it does is to give its last column a value.
    pub rows: Vec<(Row, Option<u32>)>,
    /// The number of coefficients so far.
    pub size: usize,
    pub out_of_scale: usize,
    /// The value of each variable that has been used.
    pub sums: FxHashMap<Var, Sum>,
    /// For a variable that is used by value, the truth of each, in order.
    by_value: FxHashMap<Var, Vec<(i64, Sum)>>,
    /// The columns of `>=` and `=` for the other variables.
    lits: BTreeMap<Lit, u32>,
}

impl<'a> Encoder<'a> {
    pub fn new(model: &'a Model, constraints: &[Entry]) -> Encoder<'a> {
        Encoder {
            model,
            census: Census::take(model, constraints),
            columns: Vec::new(),
            rows: Vec::new(),
            size: 0,
            out_of_scale: 0,
            sums: FxHashMap::default(),
            by_value: FxHashMap::default(),
            lits: BTreeMap::new(),
        }
    }

    pub fn column(&mut self, meaning: Meaning, lower: i64, upper: i64) -> u32 {
        self.columns.push(Column { meaning, lower, upper });
        self.size += 1;
        self.columns.len() as u32 - 1
    }

    fn keep(&mut self, row: Result<Row, NoRow>, defined: Option<u32>) {
        match row {
            Ok(row) => {
                self.size += row.terms.len();
                self.rows.push((row, defined));
            }
            Err(NoRow::Implied) => {}
            Err(NoRow::OutOfScale) => self.out_of_scale += 1,
        }
    }

    pub fn at_most(&mut self, left: Sum, right: &Sum) {
        self.keep(Row::at_most_zero(left.plus(-1, right), &self.columns), None);
    }

    pub fn equate(&mut self, left: Sum, right: &Sum) {
        self.keep(Row::zero(left.plus(-1, right), &self.columns), None);
    }

    /// As `equate`, where the bounds of `result` add nothing: the row can go if nothing else uses that.
    pub fn define(&mut self, result: Sum, value: &Sum) {
        let defined = match result.terms[..] {
            [(column, _)] if matches!(self.columns[column as usize].meaning, Meaning::Value(_)) => {
                Some(column)
            }
            _ => None,
        };
        self.keep(Row::zero(result.plus(-1, value), &self.columns), defined);
    }

    pub fn view(&mut self, view: View) -> Sum {
        self.var(view.var).times(view.scale).shifted(view.offset)
    }

    pub fn var(&mut self, var: Var) -> Sum {
        if let Some(sum) = self.sums.get(&var) {
            return sum.clone();
        }
        let domain = self.model.domain(var);
        let (low, high) = (domain.min(), domain.max());
        let sum = match domain.size() {
            0 | 1 => Sum::constant(low),
            2 => self.lit(var.is(Relation::Ge, high)).times(high - low).shifted(low),
            _ => Sum::of([self.column(Meaning::Value(var), low, high)]),
        };
        self.sums.insert(var, sum.clone());
        sum
    }

    /// A sum that is 1 if the literal holds, and otherwise 0.
    pub fn lit(&mut self, lit: Lit) -> Sum {
        let member = self.census.resolve(self.model, lit);
        self.member(&member).expect("an alias is a literal, or its variable is used by value")
    }

    /// As `lit`. There is none if the set is no literal and the variable is not used by value.
    pub fn member(&mut self, member: &Member) -> Option<Sum> {
        let domain = self.model.domain(member.var);
        if domain.size() > 2 && self.is_by_value(member.var) {
            return Some(self.by_values(member.var, &member.set));
        }
        let lit = member.as_lit(domain)?;
        Some(match lit.relation {
            _ if lit.var == Var::ZERO => Sum::constant(lit == Lit::TRUE),
            Relation::Ge | Relation::Eq => self.lit_column(lit),
            Relation::Le | Relation::Ne => self.lit_column(!lit).negation(),
        })
    }

    fn lit_column(&mut self, lit: Lit) -> Sum {
        if !self.lits.contains_key(&lit) {
            let column = self.column(Meaning::Truth(lit), 0, 1);
            self.lits.insert(lit, column);
        }
        Sum::of([self.lits[&lit]])
    }

    pub fn is_by_value(&self, var: Var) -> bool {
        self.census.is_by_value[var.index()] || self.model.domain(var).size() <= 2
    }

    fn by_values(&mut self, var: Var, set: &Domain) -> Sum {
        self.encode(var, |_, _| None);
        let values = &self.by_value[&var];
        let between = |&(low, high): &(i64, i64)| {
            &values
                [values.partition_point(|item| item.0 < low)..values.partition_point(|item| item.0 <= high)]
        };
        let total = |set: &Domain| {
            set.ranges().iter().flat_map(between).fold(Sum::default(), |sum, (_, truth)| sum.plus(1, truth))
        };
        let inside: usize = set.ranges().iter().map(|range| between(range).len()).sum();
        let outside = values.len() - inside;
        if inside > 1 && outside <= inside.max(SHORT_SUM) {
            total(&set.complement()).negation()
        } else {
            total(set)
        }
    }

    /// Gives a variable with more than two values a truth for each: what `known` has, or else a new column.
    pub fn encode(&mut self, var: Var, mut known: impl FnMut(&mut Encoder, i64) -> Option<Sum>) {
        if self.by_value.contains_key(&var) {
            return;
        }
        let domain = self.model.domain(var);
        let mut values = Vec::new();
        for value in domain.values() {
            let truth = known(self, value);
            let lit = var.is(Relation::Eq, value);
            values.push((value, truth.unwrap_or_else(|| Sum::of([self.column(Meaning::Truth(lit), 0, 1)]))));
        }
        let mut count = Sum::default();
        let mut weighted = Sum::constant(domain.min());
        for (value, truth) in &values {
            count.add(1, truth);
            weighted.add(value - domain.min(), truth);
        }
        self.by_value.insert(var, values);
        self.equate(count, &Sum::constant(1));
        let own = self.var(var);
        self.define(own, &weighted);
    }

    pub fn is_encoded(&self, var: Var) -> bool {
        self.by_value.contains_key(&var)
    }

    /// The truth that the view has this value.
    pub fn equals(&mut self, view: View, value: i64) -> Sum {
        self.lit(view.is(Relation::Eq, value))
    }

    /// Gives a sum to each Boolean that has so far been used only as a literal.
    pub fn name_booleans(&mut self) {
        for var in self.model.vars() {
            let domain = self.model.domain(var);
            let has_column = match self.census.aliases.get(&var) {
                Some(member) => self.sums.contains_key(&member.var),
                None => domain.size() == 1 || self.lits.contains_key(&var.is(Relation::Ge, domain.max())),
            };
            if has_column {
                self.var(var);
            }
        }
    }

    /// Ties the columns of literals to their variables. No literal may be asked for afterwards.
    pub fn link_lits(&mut self) {
        let lits: Vec<(Lit, u32)> = self.lits.iter().map(|(&lit, &column)| (lit, column)).collect();
        for group in lits.chunk_by(|a, b| (a.0.var, a.0.relation) == (b.0.var, b.0.relation)) {
            let Lit { var, relation, .. } = group[0].0;
            match relation {
                _ if self.model.domain(var).size() <= 2 => {}
                Relation::Ge => self.link_thresholds(var, group),
                _ => self.link_values(var, group),
            }
        }
    }

    fn link_thresholds(&mut self, var: Var, thresholds: &[(Lit, u32)]) {
        let domain = self.model.domain(var);
        let below = |lit: Lit| domain.at_most(lit.value - 1).unwrap_or(domain.min());
        let mut least = Sum::constant(domain.min());
        let mut most = Sum::constant(below(thresholds[0].0));
        let mut previous = domain.min();
        for (index, &(lit, column)) in thresholds.iter().enumerate() {
            let next = thresholds.get(index + 1);
            least.terms.push((column, (lit.value - previous).into()));
            most.terms.push((column, (next.map_or(domain.max(), |next| below(next.0)) - below(lit)).into()));
            previous = lit.value;
            if let Some(next) = next {
                self.at_most(Sum::of([next.1]), &Sum::of([column]));
            }
        }
        let own = self.var(var);
        self.at_most(least, &own);
        self.at_most(own, &most);
    }

    fn link_values(&mut self, var: Var, values: &[(Lit, u32)]) {
        let domain = self.model.domain(var);
        let towards = |bound: i64| {
            let terms = values.iter().map(|&(lit, column)| (column, i128::from(lit.value - bound))).collect();
            Sum { terms, ..Sum::constant(bound) }
        };
        let own = self.var(var);
        self.at_most(Sum::of(values.iter().map(|value| value.1)), &Sum::constant(1));
        self.at_most(towards(domain.min()), &own);
        self.at_most(own, &towards(domain.max()));
    }
}
