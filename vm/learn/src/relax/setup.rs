//! Making the relaxation of a loaded model, and what callers can read from it and add to it.

use super::branch::Guide;
use super::budget::Budget;
use super::cuts::Separator;
use super::link::{Goal, Link};
use super::lp::Lp;
use super::mirror::Mirror;
use super::program::{Cost, Program};
use super::proof::Prover;
use super::rounds::Rounds;
use super::row::{Column, LARGEST_NUMBER, Meaning, Row, Sum};
use super::{Relaxation, RelaxationReport, Scope, Status};
use crate::load::{Loader, Names};
use crate::state::{Outcome, State};
use dml_model::{Domain, Model, Var, View, gcd};

impl Relaxation {
    /// At the root's fixpoint, whose bounds make the rows tighter than the model's would.
    pub fn new(loader: &mut Loader, scope: Scope) -> Outcome<Relaxation> {
        let model = loader.model;
        let narrowed = |var: Var| {
            let (low, high) = loader.names.bounds(&loader.engine.state, var);
            model.domain(var).intersection(&Domain::range(low, high))
        };
        let bounds = Model {
            domains: model.vars().map(narrowed).collect(),
            objective: model.objective,
            ..Model::default()
        };
        if bounds.domains.iter().any(Domain::is_empty) {
            return Err(crate::state::Conflict);
        }
        let mut program = Program::of(&bounds, &model.constraints, scope);
        let goal = program.cost.take().map(|cost| goal_of(loader, cost, &program.columns)).transpose()?;
        let cost = goal.as_ref().map_or(&[][..], |goal| &goal.terms);
        let mut is_used = vec![false; program.columns.len()];
        let terms = program.rows.iter().flat_map(|row| &row.terms).chain(cost);
        terms.for_each(|term| is_used[term.0 as usize] = true);
        let mut links = Vec::new();
        for (column, is_used) in program.columns.iter().zip(is_used) {
            let view = match column.meaning {
                Meaning::Value(var) if is_used => Some(loader.view(var.into())?),
                Meaning::Truth(lit) if is_used => {
                    let lit = loader.lit(lit)?;
                    Some(Link::threshold(loader.engine.state.atom(lit)))
                }
                _ => None,
            };
            links.push(Link::new(view, column));
        }
        let state = &mut loader.engine.state;
        let mut mirror = Mirror::new(links, state);
        let objective = model.objective.map(|objective| Meaning::Value(objective.var));
        let cost_column = program.columns.iter().position(|column| Some(column.meaning) == objective);
        mirror.cost_column = cost_column.zip(model.objective.map(|objective| objective.scale > 0));
        let unbounded = program.columns.iter().filter_map(|column| match column.meaning {
            Meaning::Value(var) if !column.is_bounded() => Some(var),
            _ => None,
        });
        let unbounded = unbounded.collect();
        let (columns, rows) = (program.columns.len(), program.rows.len());
        let mut lp = Lp::new(program.columns, cost, program.rows);
        lp.work += program.work;
        Ok(Relaxation {
            lp,
            mirror,
            goal,
            dictionary: program.dictionary,
            prover: Prover::default(),
            separator: Separator::new(program.tours),
            guide: Guide::new(columns),
            budget: Budget::new(state),
            rounds: Rounds::new(scope),
            status: Status::Unsolved,
            has_turn: false,
            paused_turns: 0,
            descents_seen: 0,
            allowed_cost: f64::INFINITY,
            searched_at: 0,
            unbounded,
            added: Vec::new(),
            report: RelaxationReport {
                columns,
                rows,
                out_of_scale: program.out_of_scale,
                ..Default::default()
            },
        })
    }

    /// Whether most of the variables that were too wide for columns no longer are.
    pub fn is_outdated(&self, names: &Names, state: &State) -> bool {
        let has_narrowed = |&&var: &&Var| {
            let bound = |view: crate::terms::View| view.image(state.root_low(view.side));
            names.existing_view(var).is_some_and(|view| bound(view).min(bound(-view)) >= -LARGEST_NUMBER)
        };
        2 * self.unbounded.iter().filter(has_narrowed).count() > self.unbounded.len()
    }

    /// Whether the simplex has an optimum for the bounds at its latest turn.
    pub fn is_solved(&self) -> bool {
        self.status == Status::Optimal
    }

    /// The values of views at the latest optimum. A view that is in no row has none.
    pub fn values(&self, views: impl Iterator<Item = View>) -> Vec<Option<f64>> {
        let mut values = self.lp.values.clone();
        for (column, value) in self.dictionary.eliminated.iter().rev() {
            values[*column as usize] = value.value(&values);
        }
        let value = |view: View| {
            let own =
                if view.var == Var::ZERO { 0.0 } else { self.dictionary.sums.get(&view.var)?.value(&values) };
            Some(view.scale as f64 * own + view.offset as f64)
        };
        views.map(value).collect()
    }

    /// Adds the row `Σ coefficient * view <= limit`, unless it has no columns for that or it is out of scale.
    pub fn add_row(&mut self, terms: &[(i64, View)], limit: i64) -> Option<()> {
        let mut excess = Sum::constant(-i128::from(limit));
        for &(coefficient, view) in terms {
            let own =
                if view.var == Var::ZERO { &Sum::default() } else { self.dictionary.sums.get(&view.var)? };
            excess.add(coefficient, &own.times(view.scale).shifted(view.offset));
        }
        let columns = &self.lp.columns;
        let row = Row::at_most_zero(self.dictionary.expand(excess, columns), columns).ok()?;
        self.lp.add_to_pool(row, false);
        self.added.push((terms.to_vec(), limit));
        self.status = Status::Unsolved;
        Some(())
    }
}

fn goal_of(loader: &mut Loader, Cost { goal, sum }: Cost, columns: &[Column]) -> Outcome<Goal> {
    let step = sum.terms.iter().fold(0, |step, term| gcd(step, term.1)).max(1);
    let terms = sum.terms.iter().map(|&(column, value)| (column, (value / step) as i64)).collect();
    let view = loader.view(goal)?;
    // The kernel's own bound may already owe much to another relaxation.
    let stated = i128::from(loader.model.bounds(goal).0);
    let least = sum.range(columns).map_or(stated, |range| range.0.max(stated));
    let naive_bound = (least - sum.constant) as f64 / step as f64;
    Ok(Goal { view, terms, step, offset: sum.constant, naive_bound, root_bound: naive_bound })
}
