//! Checks a constraint against a plain predicate, by enumeration.
//!
//! ```ignore
//! check(Claim::Domain, &[&[1, 2], &[-1, 2, 5]], |store, v| store.post(Constraint::Equal(v[0], v[1])), |v| v[0] == v[1]);
//! ```
//!
//! To use a variable twice, or a constant, do so in the posting function and in the predicate.
#![allow(dead_code, reason = "each test binary uses a part")]

mod learning;

use dml_fd::{Decision, Halt, IntSet, Outcome, Reify, Relation, Rng, Store, Var};

/// What propagation must achieve besides being right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Nothing,
    /// Each bound is part of a solution in which the other variables are between their bounds.
    Bounds,
    /// Each value is part of a solution.
    Domain,
}

const WALKS: usize = 24;

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.below(items.len() as u64) as usize]
}

pub fn between(rng: &mut Rng, low: i64, high: i64) -> i64 {
    low + rng.below((high - low + 1) as u64) as i64
}

/// From one to `most` values between `low` and `high`, sorted.
pub fn random_domain(rng: &mut Rng, low: i64, high: i64, most: usize) -> Vec<i64> {
    let count = between(rng, 1, most as i64).max(between(rng, 1, most as i64));
    let mut values: Vec<_> = (0..count).map(|_| between(rng, low, high)).collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// The tuples over `domains` that satisfy `holds`, in lexicographic order.
pub fn enumerate(domains: &[Vec<i64>], holds: &dyn Fn(&[i64]) -> bool) -> Vec<Vec<i64>> {
    fn extend(domains: &[Vec<i64>], tuple: &mut Vec<i64>, visit: &mut dyn FnMut(&[i64])) {
        let Some(domain) = domains.get(tuple.len()) else { return visit(tuple) };
        for &value in domain {
            tuple.push(value);
            extend(domains, tuple, visit);
            tuple.pop();
        }
    }
    let mut found = Vec::new();
    extend(domains, &mut Vec::new(), &mut |tuple| found.extend(holds(tuple).then(|| tuple.to_vec())));
    found
}

pub fn new_vars(store: &mut Store, domains: &[Vec<i64>]) -> Vec<Var> {
    domains
        .iter()
        .map(|values| store.new_var_in(&IntSet::from_values(values.iter().copied())).unwrap())
        .collect()
}

pub fn snapshot(store: &Store, vars: &[Var]) -> Vec<Vec<i64>> {
    vars.iter().map(|&var| store.values(var).collect()).collect()
}

/// Whether propagation succeeds. An overflow is a fault here.
pub fn survives(store: &mut Store) -> bool {
    match store.propagate() {
        Ok(()) => true,
        Err(Halt::Failed) => false,
        Err(halt) => panic!("{halt}"),
    }
}

/// The values of `vars` in each solution, sorted, by a search that clones and trails in turn.
pub fn solutions(store: &Store, vars: &[Var]) -> Vec<Vec<i64>> {
    fn explore(store: &mut Store, vars: &[Var], depth: usize, found: &mut Vec<Vec<i64>>) {
        if !survives(store) {
            return;
        }
        let Some(mut decision) = store.next_decision() else {
            if store.witness(&Default::default()).is_ok() {
                found.push(vars.iter().map(|&var| store.min(var)).collect());
            }
            return;
        };
        if depth % 3 == 1 {
            decision = decision.negated();
        }
        let mark = (depth % 4 < 2).then(|| store.mark());
        let mut copy = mark.is_none().then(|| store.clone());
        let branch = copy.as_mut().unwrap_or(store);
        let _ = branch.commit(decision);
        explore(branch, vars, depth + 1, found);
        mark.into_iter().for_each(|mark| store.undo(mark));
        let _ = store.commit(decision.negated());
        explore(store, vars, depth + 1, found);
    }
    let (mut store, mut found) = (store.clone(), Vec::new());
    store.set_branch_on_users(true);
    explore(&mut store, vars, 0, &mut found);
    found.sort_unstable();
    found
}

struct Case<'a> {
    claim: Claim,
    domains: Vec<Vec<i64>>,
    expected: Vec<Vec<i64>>,
    holds: &'a dyn Fn(&[i64]) -> bool,
}

