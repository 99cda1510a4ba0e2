//! Finds moves. A violated constraint wishes for literals, and a wish about a defined variable becomes
//! wishes about those that it is computed from, until only free variables are left. Each choice on the way
//! is random, so asking again gives another move.

use crate::definitions::FREE;
use crate::functions::result_of;
use crate::network::{Form, Network, Node, as_lit};
use crate::state::{Change, State};
use crate::values::{another, any_place, any_step, from_anywhere, narrowed, nearest, width};
use dml_model::{Constraint, Linear, Lit, Random, Reify, Relation, Var, View};

/// Ends the tracing of wishes that keep branching.
const MOST_WISHES: usize = 400;
/// How many true literals of a clause one move may make false.
const MOST_DENIED: usize = 4;
/// How often a variable goes further than it was wished to.
const OVERSHOOT_CHANCE: f64 = 0.25;
const TICKS_PER_WISH: u64 = 10;

/// What is wanted of a computed value.
#[derive(Clone, Copy)]
pub struct Goal {
    pub relation: Relation,
    pub value: i64,
}

impl Goal {
    /// What a wish about a view's variable asks of the view.
    fn of_view(view: View, wish: Lit) -> Goal {
        let relation = if view.scale < 0 { wish.relation.mirrored() } else { wish.relation };
        let value = narrowed(i128::from(view.scale) * i128::from(wish.value) + i128::from(view.offset));
        Goal { relation, value }
    }

    pub fn gap(self, value: i64) -> u64 {
        if self.relation.holds(value, self.value) { 0 } else { value.abs_diff(self.value).max(1) }
    }
}

/// A move in the making.
#[derive(Default)]
pub struct Plan {
    pub changes: Vec<Change>,
    /// The earlier links of the chain that this move would extend, with the values that they left.
    pub vacated: Vec<Change>,
    pub numbers: Vec<i64>,
    pub pairs: Vec<(i64, i64)>,
    wishes: Vec<Lit>,
}

pub struct Planner<'a> {
    pub net: &'a Network,
    pub state: &'a State,
    pub random: &'a mut Random,
    pub plan: &'a mut Plan,
    pub ticks: u64,
}

