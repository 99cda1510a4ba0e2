//! Random instances of global constraints, for the harness.

use crate::harness::{Claim, check, check_reified, pick, random_domain};
use dml_fd::globals::Global;
use dml_fd::{Reify, Rng, Store, Var};

pub const NEAR_LIMITS: [i64; 2] = [i64::MAX - 400, i64::MIN + 400];

pub fn for_seeds(count: u64, test: impl Fn(&mut Rng)) {
    (0..count).for_each(|seed| test(&mut Rng(seed)));
}

/// Checks a constraint with one argument for each domain; now and then with a variable used twice, or reified.
#[track_caller]
pub fn verify(
    rng: &mut Rng,
    mut claim: Claim,
    domains: &[Vec<i64>],
    build: impl Fn(&[Var]) -> Global,
    holds: impl Fn(&[i64]) -> bool,
) {
    let mut uses: Vec<usize> = (0..domains.len()).collect();
    if domains.len() > 1 && rng.below(4) == 0 {
        uses[rng.below(domains.len() as u64) as usize] = pick(rng, &uses);
        claim = Claim::Nothing;
    }
    let post = |store: &mut Store, vars: &[Var], reify| {
        let arguments: Vec<Var> = uses.iter().map(|&at| vars[at]).collect();
        store.post(Global::reify(build(&arguments).into(), reify))
    };
    let holds = |values: &[i64]| holds(&uses.iter().map(|&at| values[at]).collect::<Vec<_>>());
    if rng.below(6) == 0 && domains.iter().map(Vec::len).product::<usize>() < 200 {
        check_reified(Claim::Nothing, domains, post, holds);
    } else {
        check(claim, domains, |store, vars| post(store, vars, Reify::Always), holds);
    }
}

/// A few values: close together, words apart, far apart, or near a limit.
pub fn palette(rng: &mut Rng, count: i64) -> Vec<i64> {
    let (origin, step) = pick(
        rng,
        &[
            (-2, 1),
            (-2, 1),
            (0, 2),
            (-50, 19),
            (-90, 70),
            (-7, 1 << 40),
            (NEAR_LIMITS[0], 30),
            (NEAR_LIMITS[1], 1),
        ],
    );
    (0..count).map(|at| origin + at * step).collect()
}

pub fn subset(rng: &mut Rng, values: &[i64], most: usize) -> Vec<i64> {
    random_domain(rng, 0, values.len() as i64 - 1, most).iter().map(|&at| values[at as usize]).collect()
}

pub fn subsets(rng: &mut Rng, count: usize, values: &[i64], most: usize) -> Vec<Vec<i64>> {
    (0..count).map(|_| subset(rng, values, most)).collect()
}

pub fn span(low: i64, len: usize) -> Vec<i64> {
    (0..len as i64).map(|at| low + at).collect()
}

pub fn item<T: Copy>(array: &[T], offset: i64, index: i64) -> Option<T> {
    array.get(usize::try_from(index.checked_sub(offset)?).ok()?).copied()
}

pub fn occurrences(values: &[i64], wanted: impl Fn(i64) -> bool) -> i64 {
    values.iter().filter(|&&value| wanted(value)).count() as i64
}
