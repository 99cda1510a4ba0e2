//! Random models against enumeration, in the checking mode.
//!
//! `DML_RANDOM_MODELS=1000000` tries that many small ones, and a twentieth as many large ones.

mod crowded;
mod generate;

use dml_learn::{Answer, Branching, Learner, Relaxing, Restarts, Setting};
use dml_model::{Lit, Model, Presolved, Relation};
use generate::{Generator, enumerate};
use std::sync::Arc;

const QUICK_SHARE: u64 = 4000;
const SLICE: u64 = 40;

fn seeds(share: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = number("DML_FIRST_SEED").unwrap_or(0);
    first..first + number("DML_RANDOM_MODELS").unwrap_or(QUICK_SHARE).div_ceil(share)
}

/// Each part of the solver is on in some learners and off in others.
fn learner(generator: &mut Generator, planted: Option<&[i64]>) -> Learner {
    let (model, random) = (generator.model.clone(), &mut generator.random);
    let presolved = if random.chance(0.5) { Presolved::new(model) } else { Presolved::unchanged(model) };
    let mut learner = Learner::of(Arc::new(presolved));
    assert_eq!(learner.var_count(), generator.model.domains.len());
    learner.check(planted);
    learner.set(Setting::Branching(
        [Branching::Activity, Branching::Model, Branching::Cost, Branching::Guided][random.below(4)],
    ));
    learner.set(Setting::Restarts([Restarts::Luby(1), Restarts::Glue(2), Restarts::Never][random.below(3)]));
    learner.set(Setting::FollowHint(random.chance(0.5)));
    learner.set(Setting::Randomness([0.0, 0.5][random.below(2)]));
    learner
        .set(Setting::Relaxing([Relaxing::Never, Relaxing::WhereItPays, Relaxing::Always][random.below(3)]));
    if random.chance(0.3) {
        while !learner.probe(SLICE) {}
    }
    learner
}

/// Searches in short slices, and checks any solution.
fn solve(
    learner: &mut Learner,
    model: &Model,
    assumptions: &[Lit],
    seed: u64,
) -> Result<Vec<i64>, Vec<usize>> {
    let answer =
        std::iter::repeat_with(|| learner.next(assumptions, SLICE)).find(|answer| *answer != Answer::Paused);
    assert!(learner.faults().is_empty(), "seed {seed}: {:?}\n{model:?}", learner.faults());
    if let Some(Answer::Refuted(core)) = answer {
        return Err(core);
    }
    let solution = learner.solution();
    assert!(model.is_solution(&solution), "seed {seed}: {solution:?} does not solve {model:?}");
    assert!(assumptions.iter().all(|lit| lit.holds(&solution)), "seed {seed}: an assumption is broken");
    Ok(solution)
}

fn minimise(learner: &mut Learner, model: &Model, seed: u64) -> Option<i64> {
    let (objective, mut best) = (model.objective.unwrap(), None);
    while let Ok(solution) = solve(learner, model, &[], seed) {
        let cost = objective.value(&solution);
        assert!(best.replace(cost).is_none_or(|best| cost < best), "seed {seed}: the cost did not fall");
        learner.require(&[objective.is(Relation::Le, cost - 1)]);
    }
    best
}

fn small(seed: u64) -> Generator {
    let mut generator = Generator::new(seed, 8, Some(600));
    let (planted, count) = (generator.assignment(), 1 + generator.random.below(6));
    generator.constrain(count, &planted, 0.15);
    generator.aim();
    generator
}

fn large(seed: u64) -> (Generator, Vec<i64>) {
    let mut generator = Generator::new(seed, 40, None);
    let (planted, count) = (generator.assignment(), 10 + generator.random.below(50));
    generator.constrain(count, &planted, 0.0);
    generator.aim();
    (generator, planted)
}

#[test]
fn small_models_agree_with_enumeration_on_cores_and_optima() {
    for seed in seeds(1) {
        let mut generator = small(seed);
        let (model, solutions) = (generator.model.clone(), enumerate(&generator.model));
        let cost = |solution: &Vec<i64>| model.objective.unwrap().value(solution);
        let best = solutions.iter().min_by_key(|solution| cost(solution));
        let mut learner = learner(&mut generator, best.map(Vec::as_slice));
        for _ in 0..3 {
            let assumptions = generator.several(0, 4, Generator::lit);
            if let Err(core) = solve(&mut learner, &model, &assumptions, seed) {
                let allows =
                    |solution: &Vec<i64>| core.iter().all(|&place| assumptions[place].holds(solution));
                assert!(
                    core.is_sorted() && !solutions.iter().any(allows),
                    "seed {seed}: a false core in {model:?}"
                );
            }
        }
        assert_eq!(minimise(&mut learner, &model, seed), best.map(cost), "seed {seed}: {model:?}");
    }
}

#[test]
fn blocking_each_solution_lists_them_all() {
    for seed in seeds(10) {
        let mut generator = small(seed);
        let (model, mut expected) = (generator.model.clone(), enumerate(&generator.model));
        let (mut learner, mut found) = (learner(&mut generator, None), Vec::new());
        while let Ok(solution) = solve(&mut learner, &model, &[], seed) {
            let differs = model.vars().map(|var| var.is(Relation::Ne, solution[var.index()]));
            learner.require(&differs.collect::<Vec<_>>());
            found.push(solution);
        }
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "seed {seed}: {model:?}");
    }
}

#[test]
fn large_models_keep_their_planted_solution() {
    for seed in seeds(20) {
        let (mut generator, planted) = large(seed);
        let model = generator.model.clone();
        let mut learner = learner(&mut generator, Some(&planted));
        for _ in 0..10 {
            let assumptions = generator.several(0, 8, Generator::lit);
            if let Err(core) = solve(&mut learner, &model, &assumptions, seed) {
                assert!(
                    !core.iter().all(|&place| assumptions[place].holds(&planted)),
                    "seed {seed}: a false core"
                );
            }
        }
        let best = minimise(&mut learner, &model, seed);
        assert!(best.is_some_and(|best| best <= model.objective.unwrap().value(&planted)), "seed {seed}");
    }
}

#[test]
fn the_checkers_catch_a_reason_that_lacks_an_atom() {
    for kind in ["clause", "skip", "edge", "sum", "wide sum", "least", "product"] {
        let is_caught = |seed: u64| {
            let (mut generator, planted) = large(seed);
            let mut learner = learner(&mut generator, Some(&planted));
            learner.sabotage(kind);
            learner.next(&[], 10_000);
            learner.faults().iter().any(|fault| fault.starts_with(kind))
        };
        assert!((0..500).any(is_caught), "a weakened reason of the kind `{kind}` went unnoticed");
    }
}
