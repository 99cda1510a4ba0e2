use dml_linear::Relation::{AtMost, Below, Differs, Equal};
use dml_linear::{Constraint, Error, Form, Penalty, Relation, Store, Var};

use crate::oracle::{self, Random, close, evaluate};
use crate::seeds;

const ANY: &[Relation] = &[AtMost, AtMost, AtMost, AtMost, Below, Equal, Differs];
const CLOSED: &[Relation] = &[AtMost, AtMost, AtMost, AtMost, AtMost, Equal];

fn store_of(variables: usize) -> Store {
    let mut store = Store::default();
    (0..variables).for_each(|_| _ = store.new_var());
    store
}

fn constraint(terms: &[(u32, f64)], constant: f64, relation: Relation) -> Constraint {
    Constraint::new(Form::new(terms.iter().map(|&(var, factor)| (Var(var), factor)), constant), relation)
}

fn random_store(
    random: &mut Random,
    variables: usize,
    count: usize,
    kinds: &[Relation],
) -> (Store, Vec<Constraint>) {
    let mut store = store_of(variables);
    let tries: Vec<Constraint> = (0..count).map(|_| random.constraint(variables, kinds)).collect();
    let accepted = tries.into_iter().filter(|each| store.post(each).is_ok()).collect();
    (store, accepted)
}

fn assert_range(found: (f64, f64), expected: (f64, f64), seed: u64) {
    assert!(
        close(found.0, expected.0) && close(found.1, expected.1),
        "seed {seed}: {found:?}, not {expected:?}"
    );
}

fn assert_means(store: &mut Store, constraints: &[Constraint], random: &mut Random, seed: u64) {
    for var in (0..store.len() as u32).map(Var) {
        let (low, high) = oracle::bounds(constraints, &var.into());
        assert_eq!(store.value(var).is_some(), low == high, "seed {seed}: whether {var:?} is fixed");
        assert!(store.value(var).is_none_or(|value| close(value, low)), "seed {seed}");
    }
    let form = random.form(store.len());
    assert_range(store.bounds(&form).unwrap(), oracle::bounds(constraints, &form), seed);
}

fn holds_at(constraint: &Constraint, point: &[f64]) -> bool {
    let value = evaluate(&constraint.form, point);
    constraint.relation.holds(if value.abs() < 1e-10 { 0.0 } else { value })
}

#[test]
fn posting_undoing_and_cloning_agree_with_elimination() {
    for seed in seeds() {
        let mut random = Random(seed);
        let (mut store, mut posted, mut marks) = (store_of(2), Vec::<Constraint>::new(), Vec::new());
        for _ in 0..16 {
            match random.range(0, 11) {
                0 | 1 => marks.push((store.mark(), posted.len(), store.len())),
                2 => marks.pop().into_iter().for_each(|(mark, count, variables)| {
                    store.undo(mark);
                    posted.truncate(count);
                    assert_eq!(store.len(), variables);
                }),
                3 => marks.pop().into_iter().for_each(|(mark, ..)| store.release(mark)),
                4 if store.len() < 4 => _ = store.new_var(),
                5 => store = store.clone(),
                _ if posted.len() < 7 => {
                    let mut new = random.constraint(store.len(), ANY);
                    if let (0, [.., a, b]) = (random.range(0, 3), &posted[..]) {
                        let sum = Form::new(
                            [&a.form.terms[..], &b.form.terms].concat(),
                            a.form.constant + b.form.constant,
                        );
                        new.form = sum.negated();
                    }
                    let open: Vec<Var> =
                        (0..store.len() as u32).map(Var).filter(|&v| store.value(v).is_none()).collect();
                    store.take_fixed();
                    let result = store.post(&new);
                    posted.push(new);
                    let expected = if oracle::satisfiable(&posted) { Ok(()) } else { Err(Error::Infeasible) };
                    assert_eq!(result, expected, "seed {seed}: {posted:?}");
                    posted.truncate(posted.len() - usize::from(result.is_err()));
                    let mut reported = store.take_fixed();
                    reported.sort();
                    assert_eq!(
                        reported,
                        open.into_iter().filter(|&v| store.value(v).is_some()).collect::<Vec<_>>()
                    );
                }
                _ => {}
            }
            if random.range(0, 1) == 0 {
                assert_means(&mut store, &posted, &mut random, seed);
            }
        }
        let point = store.sample().unwrap();
        assert!(posted.iter().all(|each| holds_at(each, &point)), "seed {seed}: {point:?} in {posted:?}");
        store.fix_all().unwrap();
        assert!((0..store.len()).all(|at| close(store.value(Var(at as u32)).unwrap(), point[at])));
        let extra = store.new_var();
        assert_eq!(store.post(&constraint(&[(extra.0, 1.0), (0, 1.0)], 0.0, Equal)), Ok(()), "seed {seed}");
    }
}

