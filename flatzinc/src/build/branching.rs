//! The branchers: those that the annotations ask for, and then some for the variables that they leave out.

use super::{Builder, Plan, Posted, RealBuilder};
use crate::model::{Operand, Origin, Term};
use crate::search::Goal;
use dml_fd::{Brancher, NEG_INFINITY, Outcome, ValueChoice, Var, VarChoice};
use rustc_hash::{FxHashMap, FxHashSet};

/// The branchers so far.
struct Phases {
    branchers: Vec<Brancher>,
    /// For each variable of the store, whether a brancher has it or it needs none.
    is_covered: Vec<bool>,
}

impl Phases {
    fn add(&mut self, vars: impl IntoIterator<Item = Var>, variable: VarChoice, value: ValueChoice) {
        let is_new = |var: &Var| !std::mem::replace(&mut self.is_covered[var.index()], true);
        let vars: Vec<Var> = vars.into_iter().filter(is_new).collect();
        if !vars.is_empty() {
            self.branchers.push(Brancher::new(vars, variable, value, 0));
        }
    }
}

impl Builder<'_> {
    /// The variables among some operands.
    fn open(&self, operands: &[Operand]) -> Vec<Var> {
        let var = |&operand: &Operand| match self.model.term(operand) {
            Term::Var(number) => Some(self.vars[number]),
            _ => None,
        };
        operands.iter().filter_map(var).collect()
    }

    /// Adds the variables of some origin: the integers, the Booleans, and the sets.
    fn add_having(&self, phases: &mut Phases, is_wanted: fn(Origin) -> bool, except: Var) {
        let [integers, booleans] = [false, true].map(|is_bool| {
            let variables = self.model.variables.iter().zip(&self.vars);
            let wanted =
                variables.filter(|(variable, _)| is_wanted(variable.origin) && variable.is_bool == is_bool);
            wanted.map(|(_, &var)| var).collect::<Vec<_>>()
        });
        let sets = self.model.set_variables.iter().filter(|set| is_wanted(set.origin));
        let members = sets.flat_map(|set| &self.vars[set.members()]).copied().collect();
        // Putting a value in a set usually decides far more than leaving it out.
        for (vars, value) in
            [(integers, ValueChoice::Min), (booleans, ValueChoice::Min), (members, ValueChoice::Max)]
        {
            phases.add(vars.into_iter().filter(|&var| var != except), VarChoice::DomWDeg, value);
        }
    }

    pub(super) fn branch(&mut self, plan: Plan) -> Outcome<Posted> {
        let search = &self.model.search;
        let outputs = self.vars(&self.model.outputs)?;
        let objective = match search.objective.filter(|_| !self.model.has_real_cost()) {
            Some(objective) => self.var(objective)?,
            None => self.store.constant(0)?,
        };
        let is_covered =
            (0..self.store.var_count() as u32).map(|var| self.store.is_fixed(Var(var))).collect();
        let mut phases = Phases { branchers: Vec::new(), is_covered };
        let others = |vars: Vec<Var>| vars.into_iter().filter(move |&var| var != objective);
        for phase in &search.phases {
            let vars = self.open(&phase.operands);
            match plan.free {
                true => phases.add(others(vars), VarChoice::DomWDeg, phase.value),
                false => phases.add(vars, phase.variable, phase.value),
            }
        }
        let enumerate = plan.enumerate && search.goal == Goal::Satisfy;
        if !enumerate {
            self.add_having(&mut phases, |origin| !origin.is_introduced, objective);
        }
        let members: FxHashSet<Var> =
            self.model.set_variables.iter().flat_map(|set| &self.vars[set.members()]).copied().collect();
        let (shown_members, shown_others) = outputs.iter().partition(|var| members.contains(var));
        phases.add(others(shown_others), VarChoice::DomWDeg, ValueChoice::Min);
        phases.add(others(shown_members), VarChoice::DomWDeg, ValueChoice::Max);
        let decisions = match &search.relaxed[..] {
            [] => {
                others(phases.branchers.iter().flat_map(|brancher| brancher.vars.clone()).collect()).collect()
            }
            relaxed => self.open(relaxed),
        };
        let best = if search.goal == Goal::Maximize { ValueChoice::Max } else { ValueChoice::Min };
        phases.add([objective], VarChoice::InputOrder, best);
        // What is left after these is nearly always easy, and a witness needs no clones.
        if !enumerate {
            self.add_having(&mut phases, |origin| !origin.is_defined, objective);
        }
        self.add_branchers(phases.branchers, plan);
        let real_outputs = self.model.floats.outputs.iter().map(|&output| self.sum(output)).collect();
        let RealBuilder { reals, on_restart: on_real_restart, .. } = std::mem::take(&mut self.floats);
        let on_restart = std::mem::take(&mut self.on_restart);
        Ok(Posted { outputs, objective, decisions, reals, real_outputs, on_restart, on_real_restart })
    }

    fn add_branchers(&mut self, branchers: Vec<Brancher>, plan: Plan) {
        let hints = self.model.search.hints.iter();
        let hints: FxHashMap<Var, i64> =
            hints.filter_map(|&(operand, value)| Some((*self.open(&[operand]).first()?, value))).collect();
        for mut brancher in branchers {
            if !hints.is_empty() {
                // Infinity is no value, and so no preference.
                let hint = |var| hints.get(var).copied().unwrap_or(NEG_INFINITY);
                brancher.preferred = brancher.vars.iter().map(hint).collect();
            }
            self.store.add_brancher(Brancher { tag: plan.tag, follow_solution: plan.free, ..brancher });
        }
    }
}
