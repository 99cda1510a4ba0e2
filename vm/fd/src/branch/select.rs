//! Choosing a variable and a value.

use super::{Brancher, Learning, ValueChoice, VarChoice};
use crate::{Decision, Domains, INFINITY, NEG_INFINITY, Relation, Store, Var};
use std::cmp::Reverse;

/// The variable at `from` is open, and those before it are fixed.
#[inline]
pub(super) fn decide(store: &Store, learning: &Learning, brancher: &Brancher, from: usize) -> Decision {
    let index = from + choose_var(store, learning, brancher.variable, &brancher.vars[from..]);
    let var = brancher.vars[index];
    let remembered = if brancher.follow_solution { learning.remembered(var) } else { None };
    let wishes = remembered.into_iter().chain(brancher.preferred.get(index).copied());
    match wishes
        .into_iter()
        .find(|&value| value != INFINITY && value != NEG_INFINITY && store.contains(var, value))
    {
        Some(value) => Decision { var, relation: Relation::Eq, value },
        None => choose_value(store, learning, brancher.value, var),
    }
}

/// The position of the first open variable with the least key. The first variable is open.
#[inline]
fn least<K: PartialOrd>(domains: &Domains, vars: &[Var], key: impl Fn(Var) -> K) -> usize {
    let mut best = (0, key(vars[0]));
    for (index, &var) in vars.iter().enumerate().skip(1).filter(|&(_, &var)| !domains.is_fixed(var)) {
        let key = key(var);
        if key < best.1 {
            best = (index, key);
        }
    }
    best.0
}

fn first_fail(domains: &Domains, vars: &[Var]) -> usize {
    let mut best = (0, u64::MAX);
    for (index, &var) in vars.iter().enumerate() {
        // A fixed variable wraps round to the greatest key.
        let key = domains.size(var).wrapping_sub(2);
        if key == 0 {
            return index;
        }
        best = if key < best.1 { (index, key) } else { best };
    }
    best.0
}

#[inline]
fn choose_var(store: &Store, learning: &Learning, choice: VarChoice, vars: &[Var]) -> usize {
    match choice {
        VarChoice::InputOrder => 0,
        VarChoice::FirstFail => first_fail(store, vars),
        VarChoice::AntiFirstFail => least(store, vars, |var| Reverse(store.size(var))),
        VarChoice::Smallest => least(store, vars, |var| store.min(var)),
        VarChoice::Largest => least(store, vars, |var| Reverse(store.max(var))),
        VarChoice::Occurrence => least(store, vars, |var| Reverse(store.degree(var))),
        VarChoice::MostConstrained => {
            let fewest = store.size(vars[first_fail(store, vars)]);
            least(store, vars, |var| Reverse((store.size(var) == fewest).then(|| store.degree(var))))
        }
        VarChoice::MaxRegret => least(store, vars, |var| {
            Reverse(store.next_value(var, store.min(var) + 1).map(|second| second.abs_diff(store.min(var))))
        }),
        VarChoice::DomWDeg => learning.weights().as_ref().map_or(0, |weights| {
            least(store, vars, |var| {
                let mut weight = 0.0;
                store.model.for_each_live(store, var, |prop| weight += weights.get(prop as usize));
                -weight / store.size(var) as f64
            })
        }),
        VarChoice::Activity => {
            let activity = learning.activity();
            least(store, vars, |var| -activity.get(var.index()) / store.size(var) as f64)
        }
        VarChoice::Random => {
            let open = || (0..vars.len()).filter(|&index| !store.is_fixed(vars[index]));
            open().nth(learning.random_below(open().count() as u64) as usize).unwrap_or(0)
        }
    }
}

/// Tries the least value. Where there is none it splits at zero, and counts the negative values downwards.
pub(super) fn least_first(domains: &Domains, var: Var) -> Decision {
    let (relation, value) = match domains.bounds(var) {
        (NEG_INFINITY, 0..) => (Relation::Ge, 0),
        (NEG_INFINITY, max) => (Relation::Eq, max),
        (min, _) => (Relation::Eq, min),
    };
    Decision { var, relation, value }
}

fn nth_value(domains: &Domains, var: Var, mut rank: u64) -> i64 {
    for (low, high) in domains.ranges(var) {
        if rank <= high.abs_diff(low) {
            return low.wrapping_add_unsigned(rank);
        }
        rank -= high.abs_diff(low) + 1;
    }
    domains.max(var)
}

#[inline]
fn choose_value(domains: &Domains, learning: &Learning, choice: ValueChoice, var: Var) -> Decision {
    let (min, max) = domains.bounds(var);
    if !domains.is_bounded(var) {
        let from_top = choice == ValueChoice::Max && max != INFINITY;
        return if from_top {
            Decision { var, relation: Relation::Eq, value: max }
        } else {
            least_first(domains, var)
        };
    }
    let mean = min.wrapping_add_unsigned(max.abs_diff(min) / 2);
    let median = || nth_value(domains, var, (domains.size(var) - 1) / 2);
    let random = || nth_value(domains, var, learning.random_below(domains.size(var)));
    let (relation, value) = match choice {
        ValueChoice::Min => (Relation::Eq, min),
        ValueChoice::Max => (Relation::Eq, max),
        ValueChoice::Median => (Relation::Eq, median()),
        ValueChoice::Middle => {
            let below = domains.previous_value(var, mean).unwrap_or(min);
            let above = domains.next_value(var, mean + 1).unwrap_or(max);
            (Relation::Eq, if below.abs_diff(min) >= max.abs_diff(above) { below } else { above })
        }
        ValueChoice::Random => (Relation::Eq, random()),
        ValueChoice::Split => (Relation::Le, mean),
        ValueChoice::ReverseSplit => (Relation::Ge, mean + 1),
        ValueChoice::Interval => {
            let first_end = domains.next_range(var, min).map(|range| range.1);
            (Relation::Le, first_end.filter(|&end| end < max).unwrap_or(mean))
        }
        ValueChoice::OutMin => (Relation::Ne, min),
        ValueChoice::OutMax => (Relation::Ne, max),
        ValueChoice::OutMedian => (Relation::Ne, median()),
        ValueChoice::OutRandom => (Relation::Ne, random()),
    };
    Decision { var, relation, value }
}
