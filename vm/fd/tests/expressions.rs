//! Expressions have the solutions that evaluating them gives.

mod harness;

use dml_fd::expr::{Comparison, Expr, Exprs};
use dml_fd::{Halt, Rng, Store, Var};
use harness::{Claim, between, check, pick, random_domain};

const COMPARISONS: [Comparison; 6] =
    [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];

/// One node of a random DAG. Operands are positions among the earlier integers, or the earlier Booleans.
#[derive(Clone, Copy, Debug)]
struct Step {
    operation: u64,
    ints: [usize; 3],
    bools: [usize; 3],
    constant: i64,
    comparison: Comparison,
}

const INTEGER_OPERATIONS: u64 = 13;

/// The last of the `vars` variables is the first Boolean.
fn random_steps(rng: &mut Rng, vars: usize, count: usize) -> Vec<Step> {
    let (mut ints, mut bools) = (vars, 1);
    let mut step = |index: usize| {
        let operation = if index + 2 >= count { INTEGER_OPERATIONS + rng.below(8) } else { rng.below(22) };
        let mut recent = |count: usize| (rng.below(count as u64).max(rng.below(count as u64))) as usize;
        let (int_operands, bool_operands) = ([0; 3].map(|_| recent(ints)), [0; 3].map(|_| recent(bools)));
        *if operation < INTEGER_OPERATIONS { &mut ints } else { &mut bools } += 1;
        let (constant, comparison) = (between(rng, -3, 4), pick(rng, &COMPARISONS));
        Step { operation, ints: int_operands, bools: bool_operands, constant, comparison }
    };
    (0..count).map(&mut step).collect()
}

/// The last integer and the last Boolean.
fn interpret<T: Copy>(
    steps: &[Step],
    vars: Vec<T>,
    mut apply: impl FnMut(&Step, [T; 3], [T; 3]) -> T,
) -> (T, T) {
    let (mut bools, mut ints) = (vec![vars[vars.len() - 1]], vars);
    for step in steps {
        let value = apply(step, step.ints.map(|at| ints[at]), step.bools.map(|at| bools[at]));
        if step.operation < INTEGER_OPERATIONS { &mut ints } else { &mut bools }.push(value);
    }
    (ints[ints.len() - 1], bools[bools.len() - 1])
}

fn evaluate(steps: &[Step], values: &[i64]) -> (i64, i64) {
    interpret(steps, values.to_vec(), |step, [a, b, c], [p, q, r]| {
        let divisor = if b == 0 { 1 } else { b };
        let quotient = (a as f64 / divisor as f64).floor() as i64;
        match step.operation {
            0 => step.constant,
            1 => a + b,
            2 => a - b,
            3 => a * b,
            4 => -a,
            5 => quotient,
            6 => a - divisor * quotient,
            7 => a.abs(),
            8 => a.min(b),
            9 => a.max(b),
            10 => [b, a][p as usize],
            11 => [b, c, step.constant][if (0..3).contains(&a) { a as usize } else { 0 }],
            12 => p,
            13 => step.comparison.holds(a, b).into(),
            14 => step.comparison.holds(step.constant, a).into(),
            15 => (a == b).into(),
            16 => 1 - p,
            17 => p & q,
            18 => p | q,
            19 => [r, q][p as usize],
            20 => step.comparison.holds(p, q).into(),
            _ => step.constant & 1,
        }
    })
}

fn build(exprs: &mut Exprs, steps: &[Step], vars: &[Var]) -> (Expr, Expr) {
    let leaves = vars.iter().map(|&var| exprs.var(var)).collect();
    interpret(steps, leaves, |step, [a, b, c], [p, q, r]| {
        let constant = exprs.constant(step.constant);
        match step.operation {
            0 => constant,
            1 => exprs.add(a, b),
            2 => exprs.sub(a, b),
            3 => exprs.mul(a, b),
            4 => exprs.neg(a),
            5 => exprs.div(a, b),
            6 => exprs.modulo(a, b),
            7 => exprs.abs(a),
            8 => exprs.min(a, b),
            9 => exprs.max(a, b),
            10 => exprs.if_then_else(p, a, b),
            11 => exprs.index(a, &[b, c, constant]),
            12 => p,
            13 => exprs.compare(a, step.comparison, b),
            14 => exprs.compare(constant, step.comparison, a),
            15 => exprs.compare(a, Comparison::Eq, b),
            16 => exprs.not(p),
            17 => exprs.and(p, q),
            18 => exprs.or(p, q),
            19 => exprs.if_then_else(p, q, r),
            20 => exprs.compare(p, step.comparison, q),
            _ => exprs.boolean(step.constant & 1 == 1),
        }
    })
}

