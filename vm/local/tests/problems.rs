//! Problems that only the right moves solve within the work given.

use dml_local::Walker;
use dml_model::*;
use std::sync::Arc;

fn vars(model: &mut Model, count: usize, low: i64, high: i64) -> Vec<Var> {
    (0..count).map(|_| model.new_var(Domain::range(low, high))).collect()
}

fn views(vars: &[Var]) -> Vec<View> {
    vars.iter().map(|&var| var.into()).collect()
}

fn require(model: &mut Model, terms: impl IntoIterator<Item = (i64, Var)>, relation: Relation, rhs: i64) {
    model.add(Constraint::linear(terms.into_iter().collect(), relation, rhs, Reify::Always));
}

fn minimize(model: &mut Model, terms: Vec<(i64, Var)>) {
    let cost = model.new_var(Domain::range(0, 1_000_000_000));
    require(model, terms.into_iter().chain([(-1, cost)]), Relation::Eq, 0);
    model.objective = Some(cost.into());
}

/// Checks that a solution of at most this cost is found within the work.
fn reaches(model: Model, cost: i64, work: u64) {
    let model = Arc::new(model);
    let mut walker = Walker::new(model.clone(), 1);
    let mut best = None;
    while walker.work() < work && best.is_none_or(|best| best > cost) {
        if let Some(values) = walker.run(10_000) {
            assert!(model.is_solution(values));
            best = Some(model.objective.map_or(0, |cost| cost.value(values)));
        }
    }
    assert!(best.is_some_and(|best| best <= cost), "{best:?}");
}

#[test]
fn a_thousand_queens() {
    let mut model = Model::default();
    let rows = vars(&mut model, 1000, 0, 999);
    for slope in [0, 1, -1] {
        let lines = (0..).zip(&rows).map(|(column, &row)| View::from(row).plus(slope * column));
        model.add(Constraint::Distinct(lines.collect()));
    }
    reaches(model, 0, 5_000_000);
}

#[test]
fn a_magic_square() {
    const SIDE: usize = 12;
    let mut model = Model::default();
    let cells = vars(&mut model, SIDE * SIDE, 1, 144);
    model.add(Constraint::Distinct(views(&cells)));
    let lines =
        (0..SIDE).flat_map(|at| [(at * SIDE, 1), (at, SIDE)]).chain([(0, SIDE + 1), (SIDE - 1, SIDE - 1)]);
    for (first, step) in lines {
        require(&mut model, (0..SIDE).map(|at| (1, cells[first + at * step])), Relation::Eq, 870);
    }
    reaches(model, 0, 10_000_000);
}

#[test]
fn a_tour_of_a_grid_with_predecessors() {
    let mut model = Model::default();
    let (next, previous) = (vars(&mut model, 64, 0, 63), vars(&mut model, 64, 0, 63));
    model.add(Constraint::Circuit { successors: views(&next), partial: false });
    model.add(Constraint::Inverse([views(&next), views(&previous)]));
    let legs = vars(&mut model, 64, 0, 14);
    for (from, (&next, &leg)) in (0i64..).zip(next.iter().zip(&legs)) {
        let items = (0..64).map(|to| (from / 8 - to / 8).abs() + (from % 8 - to % 8).abs()).collect();
        model.add(Constraint::Lookup { index: next.into(), items, result: leg.into() });
    }
    minimize(&mut model, legs.iter().map(|&leg| (1, leg)).collect());
    reaches(model, 66, 10_000_000);
}

#[test]
fn a_planted_assignment_of_booleans() {
    const SIDE: usize = 30;
    let mut random = Random::new(3);
    let mut model = Model::default();
    let cells = vars(&mut model, SIDE * SIDE, 0, 1);
    for at in 0..SIDE {
        require(&mut model, (0..SIDE).map(|other| (1, cells[at * SIDE + other])), Relation::Eq, 1);
        require(&mut model, (0..SIDE).map(|other| (1, cells[other * SIDE + at])), Relation::Eq, 1);
    }
    let mut price = |at: usize| if at / SIDE == at * 7 % SIDE { 1 } else { random.between(2, 50) };
    minimize(&mut model, (0..SIDE * SIDE).map(|at| (price(at), cells[at])).collect());
    reaches(model, 45, 10_000_000);
}

