//! Clauses, reified or not, and parity.

use super::Loader;
use crate::state::Outcome;
use crate::terms::Lit;
use dml_model::Reify;

impl Loader<'_> {
    pub(super) fn post_or(&mut self, lits: &[dml_model::Lit], reify: Reify) -> Outcome {
        let (mut lits, (holds, fails)) = (self.lits(lits)?, self.guards(reify)?);
        if fails != Lit::FALSE {
            lits.iter().try_for_each(|&lit| self.clause(&[!fails, !lit]))?;
        }
        lits.push(!holds);
        self.clause(&lits)
    }

    pub(super) fn post_xor(&mut self, lits: &[dml_model::Lit]) -> Outcome {
        let mut lits = self.lits(lits)?;
        lits.resize(lits.len().max(3), Lit::FALSE);
        let mut carried = lits[0];
        for &lit in &lits[1..lits.len() - 2] {
            let parity = self.engine.new_lit();
            self.post_odd([carried, lit, !parity])?;
            carried = parity;
        }
        self.post_odd([carried, lits[lits.len() - 2], lits[lits.len() - 1]])
    }

    fn post_odd(&mut self, [a, b, c]: [Lit; 3]) -> Outcome {
        [[a, b, c], [a, !b, !c], [!a, b, !c], [!a, !b, c]].iter().try_for_each(|clause| self.clause(clause))
    }

    /// A literal that is true exactly when all of these are.
    pub fn conjunction(&mut self, lits: &[Lit]) -> Outcome<Lit> {
        let state = &self.engine.state;
        if lits.iter().any(|&lit| state.is_false(lit)) {
            return Ok(Lit::FALSE);
        }
        let mut clause: Vec<Lit> = lits.iter().filter(|&&lit| state.is_open(lit)).map(|&lit| !lit).collect();
        if clause.len() <= 1 {
            return Ok(clause.first().map_or(Lit::TRUE, |&only| !only));
        }
        let all = self.engine.new_lit();
        clause.iter().try_for_each(|&negated| self.clause(&[!all, !negated]))?;
        clause.push(all);
        self.clause(&clause).map(|()| all)
    }
}