#[test]
fn random_expressions_have_the_solutions_of_evaluation() {
    let rng = &mut Rng(1);
    for round in 0..1200 {
        let mut domains: Vec<_> = (0..3).map(|_| random_domain(rng, -3, 4, 5)).collect();
        domains.push(vec![0, 1]);
        let steps = random_steps(rng, 4, 2 + round % 20);
        let post = |store: &mut Store, vars: &[Var]| {
            let mut exprs = Exprs::default();
            let (_, root) = build(&mut exprs, &steps, vars);
            exprs.post(store, root)
        };
        check(Claim::Nothing, &domains, post, |values| evaluate(&steps, values).1 == 1);
    }
}

#[test]
fn helpers_are_functions_of_the_variables_and_numbered_alike() {
    let rng = &mut Rng(2);
    for round in 0..2000 {
        let steps = random_steps(rng, 3, 3 + round % 20);
        let values = [between(rng, -3, 4), between(rng, -3, 4), between(rng, 0, 1)];
        let counts = [false, true].map(|fixed_first| {
            let (mut store, mut exprs) = (Store::default(), Exprs::default());
            let vars = [(-3, 4), (-3, 4), (0, 1)].map(|(min, max)| store.new_var(min, max).unwrap());
            let fix = |store: &mut Store| {
                vars.iter()
                    .zip(values)
                    .for_each(|(&var, value)| store.restrict(var, dml_fd::Relation::Eq, value).unwrap());
            };
            if fixed_first {
                fix(&mut store);
            }
            let (int, boolean) = build(&mut exprs, &steps, &vars);
            let results = [int, boolean].map(|root| exprs.to_var(&mut store, root).unwrap());
            fix(&mut store);
            store.propagate().unwrap();
            assert!((0..store.var_count() as u32).all(|var| store.is_fixed(Var(var))), "{steps:?}");
            assert_eq!(
                (store.min(results[0]), store.min(results[1])),
                evaluate(&steps, &values),
                "{steps:?}"
            );
            store.var_count()
        });
        assert_eq!(counts[0], counts[1], "{steps:?}");
    }
}

fn digits(store: &mut Store, exprs: &mut Exprs, count: usize) -> Vec<Expr> {
    (0..count).map(|_| exprs.var(store.new_var(0, 9).unwrap())).collect()
}

#[test]
fn nested_sums_and_distances_need_no_helpers() {
    let (mut store, mut exprs) = (Store::default(), Exprs::default());
    let digits = digits(&mut store, &mut exprs, 6);
    let (ten, goal) = (exprs.constant(10), exprs.constant(271_828));
    let number = digits.iter().fold(exprs.constant(0), |number, &digit| {
        let shifted = exprs.mul(ten, number);
        exprs.add(shifted, digit)
    });
    let root = exprs.compare(number, Comparison::Eq, goal);
    exprs.post(&mut store, root).unwrap();
    let (difference, three) = (exprs.sub(digits[0], digits[1]), exprs.constant(3));
    let distance = exprs.abs(difference);
    let root = exprs.compare(distance, Comparison::Ne, three);
    exprs.post(&mut store, root).unwrap();
    assert_eq!((store.var_count(), store.propagator_count()), (6, 3));
    store.propagate().unwrap();
    assert_eq!((0..6).map(|at| store.value(Var(at)).unwrap()).collect::<Vec<_>>(), [2, 7, 1, 8, 2, 8]);
}

#[test]
fn deep_and_shared_expressions_take_linear_time() {
    let (mut store, mut exprs) = (Store::default(), Exprs::default());
    let [x, y] = digits(&mut store, &mut exprs, 2)[..] else { unreachable!() };
    let one = exprs.constant(1);
    let long = (0..1_000_000).fold(x, |sum, _| exprs.add(sum, one));
    let doubled = (0..50).fold(y, |sum, _| exprs.add(sum, sum));
    let nested = (0..100_000).fold(y, |inner, _| exprs.abs(inner));
    let goals = [(long, 1_000_004), (doubled, 3 << 50), (nested, 3)];
    let mut root = goals.into_iter().fold(one, |all, (expr, value)| {
        let value = exprs.constant(value);
        let holds = exprs.compare(expr, Comparison::Eq, value);
        exprs.and(all, holds)
    });
    root = (0..200).fold(root, |root, _| exprs.and(root, root));
    let mut prefix = x;
    for digit in digits(&mut store, &mut exprs, 20_000) {
        prefix = exprs.add(prefix, digit);
        let positive = exprs.compare(prefix, Comparison::Gt, one);
        root = exprs.and(positive, root);
    }
    exprs.post(&mut store, root).unwrap();
    store.propagate().unwrap();
    assert_eq!((store.value(Var(0)), store.value(Var(1))), (Some(4), Some(3)));
}

#[test]
fn a_value_past_64_bits_overflows() {
    let (mut store, mut exprs) = (Store::default(), Exprs::default());
    let (x, z) = (store.new_var(1 << 40, 1 << 41).unwrap(), store.new_unbounded().unwrap());
    let (x, z) = (exprs.var(x), exprs.var(z));
    let square = exprs.mul(x, x);
    let root = exprs.compare(z, Comparison::Eq, square);
    assert_eq!(exprs.post(&mut store, root).and_then(|()| store.propagate()), Err(Halt::Overflow));
}
