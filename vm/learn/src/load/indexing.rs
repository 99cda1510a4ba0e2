//! Indexing arrays of variables and of constants.

use super::Loader;
use crate::state::Outcome;
use crate::terms::{Lit, View};
use dml_model::Domain;

/// A result with at most so many values knows which indices can give each.
const FEW_RESULTS: u64 = 8;

impl Loader<'_> {
    /// The possible indices into an array of this length, each with its literal.
    fn cases(&mut self, index: View, length: usize) -> Outcome<Vec<(usize, Lit)>> {
        self.confine(index, 0, length as i64 - 1)?;
        self.values(index).into_iter().map(|at| Ok((at as usize, self.equal(index, at)?))).collect()
    }

    pub fn post_element(&mut self, index: View, items: &[View], result: View) -> Outcome {
        let cases = self.cases(index, items.len())?;
        if cases.iter().all(|&(at, _)| self.value(items[at]).is_some()) {
            let values: Vec<i64> = items.iter().map(|&item| self.min(item)).collect();
            return self.post_lookup(index, &values, result);
        }
        for &(at, is_chosen) in &cases {
            self.post_equal(&[(1, items[at]), (-1, result)], 0, is_chosen)?;
        }
        if cases.len() == 1 {
            return Ok(());
        }
        for negated in [false, true] {
            let signed = |view: View| if negated { -view } else { view };
            let candidates = cases.iter().map(|&(at, is_chosen)| (is_chosen, signed(items[at]))).collect();
            self.post_least(candidates, signed(result));
        }
        if (3..=FEW_RESULTS).contains(&self.size(result)) {
            self.post_supports(&cases, items, result)?;
        }
        Ok(())
    }

    /// Each value of the result needs an index whose item could have it at the root.
    fn post_supports(&mut self, cases: &[(usize, Lit)], items: &[View], result: View) -> Outcome {
        for value in self.values(result) {
            let possible = cases.iter().filter(|&&(at, _)| self.contains(items[at], value));
            let mut clause: Vec<Lit> = possible.map(|case| case.1).collect();
            if clause.len() < cases.len() {
                clause.push(!self.equal(result, value)?);
                self.clause(&clause)?;
            }
        }
        Ok(())
    }

    pub fn post_lookup(&mut self, index: View, items: &[i64], result: View) -> Outcome {
        self.confine(index, 0, items.len() as i64 - 1)?;
        self.post_function(index, result, |at| items[at as usize])
    }

    /// `result` is a function of `argument`, stated value by value.
    pub(super) fn post_function(
        &mut self,
        argument: View,
        result: View,
        function: impl Fn(i64) -> i64,
    ) -> Outcome {
        let mut pairs: Vec<(i64, i64)> =
            self.values(argument).into_iter().map(|at| (function(at), at)).collect();
        pairs.sort_unstable();
        let on_side = pairs.iter().filter_map(|pair| super::preimage(result, pair.0));
        let allowed =
            Domain::from_values(on_side.map(|value| if result.side.is_negated() { -value } else { value }));
        self.encodings.restrict(self.engine, result.side, &allowed)?;
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            let value = group[0].0;
            let mut sources =
                group.iter().map(|pair| self.equal(argument, pair.1)).collect::<Outcome<Vec<_>>>()?;
            if let [only] = sources[..] {
                self.bind(result, value, only)?;
                continue;
            }
            let is_value = self.equal(result, value)?;
            sources.iter().try_for_each(|&source| self.clause(&[!source, is_value]))?;
            sources.push(!is_value);
            self.clause(&sources)?;
        }
        Ok(())
    }
}
