//! Domains, clones, the trail, long propagations and branchers.

mod harness;

use dml_fd::globals::Global;
use dml_fd::{
    Brancher, Constraint, Decision, Halt, INFINITY, IntSet, Lit, Reify, Relation, Rng, Store, Strength,
    ValueChoice, Var, VarChoice,
};
use harness::{between, enumerate, new_vars, pick, random_domain, solutions};
use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge];

fn less(x: Var, y: Var) -> Constraint {
    Constraint::linear(vec![(1, x), (-1, y)], Relation::Le, -1)
}

fn assert_domain(store: &Store, var: Var, model: &BTreeSet<i64>, probe: i64) {
    assert!(store.values(var).eq(model.iter().copied()));
    assert_eq!(store.ranges(var).collect::<Vec<_>>(), IntSet::from_values(model.iter().copied()).ranges());
    assert_eq!(store.size(var), model.len() as u64);
    assert_eq!(store.is_interval(var), store.ranges(var).count() == 1);
    assert_eq!(store.contains(var, probe), model.contains(&probe));
    assert_eq!(store.next_value(var, probe), model.range(probe..).next().copied());
    assert_eq!(store.previous_value(var, probe), model.range(..=probe).next_back().copied());
    assert_eq!(
        store.bits(var, probe),
        model.range(probe..probe + 64).map(|value| 1 << (value - probe)).sum()
    );
}

#[test]
fn domains_behave_as_sets() {
    let rng = &mut Rng(1);
    for round in 0..120 {
        let (width, gap) = ([40, 70, 300, 2500][round % 4], [0, 1 << 40][round / 4 % 2]);
        let mut model: BTreeSet<i64> = (-20..width).chain(width + gap..width + gap + 9).collect();
        let mut store = Store::default();
        let var = store.new_var_in(&IntSet::from_values(model.iter().copied())).unwrap();
        let (mark, original) = (store.mark(), model.clone());
        for _ in 0..50 {
            let (at, length, bits) =
                (between(rng, -90, width + 9), between(rng, 0, 9).pow(2), rng.below(u64::MAX));
            let in_bits = |value: i64| (0..64).contains(&(value - at)) && bits >> (value - at) & 1 == 1;
            let (domains, mut next) = (store.domains_mut(), model.clone());
            let (outcome, keep): (_, &dyn Fn(i64) -> bool) = match rng.below(40) {
                0 => (domains.set_min(var, at), &|value| value >= at),
                1 => (domains.set_max(var, at), &|value| value <= at),
                2 => (domains.keep_bits(var, at, bits), &in_bits),
                3..8 => (domains.remove_bits(var, at, bits), &|value| !in_bits(value)),
                8..20 => {
                    (domains.remove_range(var, at, at + length), &|value| value < at || value > at + length)
                }
                _ => (domains.remove(var, at), &|value| value != at),
            };
            next.retain(|&value| keep(value));
            assert_eq!(outcome.is_ok(), !next.is_empty());
            if next.is_empty() {
                break;
            }
            model = next;
            assert_domain(&store, var, &model, at + between(rng, -70, 70));
        }
        store.undo(mark);
        assert_domain(&store, var, &original, 0);
    }
}

#[derive(Clone)]
struct Sum {
    terms: Vec<(i64, usize)>,
    relation: Relation,
    rhs: i64,
}

impl Sum {
    fn random(rng: &mut Rng, vars: usize) -> Sum {
        let terms = (0..between(rng, 2, 4))
            .map(|_| (pick(rng, &[-2, -1, -1, 1, 1]), rng.below(vars as u64) as usize));
        Sum { terms: terms.collect(), relation: pick(rng, &RELATIONS[1..]), rhs: between(rng, -4, 4) }
    }

    fn holds(&self, values: &[i64]) -> bool {
        self.relation.holds(self.terms.iter().map(|&(k, at)| k * values[at]).sum(), self.rhs)
    }

    fn constraint(&self, reify: Reify) -> Constraint {
        let terms = self.terms.iter().map(|&(k, at)| (k, Var(at as u32))).collect();
        Constraint::linear_if(terms, self.relation, self.rhs, reify)
    }
}

