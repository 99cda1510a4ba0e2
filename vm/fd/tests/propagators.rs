//! Every built-in propagator against brute force.

mod harness;

use dml_fd::{Constraint, IntSet, Lit, Reify, Relation, Rng, Rounding, Store, Strength, Task, Var};
use harness::{Claim, between, check, check_reified, pick, random_domain};

const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge];
const EXTREME: [i64; 9] =
    [i64::MIN + 1, -(1 << 62), -3_000_000_000, -1, 0, 2, 3_000_000_000, 1 << 62, i64::MAX - 1];

fn domains(rng: &mut Rng, count: usize, low: i64, high: i64, most: usize) -> Vec<Vec<i64>> {
    (0..count).map(|_| random_domain(rng, low, high, most)).collect()
}

fn extreme_domains(rng: &mut Rng, count: usize) -> Vec<Vec<i64>> {
    domains(rng, count, 0, 8, 5)
        .iter()
        .map(|picks| picks.iter().map(|&at| EXTREME[at as usize]).collect())
        .collect()
}

/// Dense, spread over a few words, spread widely, or near the limits.
fn assorted_domains(rng: &mut Rng, count: usize, most: usize) -> Vec<Vec<i64>> {
    let scale = pick(rng, &[1, 1, 1, 30, 5000, 0]);
    if scale == 0 {
        return extreme_domains(rng, count);
    }
    domains(rng, count, -3, 4, most)
        .iter()
        .map(|values| values.iter().map(|value| value * scale).collect())
        .collect()
}

/// Argument positions, mostly all different.
fn arguments(rng: &mut Rng, count: usize) -> Vec<usize> {
    (0..count).map(|at| if rng.below(8) == 0 { rng.below(count as u64) as usize } else { at }).collect()
}

fn claim_unless_aliased(claim: Claim, arguments: &[usize]) -> Claim {
    if arguments.iter().copied().eq(0..arguments.len()) { claim } else { Claim::Nothing }
}

fn select<T: Copy>(items: &[T], at: &[usize]) -> Vec<T> {
    at.iter().map(|&at| items[at]).collect()
}

fn linear(terms: &[(i64, usize)], vars: &[Var]) -> Vec<(i64, Var)> {
    terms.iter().map(|&(coefficient, at)| (coefficient, vars[at])).collect()
}

fn sum(terms: &[(i64, usize)], values: &[i64]) -> i128 {
    terms.iter().map(|&(coefficient, at)| i128::from(coefficient) * i128::from(values[at])).sum()
}

#[test]
fn linear_constraints() {
    let rng = &mut Rng(1);
    for round in 0..500 {
        let count = round % 5;
        let domains = assorted_domains(rng, count, 4);
        let coefficients: &[i64] =
            pick(rng, &[&[1, -1][..], &[1, -1], &[-3, -2, 0, 1, 2, 4], &[1, -(1 << 40), 1 << 31]]);
        let terms: Vec<_> =
            arguments(rng, count).into_iter().map(|at| (pick(rng, coefficients), at)).collect();
        let sample: Vec<_> = domains.iter().map(|domain| pick(rng, domain)).collect();
        let rhs = i64::try_from(sum(&terms, &sample) + i128::from(between(rng, -1, 1))).unwrap_or(0);
        let relation = pick(rng, &RELATIONS);
        let strength = pick(rng, &[Strength::Default, Strength::Bounds, Strength::Domain]);
        let claim =
            if matches!(relation, Relation::Le | Relation::Ge) { Claim::Domain } else { Claim::Nothing };
        let post = |store: &mut Store, vars: &[Var], reify| {
            store.post(Constraint::Linear { terms: linear(&terms, vars), relation, rhs, reify, strength })
        };
        check_reified(claim, &domains, post, |values| relation.holds(sum(&terms, values), rhs.into()));
    }
}

