//! Each global constraint against its definition, on seeded random instances.

mod harness;
mod instances;

use dml_fd::globals::{Automaton, Constants, Demand, Global, Indexed, Rectangle, Tuples};
use dml_fd::{Halt, IntSet, Store, Strength, Var};
use harness::{Claim, between, check, new_vars, pick, random_domain, solutions};
use instances::{NEAR_LIMITS, for_seeds, item, occurrences, palette, span, subset, subsets, verify};
use std::collections::BTreeSet;

#[test]
fn element() {
    for_seeds(250, |rng| {
        let (values, len, offset) =
            (palette(rng, 6), rng.below(4) as usize, pick(rng, &[0, 1, -3, NEAR_LIMITS[0]]));
        let mut domains = vec![subset(rng, &span(offset - 1, 5), 7), subset(rng, &values, 6)];
        domains.extend(subsets(rng, len, &values, 3));
        let build = |v: &[Var]| Global::Element { index: v[0], offset, result: v[1], array: v[2..].into() };
        verify(rng, Claim::Domain, &domains, build, |v| item(&v[2..], offset, v[0]) == Some(v[1]));
    });
}

#[test]
fn lookup() {
    for_seeds(200, |rng| {
        let (len, offset) = (pick(rng, &[0, 1, 5, 64, 65, 200]), pick(rng, &[0, 1, -70, NEAR_LIMITS[0]]));
        let values = if rng.below(4) == 0 { span(-100, 300) } else { palette(rng, 9) };
        let array: Vec<i64> = (0..len).map(|_| pick(rng, &values)).collect();
        let domains = [subset(rng, &span(offset - 1, len + 2), 60), subset(rng, &values, 60)];
        let build =
            |v: &[Var]| Global::Lookup { index: v[0], offset, array: Constants::new(&array), result: v[1] };
        verify(rng, Claim::Domain, &domains, build, |v| item(&array, offset, v[0]) == Some(v[1]));
    });
}

#[test]
fn table() {
    for_seeds(200, |rng| {
        let (values, arity, count) =
            (palette(rng, 8), rng.below(5) as usize, pick(rng, &[0, 1, 9, 64, 70, 400]));
        let rows: Vec<Vec<i64>> =
            (0..count).map(|_| (0..arity).map(|_| pick(rng, &values)).collect()).collect();
        let (domains, tuples) = (subsets(rng, arity, &values, 7), Tuples::new(count, &rows.concat()));
        let rows = BTreeSet::from_iter(rows);
        let build = |v: &[Var]| Global::Table { vars: v.to_vec(), tuples: tuples.clone() };
        verify(rng, Claim::Domain, &domains, build, |v| rows.contains(v));
    });
}

#[test]
fn table_with_many_values_in_a_column() {
    let rows: Vec<[i64; 3]> = (0..5000).map(|row| [row % 71, row / 71, 7 * row - 900]).collect();
    let mut store = Store::default();
    let vars = [store.new_var(3, 40), store.new_var(0, 30), store.new_var(0, 9000)].map(Result::unwrap);
    store
        .post(Global::Table { vars: vars.to_vec(), tuples: Tuples::new(5000, &rows.concat()) }.into())
        .unwrap();
    let fits = |row: &&[i64; 3]| (3..=40).contains(&row[0]) && row[1] <= 30 && (0..=9000).contains(&row[2]);
    let expected = BTreeSet::from_iter(rows.iter().filter(fits).map(|row| row.to_vec()));
    assert_eq!(solutions(&store, &vars), Vec::from_iter(expected));
}

#[test]
fn regular() {
    for_seeds(200, |rng| {
        let (symbols, len, states) = (palette(rng, 4), rng.below(6) as usize, pick(rng, &[1, 3, 6, 150]));
        let steps: Vec<i64> = (0..4).map(|_| between(rng, 0, states)).collect();
        let in_bundles = rng.below(2) == 0;
        let mut transitions = Vec::new();
        for (state, at) in (0..states).flat_map(|state| (0..4).map(move |at| (state, at))) {
            for _ in 0..pick(rng, &[0, 1, 1, 1, 2]) {
                let step = if in_bundles { steps[at] } else { between(rng, 0, states) };
                transitions.push((state, symbols[at], (state + step) % states));
            }
        }
        let accepting = random_domain(rng, 0, states, states as usize);
        let (automaton, domains) =
            (Automaton::new(0, &transitions, &accepting), subsets(rng, len, &symbols, 4));
        let build = |v: &[Var]| Global::Regular { vars: v.to_vec(), automaton: automaton.clone() };
        verify(rng, Claim::Domain, &domains, build, |v| {
            let reached = v.iter().fold(vec![0], |states, &symbol| {
                transitions.iter().filter(|t| t.1 == symbol && states.contains(&t.0)).map(|t| t.2).collect()
            });
            reached.iter().any(|state| accepting.contains(state))
        });
    });
}