#[test]
fn minimising_keeps_exactly_the_best_points() {
    for seed in seeds() {
        let mut random = Random(seed);
        let (mut store, mut posted) = random_store(&mut random, 3, 6, ANY);
        let form = random.form(3);
        let least = oracle::bounds(&posted, &form).0;
        let result = store.minimise(&form);
        if least.is_infinite() {
            assert_eq!(result, Err(Error::Unbounded), "seed {seed}");
        } else {
            let scale =
                (1..).map(f64::from).find(|scale| close(least * scale, (least * scale).round())).unwrap();
            let terms = form.terms.iter().map(|&(var, factor)| (var, factor * scale));
            posted.push(Constraint::new(Form::new(terms, ((form.constant - least) * scale).round()), Equal));
            if oracle::satisfiable(&posted) {
                assert!(close(result.unwrap(), least), "seed {seed}");
            } else {
                assert!(
                    matches!(result, Err(Error::Unattained(limit)) if close(limit, least)),
                    "seed {seed}"
                );
                posted.pop();
            }
        }
        assert_means(&mut store, &posted, &mut random, seed);
    }
}

fn random_penalties(random: &mut Random, variables: usize, count: usize) -> Vec<Penalty> {
    let penalty = |_| {
        let above = random.range(1, 3) as f64;
        Penalty { form: random.form(variables), below: above * random.range(0, 1) as f64, above }
    };
    (0..count).map(penalty).collect()
}

fn cost(penalties: &[Penalty], point: &[f64], power: i32) -> f64 {
    let one = |penalty: &Penalty| {
        let value = evaluate(&penalty.form, point);
        value.abs().powi(power) * if value > 0.0 { penalty.above } else { penalty.below }
    };
    penalties.iter().map(one).sum()
}