#[test]
fn bins_that_must_be_filled_exactly() {
    const BINS: i64 = 15;
    let mut random = Random::new(4);
    let mut sizes = Vec::new();
    for _ in 0..BINS {
        let some = [0; 3].map(|_| random.between(10, 30));
        sizes.extend(some.into_iter().chain([100 - some.iter().sum::<i64>()]));
    }
    let mut model = Model::default();
    let places = vars(&mut model, sizes.len(), 0, BINS - 1);
    for bin in 0..BINS {
        let inside = vars(&mut model, sizes.len(), 0, 1);
        for (&place, &inside) in places.iter().zip(&inside) {
            model.add(Constraint::linear(vec![(1, place)], Relation::Eq, bin, Reify::Iff(inside.truth())));
        }
        require(&mut model, sizes.iter().copied().zip(inside), Relation::Le, 100);
    }
    reaches(model, 0, 10_000_000);
}

#[test]
fn transport_with_fixed_charges() {
    let mut random = Random::new(5);
    let mut model = Model::default();
    let (flows, open) = (vars(&mut model, 60, 0, 1000), vars(&mut model, 5, 0, 1));
    for customer in 0..12 {
        require(&mut model, (0..5).map(|plant| (1, flows[plant * 12 + customer])), Relation::Eq, 250);
    }
    for (plant, &open) in flows.chunks(12).zip(&open) {
        require(&mut model, plant.iter().map(|&flow| (1, flow)).chain([(-750, open)]), Relation::Le, 0);
    }
    let mut price = |at: usize| if at / 12 == at % 4 { 1 } else { random.between(2, 20) };
    let prices = (0..60).map(|at| (price(at), flows[at])).chain(open.iter().map(|&open| (500, open)));
    minimize(&mut model, prices.collect());
    reaches(model, 5000, 10_000_000);
}

#[test]
fn a_flow_shop_with_a_shared_crew() {
    let mut random = Random::new(6);
    let mut model = Model::default();
    let starts = vars(&mut model, 50, 0, 5000);
    let mut task = |&start: &Var| Task {
        start: start.into(),
        length: View::constant(random.between(10, 50)),
        presence: Lit::TRUE,
    };
    let tasks: Vec<Task> = starts.iter().map(&mut task).collect();
    for pair in tasks.chunks(5).flat_map(|job| job.windows(2)) {
        require(
            &mut model,
            [(1, pair[1].start.var), (-1, pair[0].start.var)],
            Relation::Ge,
            pair[0].length.offset,
        );
    }
    for machine in 0..5 {
        model.add(Constraint::Disjunctive {
            tasks: tasks[machine..].iter().step_by(5).copied().collect(),
            strict: true,
        });
    }
    let loads = tasks.iter().map(|&task| (task, View::constant(2))).collect();
    model.add(Constraint::Cumulative { tasks: loads, capacity: View::constant(7) });
    let end = model.new_var(Domain::range(0, 6000));
    let items = tasks.iter().map(|task| task.start.plus(task.length.offset)).collect();
    model.add(Constraint::Max { items, result: end.into() });
    model.objective = Some(end.into());
    reaches(model, 650, 10_000_000);
}

#[test]
fn a_roster_with_an_automaton() {
    const DAYS: usize = 28;
    let mut model = Model::default();
    let shifts = vars(&mut model, 30 * DAYS, 0, 2);
    // At most three days at work in a row, and no early shift after a late one.
    let moves = vec![
        vec![(0, 0), (1, 1), (2, 2)],
        vec![(0, 0), (1, 3), (2, 4)],
        vec![(0, 0), (2, 4)],
        vec![(0, 0), (1, 5), (2, 5)],
        vec![(0, 0), (2, 5)],
        vec![(0, 0)],
    ];
    let automaton = Arc::new(Automaton { start: 0, is_accepting: vec![true; 6], moves });
    for nurse in shifts.chunks(DAYS) {
        model.add(Constraint::Regular { items: views(nurse), automaton: automaton.clone() });
    }
    for (day, shift) in (0..DAYS).flat_map(|day| [(day, 1), (day, 2)]) {
        let present = vars(&mut model, 30, 0, 1);
        for (nurse, present) in present.iter().enumerate() {
            let lits = vec![shifts[nurse * DAYS + day].is(Relation::Eq, shift)];
            model.add(Constraint::Or { lits, reify: Reify::Iff(present.truth()) });
        }
        require(&mut model, present.iter().map(|&present| (1, present)), Relation::Eq, 11);
    }
    reaches(model, 0, 10_000_000);
}

#[test]
fn a_long_chain_of_definitions() {
    let mut model = Model::default();
    let links = vars(&mut model, 100_000, 0, 1_000_000);
    for pair in links.windows(2) {
        require(&mut model, [(1, pair[1]), (-1, pair[0])], Relation::Eq, 1);
    }
    reaches(model, 0, 1_000_000);
}
