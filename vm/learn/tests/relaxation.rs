//! The linear relaxation, on models of the kinds that its cuts are for.
//!
//! `DML_RANDOM_MODELS=100000` tries that many.

use dml_learn::{Answer, Branching, Learner, Relaxing, Restarts, Setting};
use dml_model::{Constraint, Domain, Model, Presolved, Random, Reify, Relation, Var, View};
use std::sync::Arc;

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("DML_RANDOM_MODELS").map_or(400, |text| text.parse().unwrap())
}

fn vars(model: &mut Model, count: usize, high: i64) -> Vec<Var> {
    (0..count).map(|_| model.new_var(Domain::range(0, high))).collect()
}

fn state(model: &mut Model, terms: impl IntoIterator<Item = (i64, Var)>, relation: Relation, rhs: i64) {
    model.add(Constraint::linear(terms.into_iter().collect(), relation, rhs, Reify::Always));
}

fn minimise_sum(model: &mut Model, terms: Vec<(i64, Var)>) {
    let cost = model.new_var(Domain::all());
    state(model, terms.into_iter().chain([(-1, cost)]), Relation::Eq, 0);
    model.objective = Some(cost.into());
}

/// Knapsacks, conflicts, fixed charges and equations, over at most some thousands of assignments.
fn random_program(random: &mut Random) -> Model {
    let mut model = Model::default();
    let booleans = vars(&mut model, 4 + random.below(5), 1);
    let integers: Vec<Var> = (0..random.below(4))
        .map(|_| model.new_var(Domain::range(random.between(-2, 0), random.between(2, 4))))
        .collect();
    let all = [&booleans[..], &integers].concat();
    let heaviest = [3, 20, 1000, 1 << 30][random.below(4)];
    for _ in 0..2 + random.below(8) {
        let mut some = all.clone();
        random.shuffle(&mut some);
        some.truncate(2 + random.below(7));
        let lightest = if random.chance(0.5) { 1 } else { -heaviest };
        let terms: Vec<(i64, Var)> =
            some.iter().map(|&var| (random.between(lightest, heaviest), var)).collect();
        let rhs = terms.iter().map(|term| term.0 * random.between(0, 1)).sum();
        let mut boolean = || booleans[random.below(booleans.len())].truth();
        let (first, second) = (boolean(), boolean());
        model.add(match random.below(10) {
            0 | 1 => Constraint::clause(vec![!first, !second]),
            2 => Constraint::clause(vec![first, some[0].is(Relation::Le, 0)]),
            3 => Constraint::linear(terms, Relation::Le, rhs, Reify::If(first)),
            4 => Constraint::linear(terms, Relation::Eq, rhs, Reify::Always),
            5 | 6 => Constraint::linear(terms, Relation::Ge, rhs, Reify::Always),
            _ => Constraint::linear(terms, Relation::Le, rhs + random.between(0, heaviest), Reify::Always),
        });
    }
    minimise_sum(&mut model, all.iter().map(|&var| (random.between(-heaviest, heaviest / 2), var)).collect());
    model
}

/// A best solution, by trying every value of all variables but the last, which is the cost.
fn best_by_enumeration(model: &Model) -> Option<Vec<i64>> {
    let Constraint::Linear(cost) = &model.constraints.last()?.constraint else { return None };
    let last = model.domains.len() - 1;
    let mut values: Vec<i64> = model.domains.iter().map(Domain::min).collect();
    let mut best: Option<Vec<i64>> = None;
    loop {
        values[last] = 0;
        values[last] = cost.terms.iter().map(|term| term.0 * values[term.1.index()]).sum();
        if best.as_ref().is_none_or(|best| values[last] < best[last]) && model.is_solution(&values) {
            best = Some(values.clone());
        }
        let advance = |(value, domain): (&mut i64, &Domain)| {
            *value = if *value < domain.max() { *value + 1 } else { domain.min() };
            *value > domain.min()
        };
        if !values[..last].iter_mut().zip(&model.domains).any(advance) {
            return best;
        }
    }
}

fn relaxed(model: &Model) -> Learner {
    let mut learner = Learner::of(Arc::new(Presolved::unchanged(model.clone())));
    learner.set(Setting::Relaxing(Relaxing::Always));
    learner.set(Setting::Branching(Branching::Guided));
    learner
}

/// The last of the improving solutions.
fn optimise(learner: &mut Learner, model: &Model, work: u64) -> Option<Vec<i64>> {
    let (objective, mut best) = (model.objective.unwrap(), None);
    loop {
        match learner.next(&[], work) {
            Answer::Found => {
                let solution = learner.solution();
                assert!(model.is_solution(&solution));
                learner.require(&[objective.is(Relation::Le, objective.value(&solution) - 1)]);
                best = Some(solution);
            }
            Answer::Refuted(_) => return best,
            Answer::Paused => panic!("the work ran out"),
        }
    }
}