#[test]
fn weighted_sums_are_lexicographic_and_keep_every_best_corner() {
    for seed in seeds() {
        let mut random = Random(seed);
        let (mut store, mut posted) = random_store(&mut random, 2, 3, CLOSED);
        for (var, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            posted.push(constraint(&[(var, sign)], -40.0, AtMost));
        }
        store.post_all(&posted).unwrap();
        let levels = [random_penalties(&mut random, 2, 3), random_penalties(&mut random, 2, 2)];
        let planes =
            posted.iter().map(|each| &each.form).chain(levels.iter().flatten().map(|each| &each.form));
        let mut best = oracle::vertices(&planes.cloned().collect::<Vec<_>>(), 2);
        best.retain(|point| posted.iter().all(|each| holds_at(each, point)));
        for level in &levels {
            let least = best.iter().map(|point| cost(level, point, 1)).fold(f64::INFINITY, f64::min);
            best.retain(|point| close(cost(level, point, 1), least));
            assert!(close(store.minimise_sum(level).unwrap(), least), "seed {seed}");
            let form = random.form(2);
            let values = || best.iter().map(|point| evaluate(&form, point));
            let expected =
                (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
            assert_range(store.bounds(&form).unwrap(), expected, seed);
        }
    }
}

/// A convex cost is least where no feasible direction descends, and then on just the points whose
/// errors are the same.
fn check_least_squares(seed: u64) {
    let mut random = Random(seed);
    let size = if seed.is_multiple_of(8) { 12 } else { random.range(1, 5) as usize };
    let (mut store, posted) = random_store(&mut random, size, 2 * size, CLOSED);
    let count = random.range(1, 2 * size as i64 + 1) as usize;
    let penalties = random_penalties(&mut random, size, count);
    let mut before = store.clone();
    let least = store.minimise_squares(&penalties).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let point = store.sample().unwrap();
    assert!(posted.iter().all(|each| holds_at(each, &point)), "seed {seed}");
    assert!(close(cost(&penalties, &point, 2), least), "seed {seed}");
    let mut gradient = Form::default();
    let mut same_errors = before.clone();
    for penalty in &penalties {
        let value = evaluate(&penalty.form, &point);
        let pull = value * if value > 0.0 { penalty.above } else { penalty.below };
        gradient.terms.extend(penalty.form.terms.iter().map(|&(var, factor)| (var, factor * pull)));
        let within = |form: Form, most: f64| {
            Constraint::new(Form::new(form.terms, form.constant - most - 1e-9), AtMost)
        };
        same_errors.post(&within(penalty.form.clone(), value.max(0.0))).unwrap();
        if penalty.below > 0.0 {
            same_errors.post(&within(penalty.form.negated(), (-value).max(0.0))).unwrap();
        }
    }
    for (var, at) in (0..).zip(&point) {
        for sign in [1.0, -1.0] {
            let near = constraint(&[(var, sign)], -sign * at - 1.0, AtMost);
            [&mut before, &mut same_errors, &mut store]
                .into_iter()
                .for_each(|each| each.post(&near).unwrap());
        }
    }
    let descent = evaluate(&gradient, &point) - before.bounds(&gradient).unwrap().0;
    assert!(descent < 1e-7, "seed {seed}: can still descend by {descent}");
    let range = |store: &mut Store| {
        store.bounds(&Var(0).into()).unwrap_or_else(|error| panic!("seed {seed}: {error}"))
    };
    let (found, expected) = (range(&mut store), range(&mut same_errors));
    assert!(
        (found.0 - expected.0).abs() + (found.1 - expected.1).abs() < 1e-4,
        "seed {seed}: {found:?} {expected:?}"
    );
}

#[test]
fn least_squares_meet_the_optimality_condition() {
    seeds().for_each(check_least_squares);
}

#[test]
fn slopes_as_faint_as_the_noise_do_not_lead_in_circles() {
    [20672, 40432, 57480].into_iter().for_each(check_least_squares);
}

#[test]
fn a_projection_admits_the_same_values_and_has_nothing_redundant() {
    for seed in seeds() {
        let mut random = Random(seed);
        let (mut store, posted) = random_store(&mut random, 4, 6, &[AtMost, AtMost, AtMost, Below, Equal]);
        let forms = [Var(1).into(), random.form(4)];
        let shadow = store.project(&forms).unwrap();
        for _ in 0..8 {
            let point = [random.range(-3, 3) as f64, random.range(-3, 3) as f64];
            let at = |(form, value): (&Form, f64)| {
                Constraint::new(Form::new(form.terms.clone(), form.constant - value), Equal)
            };
            let fixed: Vec<Constraint> =
                posted.iter().cloned().chain(forms.iter().zip(point).map(at)).collect();
            assert_eq!(
                shadow.iter().all(|each| holds_at(each, &point)),
                oracle::satisfiable(&fixed),
                "seed {seed}"
            );
        }
        for place in 0..shadow.len() {
            let mut trial = shadow.clone();
            trial[place] = trial[place].negated();
            assert!(store_of(2).admits(&trial).unwrap(), "seed {seed}: {shadow:?}");
        }
    }
}

#[test]
fn merging_carries_a_store_over() {
    for seed in seeds() {
        let mut random = Random(seed);
        let (child, mut posted) = random_store(&mut random, 3, 5, ANY);
        let mut parent = store_of(1);
        assert_eq!(parent.merge(&child), Ok(1));
        posted.iter_mut().flat_map(|each| &mut each.form.terms).for_each(|term| term.0.0 += 1);
        assert_means(&mut parent, &posted, &mut random, seed);
        posted.push(random.constraint(4, ANY));
        assert_eq!(
            parent.admits(&posted[posted.len() - 1..]),
            Ok(oracle::satisfiable(&posted)),
            "seed {seed}"
        );
    }
}

#[test]
fn beales_example_does_not_cycle() {
    let mut store = store_of(4);
    let mut constraints: Vec<Constraint> =
        (0..4).map(|var| constraint(&[(var, -1.0)], 0.0, AtMost)).collect();
    constraints.push(constraint(&[(0, 0.25), (1, -60.0), (2, -0.04), (3, 9.0)], 0.0, AtMost));
    constraints.push(constraint(&[(0, 0.5), (1, -90.0), (2, -0.02), (3, 3.0)], 0.0, AtMost));
    constraints.push(constraint(&[(2, 1.0)], -1.0, AtMost));
    store.post_all(&constraints).unwrap();
    let objective = constraint(&[(0, -0.75), (1, 150.0), (2, -0.02), (3, 6.0)], 0.0, Equal).form;
    assert_eq!(store.minimise(&objective), Ok(-0.05));
}

#[test]
fn tolerances_follow_the_size_of_the_numbers() {
    let mut store = store_of(4);
    store.post(&constraint(&[(0, -1.0)], 1e-15, AtMost)).unwrap();
    assert_eq!(store.post(&constraint(&[(0, 1.0)], 0.0, AtMost)), Err(Error::Infeasible));
    store.post(&constraint(&[(1, 1.0)], -1.7e12, Equal)).unwrap();
    store.post(&constraint(&[(2, 1.0), (1, -1.0)], -1.0, Equal)).unwrap();
    assert_eq!(store.post(&constraint(&[(2, 1.0), (1, -1.0)], 0.0, AtMost)), Err(Error::Infeasible));
    store.post(&constraint(&[(3, 1.0)], -(0.1 + 0.2), Equal)).unwrap();
    assert_eq!(store.post(&constraint(&[(3, 1.0)], -0.3, Equal)), Ok(()));
    assert_eq!(store.value(Var(3)), Some(0.1 + 0.2));
}

#[test]
fn bad_numbers_are_refused_and_change_nothing() {
    let mut store = store_of(2);
    for bad in [f64::NAN, f64::INFINITY] {
        let good = constraint(&[(0, 1.0)], -1.0, Equal);
        assert_eq!(store.post_all(&[good, constraint(&[(1, bad)], 0.0, AtMost)]), Err(Error::NotFinite));
        assert_eq!(store.post(&constraint(&[(1, 1.0)], bad, AtMost)), Err(Error::NotFinite));
    }
    let overflowing =
        [constraint(&[(0, 1.0)], -1e300, Equal), constraint(&[(0, 1e300), (1, -1.0)], 0.0, Equal)];
    assert_eq!(store.post_all(&overflowing), Err(Error::NotFinite));
    assert_eq!(store.bounds(&Var(0).into()), Ok((f64::NEG_INFINITY, f64::INFINITY)));
    assert_eq!(store.take_fixed(), []);
    store.post(&constraint(&[(0, 1e10), (1, -1.0)], 0.0, Equal)).unwrap();
    assert_eq!(store.post(&constraint(&[(1, 1.0)], -1.0, AtMost)), Ok(()));
    assert!(store.post(&constraint(&[(0, -1.0)], 1e300, AtMost)).is_err());
    assert_eq!(store.bounds(&Var(1).into()), Ok((f64::NEG_INFINITY, 1.0)));
}

#[test]
fn a_region_as_narrow_as_the_noise_is_not_taken_for_empty() {
    check_least_squares(58392);
}

#[test]
fn a_light_penalty_decides_where_heavy_ones_cancel() {
    for heavy in [1e13, 1e30] {
        let penalty = |terms: &[(u32, f64)], at: f64, below, above| Penalty {
            form: constraint(terms, -at, Equal).form,
            below,
            above,
        };
        let (x, sum) = ([(0, 1.0)], [(0, 1.0), (1, 1.0)]);
        let light = [penalty(&x, 7.0, 1.0, 1.0), penalty(&x, 8.0, 3.0, 3.0)];
        let mut store = store_of(2);
        let torn = [penalty(&x, 0.0, 0.0, heavy), penalty(&x, 10.0, heavy, 0.0)];
        store.minimise_sum(&[torn, light.clone()].concat()).unwrap();
        assert_eq!(store.value(Var(0)), Some(8.0));
        let mut store = store_of(2);
        let torn = [penalty(&sum, 0.0, heavy, heavy), penalty(&sum, 10.0, heavy, heavy)];
        store.minimise_squares(&[torn, light].concat()).unwrap();
        assert_eq!([0, 1].map(|var| store.value(Var(var))), [Some(7.75), Some(-2.75)]);
    }
}