#[test]
fn linear_equations_prune_as_claimed() {
    let rng = &mut Rng(2);
    for round in 0..300 {
        let (count, strength, claim, coefficients): (_, _, _, &[i64]) = match round % 4 {
            0 => (2, Strength::Default, Claim::Domain, &[-3, -1, 1, 2]),
            1 => (3, Strength::Domain, Claim::Domain, &[-5, -1, -1, 1, 1, 2]),
            2 => (4, Strength::Domain, Claim::Domain, &[-1, 1, 3]),
            _ => (3 + round % 8 / 4, Strength::Bounds, Claim::Bounds, &[-1, 1]),
        };
        let scale = if claim == Claim::Domain { pick(rng, &[1, 1, 25, 9000]) } else { 1 };
        let mut domains = domains(rng, count, -3, 3, 6);
        domains.iter_mut().flatten().for_each(|value| *value *= scale);
        let terms: Vec<_> = (0..count).map(|at| (pick(rng, coefficients), at)).collect();
        let rhs = between(rng, -3, 3) * scale;
        for (relation, claim) in [(Relation::Eq, claim), (Relation::Ne, Claim::Domain)] {
            let post = |store: &mut Store, vars: &[Var]| {
                store.post(Constraint::Linear {
                    terms: linear(&terms, vars),
                    relation,
                    rhs,
                    reify: Reify::Always,
                    strength,
                })
            };
            check(claim, &domains, post, |values| relation.holds(sum(&terms, values), rhs.into()));
        }
    }
}

#[test]
fn equality_and_membership() {
    let rng = &mut Rng(3);
    for _ in 0..100 {
        let domains = assorted_domains(rng, 3, 7);
        let narrow = domains.iter().flatten().all(|value| value.abs() < 1 << 40);
        let claim = if narrow { Claim::Domain } else { Claim::Nothing };
        check(claim, &domains[..2], |store, v| store.post(Constraint::Equal(v[0], v[1])), |v| v[0] == v[1]);
        let post = |store: &mut Store, v: &[Var]| {
            store.post(Constraint::linear(vec![(1, v[0]), (1, v[1])], Relation::Eq, 0))
        };
        check(claim, &domains[..2], post, |v| v[0] == -v[1]);
        let relation = pick(rng, &[Relation::Eq, Relation::Ne]);
        let post = |store: &mut Store, v: &[Var], reify| {
            store.post(Constraint::linear_if(vec![(1, v[0]), (-1, v[1])], relation, 0, reify))
        };
        check_reified(claim, &domains[..2], post, |v| relation.holds(v[0], v[1]));
        let set = IntSet::from_values(domains[2][1..].iter().copied());
        for set in [set.complement(), set] {
            let post = |store: &mut Store, v: &[Var], reify| {
                store.post(Constraint::Member { var: v[0], set: set.clone(), reify })
            };
            check_reified(Claim::Domain, &domains[..1], post, |v| set.contains(v[0]));
        }
    }
}

#[test]
fn boolean_constraints() {
    let rng = &mut Rng(4);
    for round in 0..120 {
        let count = round % 7;
        let domains = vec![[0, 1]; count];
        let at = arguments(rng, count);
        let signs: Vec<_> = at.iter().map(|_| rng.below(2) == 0).collect();
        let lits = |vars: &[Var]| {
            at.iter().zip(&signs).map(|(&at, &sign)| Lit::new(vars[at], sign)).collect::<Vec<_>>()
        };
        let trues =
            |values: &[i64]| at.iter().zip(&signs).filter(|&(&at, &sign)| (values[at] == 1) == sign).count();
        let claim = claim_unless_aliased(Claim::Domain, &at);
        check_reified(
            claim,
            &domains,
            |s, v, reify| s.post(Constraint::Or { lits: lits(v), reify }),
            |v| trues(v) > 0,
        );
        check_reified(
            claim,
            &domains,
            |s, v, reify| s.post(Constraint::And { lits: lits(v), reify }),
            |v| trues(v) == count,
        );
        check(
            Claim::Domain,
            &domains,
            |s, v| s.post(Constraint::Xor { lits: lits(v) }),
            |v| trues(v) % 2 == 1,
        );
        if count > 0 {
            let post = |s: &mut Store, v: &[Var]| {
                s.post(Constraint::Or { lits: lits(v), reify: Reify::Iff(v[0].into()) })
            };
            check(Claim::Nothing, &domains, post, |v| (trues(v) > 0) == (v[0] == 1));
        }
    }
}

fn floor_div(x: i128, y: i128) -> i128 {
    x / y - i128::from(x % y != 0 && (x < 0) != (y < 0))
}

fn power(x: i128, y: i128) -> Option<i128> {
    match x {
        0 => (y >= 0).then_some(i128::from(y == 0)),
        1 | -1 => Some(if y % 2 == 0 { 1 } else { x }),
        _ if y < 0 => Some(0),
        _ => x.checked_pow(y.min(200) as u32),
    }
}