#[test]
fn among() {
    for_seeds(200, |rng| {
        let (values, len) = (palette(rng, 5), rng.below(5) as usize);
        let wanted = subset(rng, &values, 3);
        let domains = [vec![random_domain(rng, -1, 4, 4)], subsets(rng, len, &values, 4)].concat();
        let set = IntSet::from_values(wanted.iter().copied());
        let build = |v: &[Var]| Global::Among { count: v[0], vars: v[1..].to_vec(), values: set.clone() };
        verify(rng, Claim::Domain, &domains, build, |v| {
            v[0] == occurrences(&v[1..], |x| wanted.contains(&x))
        });
    });
}

#[test]
fn among_within_limits() {
    for_seeds(150, |rng| {
        let (values, len, least) = (palette(rng, 4), rng.below(6) as usize, between(rng, -1, 3));
        let (most, wanted, domains) =
            (least + between(rng, -1, 3), subset(rng, &values, 2), subsets(rng, len, &values, 4));
        let values = IntSet::from_values(wanted.iter().copied());
        let build = |v: &[Var]| Global::AmongWithin { vars: v.to_vec(), values: values.clone(), least, most };
        verify(rng, Claim::Domain, &domains, build, |v| {
            (least..=most).contains(&occurrences(v, |x| wanted.contains(&x)))
        });
    });
}

#[test]
fn cardinality_with_open_counts() {
    for_seeds(250, |rng| {
        let (values, len, counted) = (palette(rng, 4), rng.below(5) as usize, rng.below(4) as usize);
        let cover: Vec<i64> = (0..counted).map(|_| pick(rng, &values)).collect();
        let domains = [subsets(rng, counted, &[-1, 0, 1, 2, 3], 5), subsets(rng, len, &values, 4)].concat();
        let counts = |v: &[Var]| cover.iter().copied().zip(v.iter().copied()).collect();
        let build = |v: &[Var]| Global::Cardinality { counts: counts(v), vars: v[counted..].to_vec() };
        verify(rng, Claim::Nothing, &domains, build, |v| {
            cover.iter().zip(v).all(|(&value, &count)| count == occurrences(&v[counted..], |x| x == value))
        });
    });
}

#[test]
fn cardinality_within_limits_is_domain_consistent() {
    for_seeds(200, |rng| {
        let values = palette(rng, 5);
        let mut limits = Vec::new();
        for value in subset(rng, &values, 9) {
            let least = pick(rng, &[0, 0, 1, 1, 2]);
            limits.push((value, least, least + between(rng, 0, 2)));
        }
        let post = |store: &mut Store, v: &[Var]| {
            let counts =
                limits.iter().map(|&(value, least, most)| Ok((value, store.new_helper(least, most)?)));
            let counts = counts.collect::<Result<_, Halt>>()?;
            store.post(Global::Cardinality { vars: v.to_vec(), counts }.into())
        };
        check(Claim::Domain, &subsets(rng, 6, &values, 4), post, |v| {
            limits
                .iter()
                .all(|&(value, least, most)| (least..=most).contains(&occurrences(v, |x| x == value)))
        });
    });
}

#[test]
fn nvalue() {
    for_seeds(250, |rng| {
        let (values, len) = (palette(rng, 5), rng.below(6) as usize);
        let domains = [vec![random_domain(rng, -1, 5, 4)], subsets(rng, len, &values, 4)].concat();
        let build = |v: &[Var]| Global::NValue { count: v[0], vars: v[1..].to_vec() };
        verify(rng, Claim::Nothing, &domains, build, |v| v[0] == BTreeSet::from_iter(&v[1..]).len() as i64);
    });
}