fn assert_optimum(model: &Model, best: Option<Vec<i64>>, seed: u64) -> Learner {
    let mut learner = relaxed(model);
    learner.check(best.as_deref());
    learner.set(Setting::Restarts(Restarts::Luby(1 + seed % 20)));
    learner.set(Setting::Randomness([0.0, 0.7][seed as usize % 2]));
    let found = optimise(&mut learner, model, u64::MAX);
    assert!(learner.faults().is_empty(), "seed {seed}: {:?}", learner.faults());
    let cost = |solution: Vec<i64>| model.objective.unwrap().value(&solution);
    assert_eq!(found.map(cost), best.map(cost), "seed {seed}: {model:?}");
    learner
}

#[test]
fn random_programs_agree_with_enumeration() {
    let mut cuts = 0;
    for seed in seeds() {
        let model = random_program(&mut Random::new(seed));
        cuts += assert_optimum(&model, best_by_enumeration(&model), seed).relaxation_report().cuts;
    }
    assert!(cuts > 100);
}

fn knapsacks(random: &mut Random, count: usize) -> Model {
    let mut model = Model::default();
    let items = vars(&mut model, count, 1 + random.between(0, 1));
    for _ in 0..4 {
        state(
            &mut model,
            items.iter().map(|&item| (random.between(10, 99), item)),
            Relation::Le,
            22 * count as i64,
        );
    }
    minimise_sum(&mut model, items.iter().map(|&item| (-random.between(40, 99), item)).collect());
    model
}

#[test]
fn reasons_below_the_root_pass_the_checker() {
    let (mut conflicts, mut narrowings) = (0, 0);
    for seed in seeds().step_by(20) {
        let model = knapsacks(&mut Random::new(seed), 16);
        let best = optimise(&mut Learner::new(model.clone()), &model, u64::MAX);
        let report = assert_optimum(&model, best, seed).relaxation_report();
        conflicts += report.conflicts;
        narrowings += report.narrowings;
    }
    assert!(conflicts > 50 && narrowings > 50);
}

#[test]
fn the_checker_catches_a_reason_that_lacks_an_atom() {
    let is_caught = |seed| {
        let model = knapsacks(&mut Random::new(seed), 20);
        let mut learner = relaxed(&model);
        learner.check(None);
        learner.sabotage("relaxation");
        optimise(&mut learner, &model, u64::MAX);
        learner.faults().iter().any(|fault| fault.starts_with("relaxation"))
    };
    assert!((0..20).any(is_caught));
}

/// Every row of the grid needs `demand`, and every column gives at most `supply`.
fn grid(model: &mut Model, side: usize, demand: i64, supply: i64) -> Vec<Var> {
    let cells = vars(model, side * side, demand);
    for line in 0..side {
        state(model, cells[line * side..][..side].iter().map(|&cell| (1, cell)), Relation::Ge, demand);
        state(model, cells[line..].iter().step_by(side).map(|&cell| (1, cell)), Relation::Le, supply);
    }
    cells
}

#[test]
fn counting_refutes_a_model_without_a_decision() {
    let mut model = Model::default();
    grid(&mut model, 20, 40, 39);
    let mut learner = relaxed(&model);
    assert_eq!(learner.next(&[], 1_000_000), Answer::Refuted(Vec::new()));
    assert_eq!(learner.statistics().decisions, 0);
}

#[test]
fn an_integral_optimum_is_the_first_solution() {
    let (mut model, mut random) = (Model::default(), Random::new(0));
    let cells = grid(&mut model, 12, 500, 600);
    minimise_sum(&mut model, cells.iter().map(|&cell| (random.between(10, 99), cell)).collect());
    let mut learner = relaxed(&model);
    assert_eq!(learner.next(&[], 1_000_000), Answer::Found);
    let cost = model.objective.unwrap();
    assert_eq!(learner.bounds(cost.var).unwrap().0, cost.value(&learner.solution()));
}

#[test]
fn a_caller_reads_the_values_and_adds_a_cut() {
    let mut model = Model::default();
    let [x, y] = [(); 2].map(|()| model.new_var(Domain::range(0, 100)));
    state(&mut model, [(1, x), (1, y)], Relation::Ge, 60);
    minimise_sum(&mut model, vec![(2, x), (3, y)]);
    let cost = model.objective.unwrap().var;
    let mut learner = relaxed(&model);
    assert!(learner.solve_relaxation(100_000));
    assert_eq!(learner.relaxed_values(&[x, y, cost]), [Some(60.0), Some(0.0), Some(120.0)]);
    assert!(learner.add_cut(&[(1, x), (-1, y)], 0));
    assert!(learner.solve_relaxation(100_000));
    assert_eq!(learner.relaxed_values(&[x, y, cost]), [Some(30.0), Some(30.0), Some(150.0)]);
    assert_eq!(learner.bounds(cost).unwrap().0, 150);
}