#[test]
fn arithmetic() {
    type Build = fn(Var, Var, Var) -> Constraint;
    type Compute = fn(i128, i128) -> Option<i128>;
    let operations: [(Build, Compute); 7] = [
        (|x, y, result| Constraint::Times { x, y, result }, |x, y| Some(x * y)),
        (|x, y, result| Constraint::Div { x, y, result, rounding: Rounding::Truncate }, i128::checked_div),
        (|x, y, result| Constraint::Mod { x, y, result, rounding: Rounding::Truncate }, i128::checked_rem),
        (
            |x, y, result| Constraint::Div { x, y, result, rounding: Rounding::Floor },
            |x, y| (y != 0).then(|| floor_div(x, y)),
        ),
        (
            |x, y, result| Constraint::Mod { x, y, result, rounding: Rounding::Floor },
            |x, y| (y != 0).then(|| x - y * floor_div(x, y)),
        ),
        (|x, y, result| Constraint::Pow { x, y, result }, power),
        (|x, _, result| Constraint::Abs { x, result }, |x, _| Some(x.abs())),
    ];
    let rng = &mut Rng(5);
    for (build, compute) in operations {
        for round in 0..150 {
            let domains = match round % 8 {
                0 => extreme_domains(rng, 3),
                1 => vec![
                    random_domain(rng, -90, 90, 40),
                    random_domain(rng, -9, 9, 14),
                    random_domain(rng, -9, 30, 9),
                ],
                2 => vec![
                    random_domain(rng, 0, 150, 30),
                    random_domain(rng, 0, 70, 2),
                    random_domain(rng, -2, 70, 60),
                ],
                3 => vec![
                    random_domain(rng, 5, 68, 30),
                    random_domain(rng, 1, 9, 2),
                    random_domain(rng, 0, 30, 20),
                ],
                _ => domains(rng, 3, -6, 7, 8),
            };
            let at = arguments(rng, 3);
            let post = |store: &mut Store, v: &[Var]| store.post(build(v[at[0]], v[at[1]], v[at[2]]));
            check(Claim::Nothing, &domains, post, |v| {
                compute(v[at[0]].into(), v[at[1]].into()) == Some(v[at[2]].into())
            });
        }
    }
    for _ in 0..80 {
        let divisor = between(rng, 1, 64).min(between(rng, 1, 64));
        let post = |store: &mut Store, v: &[Var]| {
            let y = store.constant(divisor)?;
            store.post(Constraint::Mod { x: v[0], y, result: v[1], rounding: Rounding::Floor })
        };
        check(
            Claim::Domain,
            &[random_domain(rng, 70, 133, 20), random_domain(rng, 0, divisor, 20)],
            post,
            |v| v[0] % divisor == v[1],
        );
        let post = |store: &mut Store, v: &[Var]| store.post(Constraint::Abs { x: v[0], result: v[1] });
        check(Claim::Domain, &domains(rng, 2, -9, 9, 12), post, |v| v[0].abs() == v[1]);
    }
}

#[test]
fn minimum_and_maximum() {
    let rng = &mut Rng(6);
    for round in 0..200 {
        let count = 1 + round % 5;
        let at = arguments(rng, count);
        let (claim, domains) = match round % 3 {
            0 => (Claim::Nothing, assorted_domains(rng, count, 4)),
            _ => (claim_unless_aliased(Claim::Bounds, &at), domains(rng, count, -2, 2, 4)),
        };
        let post = |store: &mut Store, v: &[Var]| {
            store.post(Constraint::Max { vars: select(v, &at[1..]), result: v[at[0]] })
        };
        check(claim, &domains, post, |v| select(v, &at[1..]).into_iter().max() == Some(v[at[0]]));
        let post = |store: &mut Store, v: &[Var]| {
            store.post(Constraint::Min { vars: select(v, &at[1..]), result: v[at[0]] })
        };
        check(claim, &domains, post, |v| select(v, &at[1..]).into_iter().min() == Some(v[at[0]]));
    }
}

