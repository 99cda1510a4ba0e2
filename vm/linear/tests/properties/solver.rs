use dml_linear::Relation::{AtMost, Below, Equal};
use dml_linear::{Constraint, Error, Form, Handle, Solver, Strength, Var};

use crate::oracle::{self, Random, close, evaluate};
use crate::seeds;

type Entry = (Handle, Constraint, Option<Strength>);

/// The errors of the required constraints, of two levels of wishes, and of the stays.
fn costs(entries: &[Entry], rest: &[f64], point: &[f64]) -> [f64; 4] {
    let mut costs = [0.0, 0.0, 0.0, rest.iter().zip(point).map(|(old, new)| (old - new).abs()).sum()];
    for (_, constraint, strength) in entries {
        let value = evaluate(&constraint.form, point);
        let error = if constraint.relation == Equal { value.abs() } else { value.max(0.0) };
        let Strength { level, weight } = strength.unwrap_or(Strength { level: 0, weight: 1.0 });
        costs[level as usize] += weight * error;
    }
    costs
}

#[test]
fn every_solve_is_lexicographically_best() {
    for seed in seeds() {
        let mut random = Random(seed);
        let mut solver = Solver::default();
        let vars: Vec<Var> = (0..3).map(|_| solver.new_var(0.0).unwrap()).collect();
        let mut entries: Vec<Entry> = Vec::new();
        for _ in 0..8 {
            if entries.len() == 5 || !entries.is_empty() && random.range(0, 3) == 0 {
                let gone = entries.remove(random.range(0, entries.len() as i64 - 1) as usize);
                solver.remove(gone.0).unwrap();
            } else {
                let constraint = random.constraint(3, &[AtMost, AtMost, Equal]);
                let (level, weight) = (random.range(0, 2) as u32, random.range(1, 3) as f64);
                let strength = (level > 0).then_some(Strength { level, weight });
                entries.push((solver.add(&constraint, strength).unwrap(), constraint, strength));
            }
            // The oracle needs whole numbers.
            let rest: Vec<f64> = vars.iter().map(|&var| solver.value(var).unwrap().round()).collect();
            vars.iter().zip(&rest).for_each(|(&var, &value)| solver.rest(var, value).unwrap());
            let edit = (random.range(0, 1) == 0)
                .then(|| (vars[random.range(0, 2) as usize], random.range(-4, 4) as f64));
            let at = |var: Var, value: f64| Form::new([(var, 1.0)], -value);
            let mut all = entries.clone();
            all.extend(
                edit.map(|(var, value)| (Handle(u32::MAX), Constraint::new(at(var, value), Equal), None)),
            );
            let stays = vars.iter().zip(&rest).map(|(&var, &value)| at(var, value));
            let planes: Vec<Form> = all.iter().map(|entry| entry.1.form.clone()).chain(stays).collect();
            let mut best: Vec<[f64; 4]> =
                oracle::vertices(&planes, 3).iter().map(|point| costs(&all, &rest, point)).collect();
            best.retain(|costs| close(costs[0], 0.0));
            let result = solver.solve(edit.as_slice()).map(drop);
            let point: Vec<f64> = vars.iter().map(|&var| solver.value(var).unwrap()).collect();
            if best.is_empty() {
                assert_eq!((result, point), (Err(Error::Infeasible), rest), "seed {seed}");
                all.retain(|entry| entry.0.0 == u32::MAX || solver.conflict().contains(&entry.0));
                assert!(
                    !oracle::satisfiable(&all.into_iter().map(|entry| entry.1).collect::<Vec<_>>()),
                    "seed {seed}"
                );
                continue;
            }
            assert_eq!(result, Ok(()), "seed {seed}");
            for (level, found) in costs(&all, &rest, &point).into_iter().enumerate() {
                let least = best.iter().map(|costs| costs[level]).fold(f64::INFINITY, f64::min);
                assert!(close(found, least), "seed {seed}, level {level}: {found}, not {least}");
                best.retain(|costs| close(costs[level], least));
            }
        }
    }
}

#[test]
fn strict_bounds_are_kept_strictly() {
    let mut solver = Solver::default();
    let x = solver.new_var(0.0).unwrap();
    solver.add(&Constraint::new(Form::new([(x, -1.0)], 5.0), Below), None).unwrap();
    let moved = solver.solve(&[]).unwrap()[0].1;
    assert!(moved > 5.0 && moved < 5.001);
    assert_eq!(solver.solve(&[(x, 5.0)]), Err(Error::Infeasible));
    assert_eq!(solver.solve(&[]), Ok(&[][..]));
}

