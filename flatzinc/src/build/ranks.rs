//! The rank of a set: its place among all sets, in their order.
//!
//! Comparing two sets value by value says little until their first values are known. A rank has a hole for
//! each set of the wrong size, so a chain of comparisons counts how much room is left at both ends.

use dml_fd::globals::{Global, Tuples};
use dml_fd::{Constraint, IntSet, Outcome, Reify, Store, Var};
use std::ops::RangeInclusive;

/// A set with more possible values than this gets no rank.
const MOST_CANDIDATES: usize = 1024;
/// Ranks go up to 2 to the number of members.
const MOST_MEMBERS: usize = 24;

/// A new variable for the rank of the set that the Booleans stand for, given that its size is within `sizes`.
/// `None` if there are too many such sets.
pub(super) fn rank(store: &mut Store, members: &[Var], sizes: RangeInclusive<i64>) -> Outcome<Option<Var>> {
    let Some(sets) = candidates(store, members, sizes) else { return Ok(None) };
    let ranks: Vec<i64> = sets.iter().map(|set| rank_of(set)).collect();
    let cells: Vec<i64> =
        sets.iter().zip(&ranks).flat_map(|(set, rank)| set.iter().chain([rank])).copied().collect();
    let var = store.new_helper(0, 1 << members.len())?;
    store.post(Constraint::Member { var, set: IntSet::from_values(ranks), reify: Reify::Always })?;
    let vars = [members, &[var]].concat();
    store.post(Global::Table { vars, tuples: Tuples::new(sets.len(), &cells) }.into())?;
    Ok(Some(var))
}

/// The values that the Booleans can take together.
fn candidates(store: &Store, members: &[Var], sizes: RangeInclusive<i64>) -> Option<Vec<Vec<i64>>> {
    if members.len() > MOST_MEMBERS {
        return None;
    }
    let mut prefixes = vec![Vec::new()];
    for (at, &member) in members.iter().enumerate() {
        let later = members[at + 1..].iter().map(|&later| store.bounds(later));
        let (least, most) = later.fold((0, 0), |sum, bounds| (sum.0 + bounds.0, sum.1 + bounds.1));
        let can_fit = |prefix: &Vec<i64>| {
            let size: i64 = prefix.iter().sum();
            size + least <= *sizes.end() && size + most >= *sizes.start()
        };
        let (low, high) = store.bounds(member);
        let extend = |prefix: Vec<i64>| (low..=high).map(move |bit| [&prefix[..], &[bit]].concat());
        prefixes = prefixes.into_iter().flat_map(extend).filter(can_fit).collect();
        if prefixes.len() > MOST_CANDIDATES {
            return None;
        }
    }
    Some(prefixes)
}

/// Before a set come its proper prefixes, and the sets that first differ by holding a value that it skips.
fn rank_of(set: &[i64]) -> i64 {
    let length = set.iter().rposition(|&bit| bit == 1).map_or(0, |last| last + 1);
    (0..length).map(|at| if set[at] == 1 { 1 } else { 1 << (set.len() - 1 - at) }).sum()
}