#[test]
fn all_different() {
    let rng = &mut Rng(7);
    for round in 0..400 {
        let count = round % 7;
        let at = if round % 10 == 0 { arguments(rng, count) } else { (0..count).collect() };
        let (strength, claim, domains) = match round % 4 {
            0 => (Strength::Bounds, Claim::Bounds, domains(rng, count.min(5), -2, 3, 3)),
            1 => (
                pick(rng, &[Strength::Value, Strength::Bounds]),
                Claim::Nothing,
                assorted_domains(rng, count, 3),
            ),
            _ => (Strength::Domain, Claim::Domain, assorted_domains(rng, count, 4)),
        };
        let at: Vec<_> = at.into_iter().filter(|&at| at < domains.len()).collect();
        let post = |store: &mut Store, v: &[Var]| {
            store.post(Constraint::Distinct { vars: select(v, &at), strength })
        };
        check(claim, &domains, post, |v| (0..at.len()).all(|i| (0..i).all(|j| v[at[i]] != v[at[j]])));
    }
}

#[test]
fn disjunctive() {
    let rng = &mut Rng(8);
    for round in 0..400 {
        let count = round % 6;
        let mut domains =
            if round % 11 == 0 { extreme_domains(rng, count) } else { domains(rng, count, -3, 9, 5) };
        let varying = round % 2 == 0 && count < 5;
        domains.extend(
            (0..count).map(|_| if varying { random_domain(rng, -1, 4, 2) } else { vec![between(rng, 0, 4)] }),
        );
        let at = if round % 5 == 0 { arguments(rng, 2 * count) } else { (0..2 * count).collect() };
        let strict = rng.below(2) == 0;
        let post = |store: &mut Store, v: &[Var]| {
            let tasks = (0..count).map(|i| Task { start: v[at[i]], duration: v[at[count + i]] }).collect();
            store.post(Constraint::Disjunctive { tasks, strict })
        };
        check(Claim::Nothing, &domains, post, |v| {
            let task = |i: usize| (i128::from(v[at[i]]), i128::from(v[at[count + i]]));
            let apart = |(s, d), (t, e)| s + d <= t || t + e <= s || !strict && (d == 0 || e == 0);
            (0..count).all(|i| task(i).1 >= 0 && (0..i).all(|j| apart(task(i), task(j))))
        });
    }
}

/// The start windows, after propagation, of tasks given as release, deadline and duration.
fn windows(tasks: &[(i64, i64, i64)]) -> Option<Vec<(i64, i64)>> {
    let mut store = Store::default();
    let mut task = |&(release, deadline, duration): &(i64, i64, i64)| Task {
        start: store.new_var(release, deadline - duration).unwrap(),
        duration: store.constant(duration).unwrap(),
    };
    let tasks: Vec<_> = tasks.iter().map(&mut task).collect();
    store
        .post(Constraint::Disjunctive { tasks: tasks.clone(), strict: true })
        .and_then(|()| store.propagate())
        .ok()?;
    Some(tasks.iter().map(|task| store.bounds(task.start)).collect())
}

#[test]
fn disjunctive_reasons_about_sets() {
    assert_eq!(windows(&[(0, 11, 4), (0, 11, 4), (0, 11, 4)]), None, "overload");
    assert_eq!(windows(&[(0, 40, 2), (1, 11, 3), (1, 11, 3), (1, 11, 4)]).unwrap()[0].0, 11, "edge finding");
    assert_eq!(windows(&[(14, 35, 5), (0, 25, 11), (1, 27, 10)]).unwrap()[0].0, 21, "detectable precedences");
    assert_eq!(windows(&[(4, 20, 2), (0, 25, 11), (1, 27, 10)]).unwrap()[0].1, 15, "not last");
}

#[test]
fn order() {
    let rng = &mut Rng(9);
    for _ in 0..100 {
        let mut domains = assorted_domains(rng, 2, 6);
        domains.push(vec![0, 1]);
        let (x_gap, y_gap) = (between(rng, -1, 4), pick(rng, &[0, 2, 3, 1 << 40]));
        let post = |store: &mut Store, v: &[Var]| {
            store.post(Constraint::Order { x: v[0], x_gap, y: v[1], y_gap, x_first: v[2].into() })
        };
        check(Claim::Nothing, &domains, post, |v| {
            let (x, y) = (i128::from(v[0]), i128::from(v[1]));
            if v[2] == 1 { x + i128::from(x_gap) <= y } else { y + i128::from(y_gap) <= x }
        });
    }
}