#[test]
fn distinct_except() {
    for_seeds(80, |rng| {
        let (values, len) = (palette(rng, 4), rng.below(5) as usize);
        let (except, domains) = (IntSet::from_values(subset(rng, &values, 2)), subsets(rng, len, &values, 4));
        let build = |v: &[Var]| Global::DistinctExcept { vars: v.to_vec(), except: except.clone() };
        verify(rng, Claim::Nothing, &domains, build, |v| {
            v.iter().all(|&value| except.contains(value) || occurrences(v, |x| x == value) == 1)
        });
    });
}

#[test]
fn inverse() {
    for_seeds(120, |rng| {
        let (len, offsets) =
            (rng.below(4) as usize, [pick(rng, &[0, 1, -5]), pick(rng, &[1, NEAR_LIMITS[0]])]);
        let other_len = if rng.below(10) == 0 { 2 } else { len };
        let domains = [
            subsets(rng, len, &span(offsets[1], len + 1), 9),
            subsets(rng, other_len, &span(offsets[0], 3), 9),
        ];
        let strength = pick(rng, &[Strength::Default, Strength::Domain]);
        let build = |v: &[Var]| {
            let side = |vars: &[Var], offset| Indexed { vars: vars.to_vec(), offset };
            Global::Inverse {
                sides: Box::new([side(&v[..len], offsets[0]), side(&v[len..], offsets[1])]),
                strength,
            }
        };
        let claim = if strength == Strength::Domain { Claim::Domain } else { Claim::Nothing };
        verify(rng, claim, &domains.concat(), build, |v| {
            let (f, g) = v.split_at(len);
            len == other_len && (offsets[0]..).zip(f).all(|(i, &j)| item(g, offsets[1], j) == Some(i))
        });
    });
}

fn is_circuit(successors: &[i64], offset: i64, partial: bool) -> bool {
    let nodes = span(offset, successors.len());
    let next = |node: i64| item(successors, offset, node);
    let on_cycle: Vec<i64> =
        nodes.iter().copied().filter(|&node| !partial || next(node) != Some(node)).collect();
    let Some(&first) = on_cycle.first() else { return true };
    let walk = std::iter::successors(next(first), |&node| next(node)).take(on_cycle.len());
    BTreeSet::from_iter(walk) == BTreeSet::from_iter(on_cycle)
}

#[test]
fn circuit() {
    for_seeds(400, |rng| {
        let (len, offset, partial) =
            (rng.below(7) as usize, pick(rng, &[0, 1, -3, NEAR_LIMITS[1]]), rng.below(2) == 0);
        let domains = subsets(rng, len, &span(offset, len.max(2)), 6);
        let strength = pick(rng, &[Strength::Default, Strength::Domain]);
        let build = |v: &[Var]| Global::Circuit {
            successors: Indexed { vars: v.to_vec(), offset },
            partial,
            strength,
        };
        verify(rng, Claim::Nothing, &domains, build, |v| is_circuit(v, offset, partial));
    });
}

#[test]
fn circuit_and_inverse_over_several_words() {
    for_seeds(12, |rng| {
        let (len, partial) = (140, rng.below(2) == 0);
        let mut domains: Vec<Vec<i64>> = (0..len).map(|node| vec![(node + 1) % len]).collect();
        let cuts = random_domain(rng, 0, len - 1, 5);
        for &cut in &cuts {
            domains[cut as usize] = cuts.iter().map(|other| (other + 1) % len).collect();
        }
        let mut store = Store::default();
        let vars = new_vars(&mut store, &domains);
        let back = (0..len).map(|_| store.new_var(0, len).unwrap()).collect();
        let (successors, strength) = (Indexed { vars: vars.clone(), offset: 0 }, Strength::Default);
        let sides = Box::new([successors.clone(), Indexed { vars: back, offset: 0 }]);
        store.post(Global::Inverse { sides, strength }.into()).unwrap();
        store.post(Global::Circuit { successors, partial, strength }.into()).unwrap();
        let mut expected = harness::enumerate(&domains, &|v| is_circuit(v, 0, partial));
        expected.sort();
        assert_eq!(solutions(&store, &vars), expected);
    });
}

