//! Integers and reals together, against trying every value of the integers with another simplex.

use dml_learn::{Answer, Branching, Learner, RealSolution, Setting, has_improving_ray};
use dml_linear::{Constraint as Linear, Form, Relation as Against, Store};
use dml_model::{
    Constraint, Domain, INFINITY, MixedSum, Model, Random, Reals, Reify, Relation, Sign, Unknown, Var,
};

fn sum(terms: &[(f64, Unknown)], constant: f64) -> MixedSum {
    MixedSum { terms: terms.to_vec(), constant }
}

fn random_sum(random: &mut Random, unknowns: &[Unknown], length: usize) -> MixedSum {
    let number = |random: &mut Random, most: i64| {
        random.between(-most, most) as f64 / [1.0, 2.0, 10.0][random.below(3)]
    };
    let terms = (0..length).map(|_| (number(random, 6), unknowns[random.below(unknowns.len())])).collect();
    MixedSum { terms, constant: number(random, 12) }
}

fn random_problem(random: &mut Random) -> (Model, Reals) {
    let (mut model, mut reals) = (Model::default(), Reals::default());
    let vars: Vec<Var> = (0..random.between(1, 4))
        .map(|_| model.new_var(Domain::range(random.between(-2, 0), random.between(0, 3))))
        .collect();
    let mut unknowns: Vec<Unknown> = (0..random.between(1, 4)).map(|_| reals.new_real()).collect();
    for (&real, direction) in unknowns.iter().flat_map(|real| [(real, 1.0), (real, -1.0)]) {
        if random.chance(0.7) {
            reals.add(
                sum(&[(direction, real)], -random.between(0, 9) as f64),
                Sign::NotPositive,
                Reify::Always,
            );
        }
    }
    unknowns.extend(vars.iter().map(|&var| Unknown::Integer(var)));
    for _ in 0..random.between(1, 5) {
        let lit = vars[random.below(vars.len())].is([Relation::Eq, Relation::Ge][random.below(2)], 1);
        let reify = [Reify::Always, Reify::Always, Reify::If(lit), Reify::Iff(lit)][random.below(4)];
        let signs = [Sign::NotPositive, Sign::NotPositive, Sign::Zero, Sign::Negative, Sign::NotZero];
        let length = 1 + random.below(4);
        reals.add(random_sum(random, &unknowns, length), signs[random.below(5)], reify);
    }
    let terms = vars.iter().map(|&var| (random.between(-3, 3), var)).collect();
    model.add(Constraint::linear(terms, Relation::Le, random.between(0, 5), Reify::Always));
    reals.cost = Some(random_sum(random, &unknowns, 4));
    (model, reals)
}

fn form(sum: &MixedSum, integers: &[i64]) -> Form {
    let mut form = Form::new([], sum.constant);
    for &(coefficient, unknown) in &sum.terms {
        match unknown {
            Unknown::Real(index) => form.terms.push((dml_linear::Var(index), coefficient)),
            Unknown::Integer(var) => form.constant += coefficient * integers[var.index()] as f64,
        }
    }
    form.constant = (form.constant * 10.0).round() / 10.0;
    form
}

fn active_rows(reals: &Reals, integers: &[i64]) -> Vec<Linear> {
    let row = |row: &dml_model::MixedRow| {
        let against = match row.sign {
            Sign::Zero => Against::Equal,
            Sign::NotZero => Against::Differs,
            Sign::NotPositive => Against::AtMost,
            Sign::Negative => Against::Below,
        };
        let linear = Linear::new(form(&row.sum, integers), against);
        match row.reify {
            reify if reify.guard().holds(integers) => Some(linear),
            Reify::Iff(_) => Some(linear.negated()),
            _ => None,
        }
    };
    reals.rows.iter().filter_map(row).collect()
}

fn infimum_by_enumeration(model: &Model, reals: &Reals) -> Option<f64> {
    let mut assignments = vec![Vec::new()];
    for domain in &model.domains {
        let extend =
            |prefix: &Vec<i64>| Vec::from_iter(domain.values().map(|value| [&prefix[..], &[value]].concat()));
        assignments = assignments.iter().flat_map(extend).collect();
    }
    let infimum = |integers: &Vec<i64>| {
        let mut store = Store::default();
        (0..reals.count).for_each(|_| _ = store.new_var());
        store.post_all(&active_rows(reals, integers)).ok()?;
        Some(store.bounds(&form(reals.cost.as_ref().unwrap(), integers)).unwrap().0)
    };
    assignments
        .iter()
        .filter(|integers| model.is_solution(integers))
        .filter_map(infimum)
        .min_by(f64::total_cmp)
}

fn optimum(model: &Model, reals: &Reals, branching: Branching) -> Option<(Vec<i64>, RealSolution)> {
    let mut learner = Learner::new(model.clone());
    let part = learner.add_reals(reals);
    learner.check(None);
    learner.set(Setting::Branching(branching));
    let mut best: Option<(Vec<i64>, RealSolution)> = None;
    while best.as_ref().is_none_or(|best| best.1.infimum.is_finite()) {
        let bound = part.cost_bound(&learner);
        match learner.next(&[], 10_000_000) {
            Answer::Found => best = Some((learner.solution(), part.solution(&learner).unwrap().clone())),
            Answer::Refuted(_) => break,
            Answer::Paused => panic!("the work ran out"),
        }
        assert!(best.as_ref().unwrap().1.infimum >= bound);
        part.require_improvement(&mut learner);
    }
    assert!(learner.faults().is_empty(), "{:?}", learner.faults());
    best
}