impl Planner<'_> {
    /// Leaves in the plan a move that may lessen this node's violation, or no changes.
    pub fn propose(&mut self, node: u32) {
        self.plan.changes.clear();
        self.mend(node);
        self.trace();
        self.add_companions(node);
    }

    /// Leaves in the plan a move of this free variable to any other value.
    pub fn propose_any(&mut self, var: Var) {
        self.plan.changes.clear();
        self.wish(var.is(Relation::Ne, self.state.values[var.index()]));
        self.trace();
        self.add_companions(FREE);
    }

    pub fn value(&self, view: View) -> i64 {
        view.value(&self.state.values)
    }

    pub fn can_move(&self, view: View) -> bool {
        width(self.net.model.domain(view.var)) > 0
    }

    pub fn wish(&mut self, lit: Lit) {
        self.plan.wishes.push(lit);
    }

    pub fn wish_view(&mut self, view: View, relation: Relation, value: i64) {
        self.wish(view.is(relation, value));
    }

    /// Turns the wishes into changes.
    pub fn trace(&mut self) {
        for _ in 0..MOST_WISHES {
            let Some(wish) = self.plan.wishes.pop() else { return };
            self.ticks += TICKS_PER_WISH;
            if wish.holds(&self.state.values) || !self.can_move(wish.var.into()) {
                continue;
            }
            match self.net.definers[wish.var.index()] {
                FREE => self.grant(wish),
                definer => self.steer(definer, wish),
            }
        }
        self.plan.wishes.clear();
    }

    fn grant(&mut self, wish: Lit) {
        let domain = self.net.model.domain(wish.var);
        let present = self.state.values[wish.var.index()];
        let mut overshoot = || match width(domain) > 1 && self.random.chance(OVERSHOOT_CHANCE) {
            true => any_step(width(domain), self.random),
            false => 0,
        };
        let aim = match wish.relation {
            Relation::Eq => wish.value,
            Relation::Le => domain.at_most(wish.value - overshoot()).unwrap_or(domain.min()),
            Relation::Ge => domain.at_least(wish.value + overshoot()).unwrap_or(domain.max()),
            // Taking the value that the chain has just left makes an exchange.
            Relation::Ne => match self.plan.vacated.last() {
                Some(&(_, left)) if left != present && domain.contains(left) && self.random.chance(0.5) => {
                    left
                }
                _ => another(domain, present, self.random),
            },
        };
        let value = nearest(domain, aim);
        self.ticks += (self.plan.changes.len() + self.plan.vacated.len()) as u64 / 4;
        let is_planned = self.plan.changes.iter().any(|change| change.0 == wish.var);
        if value != present && !is_planned && !self.plan.vacated.contains(&(wish.var, value)) {
            self.plan.changes.push((wish.var, value));
        }
    }

    fn mend(&mut self, at: u32) {
        let net = self.net;
        let node = &net.nodes[at as usize];
        if node.form == Form::Cost {
            if let (Some(cost), Some(bound)) = (net.model.objective, self.state.cost_bound) {
                self.wish_view(cost, Relation::Le, bound);
            }
            return;
        }
        match net.constraint(at) {
            Constraint::Linear(linear) if node.factor != 0 => {
                let output = self.state.values[node.output.index()];
                self.steer_equation(at, linear, node.output.is(Relation::Eq, output));
            }
            Constraint::Or { .. } | Constraint::Xor(_) | Constraint::AtMostOne(_) | Constraint::Linear(_) => {
                let guard = node.reify.guard();
                let is_on = guard.holds(&self.state.values);
                if self.can_move(guard.var.into()) && self.random.chance(0.5) {
                    self.wish(if is_on { !guard } else { guard });
                } else {
                    self.steer_truth(at, is_on);
                }
            }
            Constraint::Distinct(items) => self.mend_distinct(node, items),
            Constraint::Table { items, rows } => self.mend_table(items, rows, None),
            Constraint::Regular { items, automaton } => self.mend_word(items, automaton),
            Constraint::Inverse(sides) => self.mend_inverse(sides),
            Constraint::Circuit { successors, partial } => self.mend_circuit(successors, *partial),
            Constraint::Cumulative { tasks, capacity } => self.mend_load(node, tasks, *capacity),
            constraint @ (Constraint::Disjunctive { .. } | Constraint::Diffn { .. }) => {
                self.mend_overlap(node, constraint);
            }
            constraint => self.mend_function(constraint, node.defines()),
        }
    }

    /// Passes a wish about a node's output on to its inputs.
    fn steer(&mut self, at: u32, wish: Lit) {
        let net = self.net;
        let node = &net.nodes[at as usize];
        match (net.constraint(at), node.reify) {
            (_, Reify::If(lit) | Reify::Iff(lit)) => self.steer_truth(at, !lit.holds(&self.state.values)),
            (Constraint::Linear(linear), _) => self.steer_equation(at, linear, wish),
            (Constraint::Table { items, rows }, _) => {
                self.mend_table(items, rows, Some(Goal::of_view(items[items.len() - 1], wish)));
            }
            (constraint, _) => {
                if let Some(result) = result_of(constraint) {
                    self.steer_function(constraint, Goal::of_view(result, wish));
                }
            }
        }
    }

    fn steer_equation(&mut self, at: u32, linear: &Linear, wish: Lit) {
        let node = &self.net.nodes[at as usize];
        let target = i128::from(node.rhs) - i128::from(node.factor) * i128::from(wish.value);
        let relation = if node.factor > 0 { wish.relation.mirrored() } else { wish.relation };
        let amount = narrowed(target.wrapping_sub(self.state.tallies[at as usize].sum));
        self.shift_sum(&linear.terms, relation, amount, node.output);
    }

    /// Wishes that a sum or a count, apart from its guard, had this truth.
    fn steer_truth(&mut self, at: u32, truth: bool) {
        let net = self.net;
        let node = &net.nodes[at as usize];
        let values = &self.state.values;
        match net.constraint(at) {
            Constraint::Or { lits, .. } if truth => self.flip_one(lits, |_| true),
            Constraint::Or { lits, .. } => {
                self.ticks += lits.len() as u64;
                let all = from_anywhere(lits.len(), self.random).map(|at| lits[at]);
                all.filter(|lit| lit.holds(values)).take(MOST_DENIED).for_each(|lit| self.wish(!lit));
            }
            Constraint::AtMostOne(lits) => self.flip_one(lits, |lit| lit.holds(values)),
            Constraint::Xor(lits) => self.flip_one(lits, |lit| lit.var != node.output),
            Constraint::Linear(linear) => {
                if let Some(lit) = as_lit(linear) {
                    return self.wish(if truth { lit } else { !lit });
                }
                let amount =
                    narrowed(i128::from(linear.rhs).wrapping_sub(self.state.tallies[at as usize].sum));
                let wanted = Var::ZERO.is(linear.relation, amount);
                let wanted = if truth { wanted } else { !wanted };
                self.shift_sum(&linear.terms, wanted.relation, wanted.value, Var::ZERO);
            }
            _ => {}
        }
    }

    pub fn flip_one(&mut self, lits: &[Lit], is_eligible: impl Fn(Lit) -> bool) {
        let test = |at: usize| lits[at].var != Var::ZERO && is_eligible(lits[at]);
        if let Some(at) = any_place(lits.len(), self.random, &mut self.ticks, test) {
            self.wish(if lits[at].holds(&self.state.values) { !lits[at] } else { lits[at] });
        }
    }

    /// Wishes that one term, not that of `spared`, changed by something in `relation` to `amount`.
    pub fn shift_sum(&mut self, terms: &[(i64, Var)], relation: Relation, amount: i64, spared: Var) {
        let (model, values) = (&self.net.model, &self.state.values);
        let is_rising = |factor: i64| (factor > 0) == (amount > 0);
        let has_room = |at: usize| {
            let (factor, var) = terms[at];
            let domain = model.domain(var);
            let has_room = match relation {
                Relation::Ne => width(domain) > 0,
                _ if is_rising(factor) => values[var.index()] < domain.max(),
                _ => values[var.index()] > domain.min(),
            };
            has_room && factor != 0 && var != spared
        };
        let Some(at) = any_place(terms.len(), self.random, &mut self.ticks, has_room) else { return };
        let (factor, var) = terms[at];
        let present = values[var.index()];
        if relation == Relation::Ne {
            return self.wish(var.is(Relation::Ne, present));
        }
        let domain = model.domain(var);
        let steps = amount.unsigned_abs().div_ceil(factor.unsigned_abs()) as i64;
        let (direction, aim) = match is_rising(factor) {
            true => (Relation::Ge, (present + steps).min(domain.max())),
            false => (Relation::Le, (present - steps).max(domain.min())),
        };
        let is_exact = relation == Relation::Eq && domain.contains(aim);
        self.wish(var.is(if is_exact { Relation::Eq } else { direction }, aim));
    }

    fn mend_distinct(&mut self, node: &Node, items: &[View]) {
        let (net, state) = (self.net, self.state);
        let value_at = |at: usize| items[at].value(&state.values);
        let sorted = &mut self.plan.numbers;
        if node.form != Form::Counted {
            self.ticks += 4 * items.len() as u64;
            sorted.clear();
            sorted.extend((0..items.len()).map(value_at));
            sorted.sort_unstable();
        }
        let holders = |value: i64| match node.form {
            Form::Counted => state.holders(node, value).0 as usize,
            _ => {
                sorted.partition_point(|&other| other <= value)
                    - sorted.partition_point(|&other| other < value)
            }
        };
        let is_repeated = |at: usize| items[at].var != Var::ZERO && holders(value_at(at)) > 1;
        let Some(at) = any_place(items.len(), self.random, &mut self.ticks, is_repeated) else { return };
        let item = items[at];
        let (low, high) = net.model.bounds(item);
        let is_unused = |step: usize| holders(low + step as i64) == 0 && net.allows(item, low + step as i64);
        let unused = match node.form == Form::Counted && self.random.chance(0.5) {
            true => any_place((high - low) as usize + 1, self.random, &mut self.ticks, is_unused),
            false => None,
        };
        match unused {
            Some(step) => self.wish_view(item, Relation::Eq, low + step as i64),
            None => self.wish_view(item, Relation::Ne, value_at(at)),
        }
    }
}
