//! Cases too large to enumerate: variables without bounds, and all different over several words.

mod harness;

use dml_fd::{
    Constraint, INFINITY, NEG_INFINITY, Reify, Relation, Rng, Rounding, Store, Strength, Task, Var,
};
use harness::{between, new_vars, pick, random_domain, snapshot, solutions, survives};

fn constraint(kind: usize, [x, y, result]: [Var; 3]) -> Constraint {
    let (vars, terms) = (vec![x, y], vec![(3, x), (-2, y), (1, result)]);
    match kind {
        0 => Constraint::Times { x, y, result },
        1 => Constraint::Times { x, y: x, result },
        2 => Constraint::Div { x, y, result, rounding: Rounding::Floor },
        3 => Constraint::Div { x, y, result, rounding: Rounding::Truncate },
        4 => Constraint::Mod { x, y, result, rounding: Rounding::Floor },
        5 => Constraint::Mod { x, y, result, rounding: Rounding::Truncate },
        6 => Constraint::Pow { x, y, result },
        7 => Constraint::Abs { x, result },
        8 => Constraint::Min { vars, result },
        9 => Constraint::Max { vars, result },
        10 => Constraint::Distinct { vars: vec![x, y, result], strength: Strength::Bounds },
        11 => Constraint::Distinct { vars: vec![x, y, result], strength: Strength::Domain },
        12 => Constraint::Disjunctive {
            tasks: vars.iter().map(|&start| Task { start, duration: result }).collect(),
            strict: true,
        },
        13 => Constraint::linear(terms, Relation::Eq, 1),
        14 => Constraint::linear(terms, Relation::Ne, 1),
        _ => Constraint::linear_if(vec![(1, x), (-1, y)], Relation::Le, 0, Reify::Iff(result.into())),
    }
}

#[test]
fn bounding_variables_late_gives_the_same_solutions_as_bounding_them_first() {
    let rng = &mut Rng(1);
    for round in 0..6400 {
        let bounds = [0; 3].map(|_| between(rng, -6, 5)).map(|min| (min, min + pick(rng, &[0, 1, 8])));
        let mut early = Store::default();
        let vars = bounds.map(|(min, max)| early.new_var(min, max).unwrap());
        let _ = early.post(constraint(round % 16, vars));
        let mut late = Store::default();
        bounds.iter().for_each(|_| assert!(late.new_unbounded().is_ok()));
        assert!(late.post(constraint(round % 16, vars)).is_ok());
        let sides = vars
            .into_iter()
            .zip(bounds)
            .flat_map(|(var, (min, max))| [(var, Relation::Ge, min), (var, Relation::Le, max)]);
        let mut sides: Vec<_> = sides.collect();
        while !sides.is_empty() && survives(&mut late) {
            let (var, relation, value) = sides.swap_remove(rng.below(sides.len() as u64) as usize);
            let _ = late.restrict(var, relation, value);
        }
        assert_eq!(solutions(&late, &vars), solutions(&early, &vars), "kind {} on {bounds:?}", round % 16);
    }
}

#[test]
fn an_infinite_bound_is_not_a_value() {
    let mut store = Store::default();
    let [x, y] = [0; 2].map(|_| store.new_unbounded().unwrap());
    store
        .post(Constraint::linear(vec![(1, x), (-1, y)], Relation::Eq, 5))
        .and_then(|()| store.propagate())
        .unwrap();
    assert_eq!([store.bounds(x), store.bounds(y)], [(NEG_INFINITY, INFINITY); 2]);
}

fn has_matching(domains: &[Vec<i64>]) -> bool {
    type Owners = std::collections::BTreeMap<i64, usize>;
    fn place(var: usize, domains: &[Vec<i64>], owners: &mut Owners, seen: &mut [bool]) -> bool {
        let fresh = !std::mem::replace(&mut seen[var], true);
        let mut frees =
            |value: &&i64| owners.get(value).copied().is_none_or(|owner| place(owner, domains, owners, seen));
        let found = domains[var].iter().filter(|_| fresh).find(&mut frees);
        found.inspect(|&&value| owners.extend([(value, var)])).is_some()
    }
    let mut owners = Owners::new();
    (0..domains.len()).all(|var| place(var, domains, &mut owners, &mut vec![false; domains.len()]))
}

#[test]
fn all_different_keeps_exactly_the_values_in_some_matching() {
    let rng = &mut Rng(2);
    for (count, scale) in [(60, 1), (100, 1), (150, 1), (70, 5), (140, 1000)] {
        let mut domain = |own: i64| {
            let mut values = random_domain(rng, (own - 40).max(0), (own + 9).min(count + 1), 2);
            values.push(own);
            values.sort_unstable();
            values.dedup();
            values.iter().map(|value| value * scale - 7).collect()
        };
        let domains: Vec<Vec<i64>> = (0..count).map(&mut domain).collect();
        let mut store = Store::default();
        let vars = new_vars(&mut store, &domains);
        store.post(Constraint::Distinct { vars: vars.clone(), strength: Strength::Domain }).unwrap();
        assert!(survives(&mut store));
        for (var, kept) in snapshot(&store, &vars).into_iter().enumerate() {
            let is_supported = |value: &i64| {
                let mut forced = domains.clone();
                forced[var] = vec![*value];
                has_matching(&forced)
            };
            assert_eq!(kept, domains[var].iter().copied().filter(is_supported).collect::<Vec<_>>());
        }
    }
}