impl Case<'_> {
    /// Propagates and compares with the solutions that the decisions leave. Tells whether the store survived.
    #[track_caller]
    fn verify(&self, store: &mut Store, vars: &[Var], taken: &[Decision]) -> bool {
        let allows =
            |tuple: &&Vec<i64>| taken.iter().all(|d| d.relation.holds(tuple[d.var.index()], d.value));
        let left: Vec<_> = self.expected.iter().filter(allows).collect();
        let place = || format!("from {:?} after {taken:?}", self.domains);
        if !survives(store) {
            assert!(left.is_empty(), "failed with the solution {:?} left, {}", left[0], place());
            return false;
        }
        let now = snapshot(store, vars);
        for tuple in &left {
            assert!(
                tuple.iter().zip(&now).all(|(v, domain)| domain.contains(v)),
                "{now:?} lost {tuple:?}, {}",
                place()
            );
        }
        assert!(
            !left.is_empty() || now.iter().any(|domain| domain.len() > 1),
            "accepted {now:?}, {}",
            place()
        );
        let (supports, wanted) = match self.claim {
            Claim::Nothing => return true,
            Claim::Domain => (left.into_iter().cloned().collect(), now.clone()),
            Claim::Bounds => {
                let ranges: Vec<Vec<i64>> =
                    vars.iter().map(|&var| (store.min(var)..=store.max(var)).collect()).collect();
                (
                    enumerate(&ranges, self.holds),
                    vars.iter().map(|&var| vec![store.min(var), store.max(var)]).collect(),
                )
            }
        };
        for (index, values) in wanted.iter().enumerate() {
            for value in values {
                let supported = supports.iter().any(|tuple| tuple[index] == *value);
                assert!(supported, "{value} of variable {index} in {now:?} has no support, {}", place());
            }
        }
        true
    }

    #[track_caller]
    fn verify_solutions(&self, store: &Store, vars: &[Var], how: &str) {
        assert_eq!(solutions(store, vars), self.expected, "{how}, from {:?}", self.domains);
    }

    /// Prunes at random until all is fixed or the store fails, posting the constraint at a random point.
    #[track_caller]
    fn walk(&self, store: &mut Store, vars: &[Var], rng: &mut Rng, mut post: Option<Post>) {
        let mut taken = Vec::new();
        loop {
            let open: Vec<_> = vars.iter().copied().filter(|&var| !store.is_fixed(var)).collect();
            if let Some(post) = post.take_if(|_| open.is_empty() || rng.below(3) == 0) {
                let _ = post(store, vars);
            } else if !open.is_empty() {
                let var = pick(rng, &open);
                let value = pick(rng, &store.values(var).collect::<Vec<_>>());
                let relation =
                    pick(rng, &[Relation::Eq, Relation::Ne, Relation::Ne, Relation::Le, Relation::Ge]);
                taken.push(Decision { var, relation, value });
                let _ = store.restrict(var, relation, value);
            }
            let finished = open.is_empty() || store.halted().is_some();
            if post.is_none()
                && (finished || rng.below(4) > 0)
                && (!self.verify(store, vars, &taken) || finished)
            {
                break;
            }
        }
    }
}

type Post<'a> = &'a dyn Fn(&mut Store, &[Var]) -> Outcome;

/// Checks that `post` has exactly the solutions of `holds` over `domains`, and prunes as claimed: in clones,
/// under the trail, posted early or late, after `absorb`, and as a model in the learning kernel.
#[track_caller]
pub fn check(
    claim: Claim,
    domains: &[impl AsRef<[i64]>],
    post: impl Fn(&mut Store, &[Var]) -> Outcome,
    holds: impl Fn(&[i64]) -> bool,
) {
    let domains: Vec<Vec<i64>> = domains.iter().map(|domain| domain.as_ref().to_vec()).collect();
    let mut expected = enumerate(&domains, &holds);
    expected.sort_unstable();
    expected.dedup();
    let case = Case { claim, expected, domains, holds: &holds };
    let mut bare = Store::default();
    let vars = new_vars(&mut bare, &case.domains);
    let mut posted = bare.clone();
    if let Err(halt) = post(&mut posted, &vars) {
        assert_eq!(posted.halted(), Some(halt), "the posting function must go through Store::post");
    }
    case.verify_solutions(&posted, &vars, "as posted");
    let alive = case.verify(&mut posted, &vars, &[]);
    if alive {
        learning::verify(&mut posted, &vars, &case.expected);
        let mut parent = Store::default();
        parent.new_helper(7, 7).unwrap();
        match parent.absorb(&posted, |_| None, |tag| tag) {
            Ok(images) => case.verify_solutions(&parent, &images[..vars.len()], "absorbed"),
            Err(halt) => assert!(halt == Halt::Failed && case.expected.is_empty(), "absorbing: {halt}"),
        }
    }
    let mut rng = Rng(case.expected.len() as u64);
    let mut copy = Store::default();
    for walk in 0..WALKS {
        let (store, post) =
            if alive && walk % 2 == 0 { (&mut posted, None) } else { (&mut bare, Some(&post as Post)) };
        if walk % 4 < 2 {
            copy.clone_from(store);
            case.walk(&mut copy, &vars, &mut rng, post);
        } else {
            let before = (snapshot(store, &vars), store.var_count(), store.live_constraints().count());
            let mark = store.mark();
            case.walk(store, &vars, &mut rng, post);
            store.undo(mark);
            assert_eq!((snapshot(store, &vars), store.var_count(), store.live_constraints().count()), before);
        }
    }
    case.verify_solutions(&posted, &vars, "after undoing");
}

/// As `check`, for the plain constraint and for each way of tying it to one more variable.
#[track_caller]
pub fn check_reified(
    claim: Claim,
    domains: &[impl AsRef<[i64]>],
    post: impl Fn(&mut Store, &[Var], Reify) -> Outcome,
    holds: impl Fn(&[i64]) -> bool,
) {
    check(claim, domains, |store, vars| post(store, vars, Reify::Always), &holds);
    let count = domains.len();
    let domains: Vec<&[i64]> = domains.iter().map(AsRef::as_ref).chain([&[0, 1][..]]).collect();
    for (half, positive) in [(false, true), (false, false), (true, true)] {
        let post = |store: &mut Store, vars: &[Var]| {
            let lit = dml_fd::Lit::new(vars[count], positive);
            post(store, &vars[..count], if half { Reify::If(lit) } else { Reify::Iff(lit) })
        };
        check(claim, &domains, post, |values| {
            let (control, holds) = ((values[count] == 1) == positive, holds(&values[..count]));
            control == holds || half && holds
        });
    }
}