/// A store, the clauses over sums that it should enforce, and its open marks with the clause counts at them.
#[derive(Default)]
struct Tracked {
    store: Store,
    clauses: Vec<Vec<Sum>>,
    marks: Vec<(dml_fd::Mark, usize)>,
}

impl Tracked {
    fn post(&mut self, clause: Vec<Sum>) {
        let mut post = || {
            let mut lits = Vec::new();
            for sum in &clause {
                lits.push(Lit::from(self.store.new_helper(0, 1)?));
                self.store.post(sum.constraint(Reify::Iff(lits[lits.len() - 1])))?;
                let constant = self.store.constant(sum.rhs)?;
                assert_eq!(self.store.value(constant), Some(sum.rhs));
            }
            self.store.post(Constraint::clause(lits))
        };
        let _ = post();
        self.clauses.push(clause);
    }
}

#[test]
fn any_mix_of_posting_cloning_and_undoing_keeps_the_solutions() {
    let rng = &mut Rng(2);
    for round in 0..60 {
        let domains: Vec<_> = (0..4).map(|_| random_domain(rng, -3, 3, 6)).collect();
        let mut all = vec![Tracked::default()];
        let vars = new_vars(&mut all[0].store, &domains);
        // Enough padding makes the clones snapshots.
        for _ in 0..round % 2 * 2040 {
            all[0].store.new_helper(0, 0).unwrap();
        }
        for _ in 0..150 {
            let at = all.len() - 1 - rng.below(all.len().min(3) as u64) as usize;
            let one = &mut all[at];
            match rng.below(12) {
                0 => {
                    let copy =
                        Tracked { store: one.store.clone(), clauses: one.clauses.clone(), marks: Vec::new() };
                    all.push(copy);
                }
                1 => one.marks.push((one.store.mark(), one.clauses.len())),
                2 => one.marks.pop().into_iter().for_each(|(mark, _)| one.store.release(mark)),
                3 | 4 => one.marks.pop().into_iter().for_each(|(mark, count)| {
                    one.store.undo(mark);
                    one.clauses.truncate(count);
                }),
                5..8 => drop(one.store.propagate()),
                _ => one.post((0..between(rng, 3, 5)).map(|_| Sum::random(rng, 4)).collect()),
            }
        }
        for Tracked { store, clauses, .. } in &all {
            let holds =
                |values: &[i64]| clauses.iter().all(|clause| clause.iter().any(|sum| sum.holds(values)));
            assert_eq!(solutions(store, &vars), enumerate(&domains, &holds));
        }
    }
}

#[test]
fn creeping_bounds_are_cut_short() {
    for (length, max) in [(2, 1_000_000_000), (3, INFINITY), (500, 1 << 50)] {
        let mut store = Store::default();
        let vars: Vec<_> = (0..length).map(|_| store.new_var(0, max).unwrap()).collect();
        (0..length).for_each(|at| store.post(less(vars[at], vars[(at + 1) % length])).unwrap());
        assert_eq!(store.propagate(), Err(Halt::Failed));
    }
    let mut store = Store::default();
    let [x, y, z, top] = [0; 4].map(|_| store.new_var(0, 1 << 50).unwrap());
    let (mut parity, mut product) = (store.clone(), store.clone());
    product.restrict(z, Relation::Ge, 1).and_then(|()| product.restrict(z, Relation::Le, 2)).unwrap();
    [Constraint::Times { x: y, y: z, result: top }, less(x, y), less(top, x)]
        .into_iter()
        .for_each(|one| product.post(one).unwrap());
    assert_eq!(product.propagate(), Err(Halt::Failed));
    store.post(Constraint::Max { vars: vec![x, y], result: top }).unwrap();
    store.post(Constraint::linear(vec![(1, top), (1, z), (-1, x)], Relation::Le, -1)).unwrap();
    assert_eq!(store.propagate(), Err(Halt::Failed));
    parity.post(Constraint::linear(vec![(2, x), (-2, y), (1, z)], Relation::Eq, 1)).unwrap();
    parity.restrict(z, Relation::Eq, 0).unwrap();
    assert_eq!(parity.propagate(), Err(Halt::Failed));
}