#[test]
fn lex() {
    for_seeds(250, |rng| {
        let (values, strict, len) = (palette(rng, 4), rng.below(2) == 0, rng.below(4) as usize);
        let other_len = pick(rng, &[len, len, 2]);
        let domains = subsets(rng, len + other_len, &values, 3);
        let build = |v: &[Var]| Global::Lex { left: v[..len].to_vec(), right: v[len..].to_vec(), strict };
        verify(rng, Claim::Domain, &domains, build, |v| {
            v[..len] < v[len..] || !strict && v[..len] == v[len..]
        });
    });
}

#[test]
fn increasing_and_precede() {
    for_seeds(120, |rng| {
        let (values, strict, len) = (palette(rng, 4), rng.below(2) == 0, rng.below(6) as usize);
        let (domains, first, second) =
            (subsets(rng, len, &values, 3), pick(rng, &values), pick(rng, &values));
        let build = |v: &[Var]| Global::Increasing { vars: v.to_vec(), strict };
        verify(rng, Claim::Domain, &domains, build, |v| v.is_sorted_by(|x, y| x < y || !strict && x == y));
        let build = |v: &[Var]| Global::Precede { first, second, vars: v.to_vec() };
        verify(rng, Claim::Domain, &domains, build, |v| {
            (0..len).all(|at| v[at] != second || v[..at].contains(&first))
        });
    });
}

#[test]
fn bin_packing() {
    for_seeds(400, |rng| {
        let (bins, len, offset) =
            (between(rng, 0, 3) as usize, rng.below(7) as usize, pick(rng, &[0, 1, -4]));
        let (scale, heaviest) = (pick(rng, &[1, 1, 1 << 50]), pick(rng, &[3, 9, 14]));
        let weights: Vec<i64> = (0..len).map(|_| between(rng, 0, heaviest) * scale).collect();
        let mean = weights.iter().sum::<i64>() / scale / bins.max(1) as i64;
        let loads: Vec<i64> = (mean - 2..mean + 4).map(|load| load * scale).collect();
        let domains =
            [subsets(rng, bins, &loads, 5), subsets(rng, len, &span(offset, bins.max(2)), 4)].concat();
        let build = |v: &[Var]| Global::BinPacking {
            loads: Indexed { vars: v[..bins].to_vec(), offset },
            items: weights.iter().copied().zip(v[bins..].iter().copied()).collect(),
        };
        verify(rng, Claim::Nothing, &domains, build, |v| {
            let (loads, places) = v.split_at(bins);
            let load = |bin| {
                places.iter().zip(&weights).filter(|item| *item.0 == bin).map(|item| item.1).sum::<i64>()
            };
            places.iter().all(|&bin| item(loads, offset, bin).is_some())
                && (offset..).zip(loads).all(|(bin, &wanted)| load(bin) == wanted)
        });
    });
}

#[test]
fn cumulative() {
    for_seeds(500, |rng| {
        let (len, origin) = (rng.below(5) as usize, pick(rng, &[0, -3, -3, i64::MAX - 8, i64::MIN + 1]));
        let (choices, scale) = (if len < 4 { pick(rng, &[1, 2]) } else { 1 }, pick(rng, &[1, 1, 1, 1 << 60]));
        let mut domains = vec![subset(rng, &[-1, 2 * scale, 3 * scale, 4 * scale], 2)];
        for _ in 0..len {
            domains.push(subset(rng, &span(origin, 7), 5));
            domains.push(random_domain(rng, 0, 4, choices));
            domains.push(subset(rng, &[0, scale, 2 * scale, 3 * scale], choices));
        }
        let build = |v: &[Var]| Global::Cumulative {
            capacity: v[0],
            tasks: v[1..].chunks(3).map(|t| Demand { start: t[0], duration: t[1], height: t[2] }).collect(),
        };
        verify(rng, Claim::Nothing, &domains, build, |v| {
            let tasks = || v[1..].chunks(3).map(|t| [t[0], t[1], t[2]].map(i128::from));
            let height =
                |time| tasks().filter(|t| t[0] <= time && time < t[0] + t[1]).map(|t| t[2]).sum::<i128>();
            tasks().all(|t| t[1] >= 0 && t[2] >= 0) && tasks().all(|t| height(t[0]) <= v[0].into())
        });
    });
}

