//! Listing the solutions of a model with floats, as far as they can be counted.

use super::Problem;
use dml_learn::{Answer, Learner};
use dml_model::{Constraint, Domain, Lit, MixedSum, Reify, Relation, Sign, Var};

/// The most work for showing that some integers leave the floats no other values.
const UNIQUENESS_WORK: u64 = 1_000_000;

/// What was excluded together with a solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Excluded {
    /// Its printed integers, which decide its floats.
    ByIntegers,
    /// Its printed integers and floats. This adds rows, which only a new learner can take.
    ByFloats,
    /// Its printed integers, although the floats have a range of values.
    WithOthers,
}

fn having(vars: impl Iterator<Item = Var>, integers: &[i64]) -> Vec<Lit> {
    vars.map(|var| var.is(Relation::Eq, integers[var.index()])).collect()
}

impl Problem {
    /// Rules out a solution here, and in the learner too unless that needs new rows.
    pub(super) fn exclude(&mut self, learner: &mut Learner, integers: &[i64], reals: &[f64]) -> Excluded {
        let (shown, all) = (having(self.outputs(), integers), having(self.model.vars(), integers));
        let mut others: Vec<Lit> = shown.iter().map(|&lit| !lit).collect();
        let mut varied = self.clone();
        let differences = varied.differences(integers, reals);
        varied.model.add(Constraint::clause(differences));
        let (mut rival, _) = varied.learner();
        let mut decides = |lits: &[Lit]| matches!(rival.next(lits, UNIQUENESS_WORK), Answer::Refuted(_));
        let excluded = if decides(&shown) {
            Excluded::ByIntegers
        } else if decides(&all) {
            Excluded::ByFloats
        } else {
            Excluded::WithOthers
        };
        match excluded {
            Excluded::ByFloats => others.extend(self.differences(integers, reals)),
            _ => learner.require(&others),
        }
        self.model.add(Constraint::clause(others));
        excluded
    }

    /// For each printed float, a new literal under which it differs from this solution's.
    fn differences(&mut self, integers: &[i64], reals: &[f64]) -> Vec<Lit> {
        let mut differences = Vec::new();
        for output in &self.posted.real_outputs {
            let differs = self.model.new_var(Domain::range(0, 1)).truth();
            let distance = MixedSum::constant(output.value(integers, reals)).plus(-1.0, output);
            self.posted.reals.add(distance, Sign::NotZero, Reify::If(differs));
            differences.push(differs);
        }
        differences
    }
}