#[test]
fn a_long_chase_that_ends_well_loses_nothing_and_can_be_interrupted() {
    let mut store = Store::default();
    let [x, y] = [0; 2].map(|_| store.new_var(0, 1 << 30).unwrap());
    store.post(less(x, y)).unwrap();
    store.post(Constraint::linear(vec![(100_000, y), (-100_001, x)], Relation::Le, 0)).unwrap();
    let mut interrupted = store.clone();
    let (mark, before) = (store.mark(), store.fingerprint());
    store.propagate().unwrap();
    assert!(store.bytes() < 500_000, "the trail is bounded by the state");
    store.undo(mark);
    assert_eq!(store.fingerprint(), before);
    store.propagate().unwrap();
    assert_eq!((store.min(x), store.min(y)), (100_000, 100_001));
    let mut pauses = 0;
    while interrupted.propagate_until(&AtomicBool::new(true)) == Err(Halt::Interrupted) {
        interrupted = interrupted.clone();
        pauses += 1;
    }
    assert!(pauses > 0);
    assert_eq!(interrupted.fingerprint(), store.fingerprint());
}

#[test]
fn a_chase_within_a_reified_constraint_can_be_interrupted() {
    let factoring = |prime: i64| {
        let mut store = Store::default();
        let [x, y] = [0; 2].map(|_| store.new_var(2, prime).unwrap());
        let (result, holds) = (store.constant(prime).unwrap(), store.new_var(0, 1).unwrap());
        store.post(Global::reify(Constraint::Times { x, y, result }, Reify::Iff(holds.into()))).unwrap();
        (store, holds)
    };
    let interrupt = AtomicBool::new(true);
    assert_eq!(factoring(1_000_000_000_000_000_003).0.propagate_until(&interrupt), Err(Halt::Interrupted));
    let (mut store, holds) = factoring(2_147_483_647);
    let pauses = (0..10_000).take_while(|_| store.propagate_until(&interrupt).is_err()).count();
    assert!(pauses > 0);
    assert_eq!(store.value(holds), Some(0));
}

#[test]
fn unbounded_variables_are_solved_or_overflow() {
    let mut store = Store::default();
    let [x, y] = [0; 2].map(|_| store.new_unbounded().unwrap());
    let mut huge = store.clone();
    let mut holes = store.clone();
    store.post(Constraint::linear(vec![(1, x), (1, y)], Relation::Eq, -10)).unwrap();
    store.post(Constraint::linear(vec![(1, x), (-1, y)], Relation::Eq, 4)).unwrap();
    assert_eq!(solutions(&store, &[x, y]), [[-3, -7]]);
    let doubled = Constraint::linear(vec![(4, x), (-1, y)], Relation::Eq, 0);
    huge.post(doubled.clone()).unwrap();
    huge.restrict(x, Relation::Ge, 1 << 62).unwrap();
    assert_eq!(huge.propagate(), Err(Halt::Overflow));
    holes
        .post(Constraint::Member { var: x, set: IntSet::from_values([1, 3]), reify: Reify::Always })
        .unwrap();
    holes.post(doubled).and_then(|()| holes.propagate()).unwrap();
    assert_eq!(holes.values(y).collect::<Vec<_>>(), [4, 12]);
}

#[test]
fn watched_variables_are_reported_once() {
    let mut store = Store::default();
    let [x, y, z] = [0; 3].map(|_| store.new_var(0, 9).unwrap());
    store.watch(y);
    store.watch(z);
    store.post(less(x, y)).and_then(|()| store.propagate()).unwrap();
    store.restrict(x, Relation::Ge, 5).and_then(|()| store.propagate()).unwrap();
    assert_eq!(store.drain_changed().collect::<Vec<_>>(), [y]);
    assert!(!store.has_changed());
    store.restrict(y, Relation::Ne, 8).and_then(|()| store.propagate()).unwrap();
    assert_eq!(store.drain_changed().collect::<Vec<_>>(), [y]);
}