#[test]
fn edits_neither_drift_nor_grow() {
    let mut solver = Solver::default();
    let [a, b, c] = [0.0, 32.0, 0.1].map(|value| solver.new_var(value).unwrap());
    solver.add(&Constraint::new(Form::new([(a, 1.8), (b, -1.0)], 32.0), Equal), None).unwrap();
    solver.add(&Constraint::new(Form::new([(c, 1.0), (b, -1.0)], -1e4), AtMost), None).unwrap();
    let mut random = Random(1);
    for step in 0..100_000 {
        let wish = solver.add_stay(a, Strength { level: 1, weight: 1.0 }).unwrap();
        assert_eq!(wish, Handle(5));
        solver.solve(&[([a, b][step % 2], random.range(-9999, 9999) as f64 / 7.0)]).unwrap();
        solver.remove(wish).unwrap();
    }
    assert_eq!(solver.solve(&[(a, 100.0)]), Ok(&[(b, 212.0)][..]));
    assert_eq!(solver.value(c), Some(0.1));
}

#[test]
fn a_row_of_boxes_gives_way_from_its_cheapest_end() {
    const BOXES: usize = 300;
    let mut solver = Solver::default();
    let edges: Vec<Var> = (0..=BOXES).map(|_| solver.new_var(0.0).unwrap()).collect();
    solver.add(&Constraint::new(edges[0].into(), Equal), None).unwrap();
    for (index, pair) in edges.windows(2).enumerate() {
        let short_of = |width| Form::new([(pair[0], 1.0), (pair[1], -1.0)], width);
        solver.add(&Constraint::new(short_of(10.0), AtMost), None).unwrap();
        solver
            .add(
                &Constraint::new(short_of(40.0), Equal),
                Some(Strength { level: 1, weight: 1.0 + index as f64 }),
            )
            .unwrap();
        solver.solve(&[]).unwrap();
    }
    for squeezed in (0..BOXES).step_by(7) {
        solver.solve(&[(edges[BOXES], (40 * BOXES - 30 * squeezed) as f64)]).unwrap();
        assert_eq!(solver.value(edges[squeezed + 1]), Some((10 * squeezed + 40) as f64));
    }
}

#[test]
fn whole_numbers_are_best_among_whole_numbers() {
    // The last one's solution is whole only up to the noise.
    for seed in seeds().chain([742]) {
        let mut random = Random(seed);
        let mut solver = Solver::default();
        let vars: Vec<Var> = (0..3).map(|_| solver.new_integer(0.0).unwrap()).collect();
        let mut entries: Vec<Entry> = Vec::new();
        let walls = vars.iter().flat_map(|&var| [1.0, -1.0].map(|sign| Form::new([(var, sign)], -4.0)));
        for wall in walls.map(|form| Constraint::new(form, AtMost)) {
            entries.push((solver.add(&wall, None).unwrap(), wall, None));
        }
        for _ in 0..4 {
            let constraint = random.constraint(3, &[AtMost, Equal]);
            let (level, weight) = (random.range(0, 2) as u32, random.range(1, 3) as f64);
            let strength = (level > 0).then_some(Strength { level, weight });
            entries.push((solver.add(&constraint, strength).unwrap(), constraint, strength));
            let values =
                |solver: &Solver| vars.iter().map(|&var| solver.value(var).unwrap()).collect::<Vec<f64>>();
            let rest = values(&solver);
            let grid = (0..729).map(|at| [at % 9, at / 9 % 9, at / 81].map(|digit| f64::from(digit - 4)));
            let best = grid
                .map(|point| costs(&entries, &rest, &point))
                .min_by(|a, b| a.partial_cmp(b).unwrap())
                .unwrap();
            let result = solver.solve(&[]).map(drop);
            if best[0] > 0.0 {
                assert_eq!(result, Err(Error::Infeasible), "seed {seed}");
                break;
            }
            assert_eq!((result, costs(&entries, &rest, &values(&solver))), (Ok(()), best), "seed {seed}");
        }
    }
}

#[test]
fn an_overflow_leaves_the_solver_usable() {
    let mut solver = Solver::default();
    let [a, b, c] = [0.0; 3].map(|value| solver.new_var(value).unwrap());
    solver.add(&Constraint::new(Form::new([(a, 1e10), (b, -1.0)], 0.0), Equal), None).unwrap();
    assert_eq!(solver.solve(&[(a, 1e300)]), Err(Error::NotFinite));
    assert_eq!(solver.solve(&[(c, 1.0)]), Ok(&[][..]));
    assert_eq!(solver.solve(&[(a, 2.0)]), Ok(&[(b, 2e10)][..]));
}