#[test]
fn random_problems_have_the_optimum_that_enumeration_gives() {
    let count = std::env::var("DML_RANDOM_MODELS").map_or(1500, |count| count.parse().unwrap());
    let mut kinds = [0; 4];
    for seed in 0..count {
        let (model, reals) = random_problem(&mut Random::new(seed));
        let expected = infimum_by_enumeration(&model, &reals);
        let found = optimum(&model, &reals, [Branching::Guided, Branching::Activity][seed as usize % 2]);
        assert_eq!(expected.is_some(), found.is_some(), "seed {seed}");
        let Some((expected, (integers, found))) = expected.zip(found) else {
            kinds[0] += 1;
            continue;
        };
        assert!(expected == found.infimum || (expected - found.infimum).abs() < 1e-7, "seed {seed}");
        assert!(expected.is_infinite() || !has_improving_ray(&model, &reals), "seed {seed}");
        assert!(model.is_solution(&integers), "seed {seed}");
        for Linear { form, relation } in active_rows(&reals, &integers) {
            let value = form
                .terms
                .iter()
                .fold(form.constant, |sum, (var, by)| sum + by * found.values[var.0 as usize]);
            assert!(relation.holds(if value.abs() < 1e-11 { 0.0 } else { value }), "seed {seed}");
        }
        kinds[if expected.is_infinite() { 1 } else { 2 + usize::from(found.is_attained) }] += 1;
    }
    assert!(kinds.iter().all(|&kind| kind > count / 50), "{kinds:?}");
}

#[test]
fn differences_that_floats_lose_still_count() {
    // With x <= 1e9 and y <= 1e-9 n, x + y > 1e9 needs n >= 1, which no sum in floats can see.
    let (mut model, mut reals) = (Model::default(), Reals::default());
    let n = Unknown::Integer(model.new_var(Domain::range(0, 1000)));
    let (x, y) = (reals.new_real(), reals.new_real());
    reals.add(sum(&[(1.0, x)], -1e9), Sign::NotPositive, Reify::Always);
    reals.add(sum(&[(1.0, y), (-1e-9, n)], 0.0), Sign::NotPositive, Reify::Always);
    reals.add(sum(&[(-1.0, x), (-1.0, y)], 1e9), Sign::Negative, Reify::Always);
    reals.cost = Some(n.into());
    assert_eq!(optimum(&model, &reals, Branching::Guided).unwrap().0[1], 1);
}

#[test]
fn a_wide_domain_takes_few_steps() {
    let (mut model, mut reals) = (Model::default(), Reals::default());
    let (trucks, tons) = (Unknown::Integer(model.new_var(Domain::range(0, 1 << 40))), reals.new_real());
    reals.add(sum(&[(1.0, tons), (-2.5, trucks)], 0.0), Sign::NotPositive, Reify::Always);
    reals.add(sum(&[(-1.0, tons)], 200_000_001.0), Sign::NotPositive, Reify::Always);
    reals.cost = Some(sum(&[(3.0, trucks), (0.5, tons)], 0.0));
    for branching in [Branching::Guided, Branching::Activity] {
        let (integers, solution) = optimum(&model, &reals, branching).unwrap();
        assert_eq!((integers[1], solution.values[0]), (80_000_001, 200_000_001.0));
    }
}

#[test]
fn a_ray_needs_every_constraint_to_give_way() {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| model.new_var(Domain::range(-INFINITY, 100)));
    model.objective = Some(x.into());
    model.add(Constraint::linear(vec![(2, x), (-3, y)], Relation::Eq, 1, Reify::Always));
    model.add(Constraint::Max { items: vec![y.into()], result: z.into() });
    assert!(has_improving_ray(&model, &Reals::default()));
    for obstacle in [
        Constraint::linear(vec![(1, x), (-1, z)], Relation::Ge, -50, Reify::Always),
        Constraint::clause(vec![z.is(Relation::Ge, -7), y.is(Relation::Eq, -9)]),
        Constraint::Times(Box::new([y.into(), y.into(), z.into()])),
    ] {
        let mut model = model.clone();
        model.add(obstacle);
        assert!(!has_improving_ray(&model, &Reals::default()));
    }
}

#[test]
fn constants_that_were_rounded_refute_nothing() {
    for seed in 0..50 {
        let (mut random, mut reals, mut total) = (Random::new(seed), Reals::default(), MixedSum::default());
        let demands: Vec<f64> = (0..20).map(|_| 100.0 * random.fraction()).collect();
        for demand in &demands {
            let supply = reals.new_real();
            reals.add(sum(&[(-1.0, supply)], *demand), Sign::NotPositive, Reify::Always);
            total = total.plus(1.0, &sum(&[(1.0, supply)], -demand));
        }
        reals.cost = Some(total.clone());
        reals.add(total, Sign::Zero, Reify::Always);
        let (_, solution) = optimum(&Model::default(), &reals, Branching::Guided).unwrap();
        assert!(solution.values.iter().zip(&demands).all(|(supply, demand)| (supply - demand).abs() < 1e-10));
        reals.add(sum(&[(1.0, Unknown::Real(0))], -demands[0]), Sign::Negative, Reify::Always);
        assert_eq!(optimum(&Model::default(), &reals, Branching::Guided), None);
    }
}