#[test]
fn choices_pick_what_their_names_say() {
    let mut store = Store::default();
    let domains = [vec![5], vec![2, 3, 4], vec![1, 2, 3, 8, 9], vec![3, 4], vec![2, 9, 20], vec![4, 5]];
    let vars = new_vars(&mut store, &domains);
    for (x, y) in [(5, 1), (4, 1), (2, 1)] {
        store.post(Constraint::linear(vec![(1, vars[x]), (-1, vars[y])], Relation::Ne, 0)).unwrap();
    }
    store.propagate().unwrap();
    let decide = |vars: &[Var], variable, value| {
        let mut store = store.clone();
        store.add_brancher(Brancher::new(vars.to_vec(), variable, value, 0));
        store.next_decision().unwrap()
    };
    use {Relation::*, ValueChoice::*, VarChoice::*};
    let by_variable = [
        (InputOrder, 1),
        (FirstFail, 3),
        (AntiFirstFail, 2),
        (Smallest, 2),
        (Largest, 4),
        (Occurrence, 1),
        (MostConstrained, 5),
        (MaxRegret, 4),
        (DomWDeg, 1),
        (Activity, 3),
    ];
    for (choice, index) in by_variable {
        assert_eq!(decide(&vars, choice, Min).var, vars[index], "{choice:?}");
    }
    let by_value = [
        (Min, Eq, 1),
        (Max, Eq, 9),
        (Median, Eq, 3),
        (Middle, Eq, 3),
        (Split, Le, 5),
        (ReverseSplit, Ge, 6),
        (Interval, Le, 3),
        (OutMin, Ne, 1),
        (OutMax, Ne, 9),
        (OutMedian, Ne, 3),
    ];
    for (choice, relation, value) in by_value {
        assert_eq!(
            decide(&vars[2..], InputOrder, choice),
            Decision { var: vars[2], relation, value },
            "{choice:?}"
        );
    }
}

fn queens(n: i64) -> (Store, Vec<Var>) {
    let mut store = Store::default();
    let rows: Vec<_> = (0..n).map(|_| store.new_var(1, n).unwrap()).collect();
    store.post(Constraint::Distinct { vars: rows.clone(), strength: Strength::Value }).unwrap();
    for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
        for gap in [i - j, j - i] {
            store
                .post(Constraint::linear(
                    vec![(1, rows[i as usize]), (-1, rows[j as usize])],
                    Relation::Ne,
                    gap,
                ))
                .unwrap();
        }
    }
    (store, rows)
}

#[test]
fn clones_of_a_large_store_are_small_and_independent() {
    let mut store = Store::default();
    let vars: Vec<_> = (0..20_000).map(|_| store.new_var(0, 500).unwrap()).collect();
    vars.chunks(4).for_each(|four| {
        store.post(Constraint::linear(four.iter().map(|&var| (1, var)).collect(), Relation::Le, 600)).unwrap()
    });
    store.propagate().unwrap();
    let (rng, mut parked) = (&mut Rng(3), Vec::new());
    for _ in 0..300 {
        if rng.below(3) > 0 {
            let copy = store.clone();
            assert!(parked.is_empty() || copy.bytes() * 10 < store.bytes());
            parked.push((copy, store.fingerprint()));
        } else if parked.len() > 1 {
            let (copy, fingerprint) = parked.swap_remove(1 + rng.below(parked.len() as u64 - 1) as usize);
            assert_eq!(
                store.commit(Decision { var: vars[0], relation: Relation::Le, value: -1 }),
                Err(Halt::Failed)
            );
            assert_eq!(store.min(vars[0]), 0);
            store = copy;
            assert_eq!(store.fingerprint(), fingerprint);
        }
        let (var, relation) = (pick(rng, &vars[1..]), pick(rng, &RELATIONS));
        store.restrict(var, relation, between(rng, 100, 150)).and_then(|()| store.propagate()).unwrap();
    }
}