#[test]
fn the_relaxation_is_made_again_once_a_solution_bounds_the_variables() {
    let mut model = Model::default();
    let items = vars(&mut model, 3, dml_model::INFINITY);
    for pair in [[0, 1], [1, 2], [0, 2]] {
        state(&mut model, pair.map(|place| (1, items[place])), Relation::Ge, 1000);
    }
    minimise_sum(&mut model, items.iter().map(|&item| (1, item)).collect());
    let cost = model.objective.unwrap().var;
    let mut learner = relaxed(&model);
    assert_eq!(learner.relaxation_report().rows, 0);
    learner.require(&[cost.is(Relation::Le, 5000)]);
    assert_eq!(learner.next(&[], 100_000), Answer::Found);
    assert!(learner.solve_relaxation(100_000));
    assert_eq!(learner.bounds(cost).unwrap().0, 1500);
}

/// The first `depots` nodes empty the load, unless the circuit is partial.
fn routes(random: &mut Random, count: usize, depots: usize) -> Model {
    let mut model = Model::default();
    let successors = vars(&mut model, count, count as i64 - 1);
    let loads: Vec<View> = vars(&mut model, count, 12).into_iter().map(View::from).collect();
    let mut lengths = Vec::new();
    for (node, &successor) in successors.iter().enumerate() {
        let (index, length) = (successor.into(), model.new_var(Domain::range(0, 99)));
        let items = (0..count).map(|_| random.between(0, 99)).collect();
        model.add(Constraint::Lookup { index, items, result: length.into() });
        lengths.push((1, length));
        if depots > 0 {
            let result =
                if node < depots { View::constant(0) } else { loads[node].plus(random.between(0, 8)) };
            model.add(Constraint::Element { index, items: loads.clone(), result });
        }
    }
    let partial = depots == 0 && random.chance(0.5);
    model.add(Constraint::Circuit { successors: successors.into_iter().map(View::from).collect(), partial });
    minimise_sum(&mut model, lengths);
    model
}

#[test]
fn cuts_of_routes_keep_the_optimum() {
    let mut cuts = 0;
    for seed in seeds().step_by(17) {
        let model = routes(&mut Random::new(seed), 8, seed as usize % 4);
        let best = optimise(&mut Learner::new(model.clone()), &model, u64::MAX);
        cuts += assert_optimum(&model, best, seed).relaxation_report().cuts;
    }
    assert!(cuts > 10);
}

#[test]
fn the_plain_part_proves_what_learning_alone_cannot() {
    let (mut model, mut random) = (Model::default(), Random::new(0));
    let items = vars(&mut model, 60, 1);
    let costs: Vec<i64> = items.iter().map(|_| random.between(50, 99)).collect();
    state(&mut model, items.iter().map(|&item| (1, item)), Relation::Eq, 30);
    minimise_sum(&mut model, costs.iter().copied().zip(items).collect());
    let mut learner = Learner::of(Arc::new(Presolved::unchanged(model.clone())));
    learner.set(Setting::Relaxing(Relaxing::WhereItPays));
    let best = optimise(&mut learner, &model, 1_000_000).unwrap();
    let mut sorted = costs;
    sorted.sort_unstable();
    assert_eq!(model.objective.unwrap().value(&best), sorted[..30].iter().sum::<i64>());
}

#[test]
fn the_relaxation_stands_back_where_it_refutes_nothing() {
    let mut model = Model::default();
    let pigeons = vars(&mut model, 14, 12);
    for (place, &pigeon) in pigeons.iter().enumerate() {
        for &other in &pigeons[..place] {
            state(&mut model, [(1, pigeon), (-1, other)], Relation::Ne, 0);
        }
    }
    minimise_sum(&mut model, pigeons.iter().map(|&pigeon| (1, pigeon)).collect());
    let mut learner = Learner::of(Arc::new(Presolved::unchanged(model)));
    learner.set(Setting::Relaxing(Relaxing::WhereItPays));
    assert_eq!(learner.next(&[], 3_000_000), Answer::Paused);
    let work = learner.relaxation_report().work;
    assert!(work > 0 && work < learner.work() / 10, "{work}");
}

#[test]
fn a_badly_scaled_row_is_left_out() {
    let mut model = Model::default();
    let items = vars(&mut model, 3, 5);
    state(&mut model, [1 << 36, 1 - (1 << 36), 3].into_iter().zip(items.clone()), Relation::Eq, 7);
    minimise_sum(&mut model, items.iter().map(|&item| (1, item)).collect());
    let report = assert_optimum(&model, best_by_enumeration(&model), 0).relaxation_report();
    assert_eq!(report.out_of_scale, 1);
}