#[test]
fn cumulative_sees_an_overloaded_interval() {
    let mut store = Store::default();
    let two = store.constant(2).unwrap();
    let tasks =
        (0..7).map(|_| Demand { start: store.new_var(0, 4).unwrap(), duration: two, height: two }).collect();
    let capacity = store.constant(4).unwrap();
    store.post(Global::Cumulative { tasks, capacity }.into()).unwrap();
    assert_eq!(store.propagate(), Err(Halt::Failed));
}

#[test]
fn cumulative_counts_the_rest_of_a_task_that_has_begun() {
    let mut store = Store::default();
    let [zero, one, two, three] = [0, 1, 2, 3].map(|value| store.constant(value).unwrap());
    let mut tasks = [two, three].map(|duration| Demand { start: zero, duration, height: one }).to_vec();
    tasks.extend((0..6).map(|_| Demand { start: store.new_var(2, 6).unwrap(), duration: two, height: one }));
    store.post(Global::Cumulative { tasks, capacity: two }.into()).unwrap();
    assert_eq!(store.propagate(), Err(Halt::Failed));
}

#[test]
fn diffn() {
    for_seeds(250, |rng| {
        let (len, strict) = (rng.below(4) as usize, rng.below(2) == 0);
        let choices = pick(rng, &[1, 2]);
        let origins = span(pick(rng, &[-1, -1, i64::MAX - 4, i64::MIN + 1]), 4);
        let mut domains = Vec::new();
        for _ in 0..len {
            domains.extend(subsets(rng, 2, &origins, 5 - len));
            domains.extend([random_domain(rng, 0, 3, choices), random_domain(rng, 0, 3, 1)]);
        }
        let rectangle = |r: &[Var]| Rectangle { origin: [r[0], r[1]], size: [r[2], r[3]] };
        let build = |v: &[Var]| Global::Diffn { rectangles: v.chunks(4).map(rectangle).collect(), strict };
        verify(rng, Claim::Nothing, &domains, build, |v| {
            let solid: Vec<&[i64]> = v.chunks(4).filter(|r| strict || r[2] != 0 && r[3] != 0).collect();
            let before =
                |a: &[i64], b: &[i64]| (0..2).any(|k| i128::from(a[k]) + i128::from(a[k + 2]) <= b[k].into());
            (0..solid.len()).all(|i| (0..i).all(|j| before(solid[i], solid[j]) || before(solid[j], solid[i])))
        });
    });
}

#[test]
fn diffn_sees_that_the_area_is_too_small() {
    let mut store = Store::default();
    let size = [store.constant(2).unwrap(); 2];
    let mut square = |_| Rectangle { origin: [2, 4].map(|most| store.new_var(0, most).unwrap()), size };
    let rectangles = (0..7).map(&mut square).collect();
    store.post(Global::Diffn { rectangles, strict: true }.into()).unwrap();
    assert_eq!(store.propagate(), Err(Halt::Failed));
}

#[test]
fn unbounded_variables_keep_their_solutions() {
    let mut store = Store::default();
    let [x, y, z] = [(); 3].map(|()| store.new_unbounded().unwrap());
    let (three, index) = (store.constant(3).unwrap(), store.new_var(0, 1).unwrap());
    let task = |start| Demand { start, duration: three, height: three };
    let square = |x| Rectangle { origin: [x, three], size: [three, three] };
    for global in [
        Global::Lex { left: vec![x], right: vec![y], strict: true },
        Global::Cumulative { tasks: vec![task(x), task(y)], capacity: three },
        Global::Diffn { rectangles: vec![square(x), square(y)], strict: true },
        Global::Element { index, offset: 0, array: [x, y].into(), result: z },
        Global::NValue { vars: vec![x, y, three], count: three },
    ] {
        store.post(global.into()).unwrap();
    }
    store.propagate().unwrap();
    assert_eq!([store.bounds(x), store.bounds(y)], [(i64::MIN, i64::MAX); 2]);
    for var in [x, y] {
        store.domains_mut().set_bounds(var, -1, 3).unwrap();
    }
    assert_eq!(solutions(&store, &[x, y, z]), [[-1, 2, -1], [-1, 2, 2]]);
}