#[test]
fn learning_and_random_branchers_find_every_solution() {
    for variable in [VarChoice::DomWDeg, VarChoice::Activity, VarChoice::Random] {
        for value in [ValueChoice::Random, ValueChoice::OutRandom, ValueChoice::Middle] {
            let (mut store, rows) = queens(7);
            store.add_brancher(Brancher::new(rows.clone(), variable, value, 0));
            store.set_learning(false);
            store.propagate().unwrap();
            let isolated = store.next_decision();
            let mut learner = store.clone();
            learner.set_learning(true);
            assert_eq!(solutions(&learner, &rows).len(), 40);
            assert_eq!(store.next_decision(), isolated);
        }
    }
}

#[test]
fn branchers_take_turns_and_follow_solutions() {
    let mut store = Store::default();
    let [x, y, z] = [0; 3].map(|_| store.new_var(0, 9).unwrap());
    let brancher = |var, tag| Brancher::new(vec![var], VarChoice::InputOrder, ValueChoice::Min, tag);
    store.add_brancher(Brancher { preferred: vec![4], follow_solution: true, ..brancher(y, 7) });
    assert_eq!(store.next_decision().map(|decision| decision.value), Some(4));
    let mark = store.mark();
    store.add_brancher(brancher(z, 8));
    store.set_branch_on_users(true);
    for (tag, var) in [(7, y), (8, z), (u64::MAX, x)] {
        assert_eq!(
            (store.pending_tag(), store.next_decision().map(|decision| decision.var)),
            (Some(tag), Some(var))
        );
        store.restrict(var, Relation::Eq, 6).unwrap();
    }
    assert_eq!(store.pending_tag(), None);
    store.remember_solution();
    store.undo(mark);
    assert_eq!(store.next_decision(), Some(Decision { var: y, relation: Relation::Eq, value: 6 }));
    store.restrict(y, Relation::Eq, 6).unwrap();
    assert_eq!(store.pending_tag(), None);
}

#[test]
fn a_witness_takes_search() {
    for (n, expected) in [(3, Err(Halt::Failed)), (6, Ok(()))] {
        let (mut store, rows) = queens(n);
        rows.iter().for_each(|&row| store.set_user(row, false));
        assert_eq!(store.witness(&AtomicBool::new(false)), expected);
        assert!(
            expected.is_err() || rows.iter().map(|&row| store.value(row)).eq([2, 4, 6, 1, 3, 5].map(Some))
        );
    }
}

#[test]
fn absorbing_keeps_origins_branchers_and_shared_variables() {
    let (mut parent, mut child) = (Store::default(), Store::default());
    let outer = parent.new_var(2, 20).unwrap();
    let [proxy, inner] = [0; 2].map(|_| child.new_var(0, 4).unwrap());
    child.set_origin(77);
    child.post(less(proxy, inner)).unwrap();
    child.add_brancher(Brancher::new(vec![inner], VarChoice::InputOrder, ValueChoice::Max, 1));
    let images = parent.absorb(&child, |var| (var == proxy).then_some(outer), |tag| tag + 10).unwrap();
    assert_eq!(parent.live_constraints().map(|live| live.1).collect::<Vec<_>>(), [77]);
    assert_eq!(parent.pending_tag(), Some(11));
    assert_eq!(solutions(&parent, &images), [[2, 3], [2, 4], [3, 4]]);
}

#[test]
fn ordering_tasks_finds_every_schedule_once() {
    let domains = vec![(0..7).collect::<Vec<i64>>(); 3];
    let mut store = Store::default();
    let starts = new_vars(&mut store, &domains);
    let lengths = [2, 3, 1];
    store.branch_on_task_order(&[starts.iter().copied().zip(lengths).collect()], 0).unwrap();
    let apart =
        |v: &[i64]| (0..3).all(|i| (0..i).all(|j| v[i] + lengths[i] <= v[j] || v[j] + lengths[j] <= v[i]));
    assert_eq!(solutions(&store, &starts), enumerate(&domains, &apart));
}
