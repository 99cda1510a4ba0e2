//! Which variables share a constraint.

use super::Freed;
use dml_model::{Model, Random, Var};

/// A search through the graph passes over a constraint with the chance that this is less than its size, since a
/// large constraint says little about which variables belong together.
const TYPICAL_SIZE: f64 = 12.0;

/// Lists that lie one after the other.
#[derive(Default)]
struct Lists<T> {
    ends: Vec<u32>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    fn get(&self, at: usize) -> &[T] {
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[at] as usize]
    }
}

pub(super) struct Graph {
    vars_of: Lists<Var>,
    constraints_of: Lists<u32>,
    is_boolean: Vec<bool>,
}

impl Graph {
    pub fn of(model: &Model) -> Graph {
        let mut vars_of = Lists { ends: Vec::new(), items: Vec::new() };
        let mut places = vec![0; model.domains.len()];
        for entry in &model.constraints {
            entry.constraint.for_each_var(|var| {
                if var != Var::ZERO {
                    vars_of.items.push(var);
                    places[var.index()] += 1;
                }
            });
            vars_of.ends.push(vars_of.items.len() as u32);
        }
        let mut total = 0;
        for place in &mut places {
            (*place, total) = (total, total + *place);
        }
        let mut items = vec![0; total as usize];
        for constraint in 0..vars_of.ends.len() {
            for var in vars_of.get(constraint) {
                items[places[var.index()] as usize] = constraint as u32;
                places[var.index()] += 1;
            }
        }
        let is_boolean = model.domains.iter().map(|domain| domain.is_boolean()).collect();
        Graph { vars_of, constraints_of: Lists { ends: places, items }, is_boolean }
    }

    pub fn has_integers(&self, vars: &[Var]) -> bool {
        vars.iter().any(|var| !self.is_boolean[var.index()])
    }

    /// Frees the decisions around the seeds, nearer ones first, but in no strict order.
    pub fn spread(&self, seeds: &[Var], freed: &mut Freed, random: &mut Random) {
        /// A variable is taken from among the oldest so many that wait.
        const WINDOW: usize = 16;
        let mut is_met = vec![false; self.is_boolean.len()];
        let mut is_crossed = vec![false; self.vars_of.ends.len()];
        let (mut waiting, mut next) = (seeds.to_vec(), 0);
        while freed.missing > 0 && next < waiting.len() {
            let chosen = next + random.below(WINDOW.min(waiting.len() - next));
            waiting.swap(next, chosen);
            let (var, first_new) = (waiting[next], waiting.len());
            next += 1;
            freed.free(var);
            for &constraint in self.constraints_of.get(var.index()) {
                let vars = self.vars_of.get(constraint as usize);
                let is_new = !std::mem::replace(&mut is_crossed[constraint as usize], true);
                if is_new && random.chance(TYPICAL_SIZE / vars.len() as f64) {
                    waiting
                        .extend(vars.iter().filter(|var| !std::mem::replace(&mut is_met[var.index()], true)));
                }
            }
            random.shuffle(&mut waiting[first_new..]);
        }
    }

    /// Frees the decisions of constraints that are drawn by their size. A variable that is no decision stands
    /// for those in the smallest of its other constraints, which is likely to define it.
    pub fn free_constraints(&self, freed: &mut Freed, random: &mut Random) {
        let most_draws = if self.vars_of.items.is_empty() { 0 } else { 4 * freed.missing };
        for _ in 0..most_draws {
            let place = random.below(self.vars_of.items.len()) as u32;
            let constraint = self.vars_of.ends.partition_point(|&end| end <= place);
            let mut vars = self.vars_of.get(constraint).to_vec();
            random.shuffle(&mut vars);
            for var in vars {
                let others = self
                    .constraints_of
                    .get(var.index())
                    .iter()
                    .filter(|&&other| other as usize != constraint);
                let definition =
                    others.map(|&other| self.vars_of.get(other as usize)).min_by_key(|vars| vars.len());
                let behind = definition.filter(|_| freed.places[var.index()].is_none()).unwrap_or_default();
                behind.iter().chain([&var]).for_each(|&var| freed.free(var));
                if freed.missing == 0 {
                    return;
                }
            }
        }
    }
}
