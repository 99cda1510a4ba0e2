//! Turns a function's tail calls of itself into jumps.

use crate::ir::{Atom, Lambda, Op, Step, Supply, Var, Vars};

/// Says whether there were any. A parameter that they all pass on unchanged stays out of the loop.
pub fn make_loop(function: Var, lambda: &mut Lambda, supply: &mut Supply) -> bool {
    let arity = lambda.parameters.len();
    let is_own_tail_call = |pair: &[Step]| {
        matches!((&pair[0].op, &pair[1].op), (Op::Call, Op::Return))
            && pair[0].inputs[0] == Atom::Var(function)
            && pair[0].inputs.len() == arity + 1
            && pair[1].inputs[0] == Atom::Var(pair[0].outputs[0])
    };
    let calls: Vec<usize> =
        lambda.body.windows(2).enumerate().filter(|it| is_own_tail_call(it.1)).map(|it| it.0).collect();
    if calls.is_empty() {
        return false;
    }
    let changes = |&index: &usize| {
        calls.iter().any(|&call| lambda.body[call].inputs[index + 1] != Atom::Var(lambda.parameters[index]))
    };
    let changing: Vec<usize> = (0..arity).filter(changes).collect();
    let inner: Vars = changing
        .iter()
        .map(|&index| std::mem::replace(&mut lambda.parameters[index], supply.var()))
        .collect();
    let initial: Vec<Atom> = changing.iter().map(|&index| Atom::Var(lambda.parameters[index])).collect();
    let label = supply.label();
    let mut steps = std::mem::take(&mut lambda.body).into_iter().enumerate();
    lambda.body.reserve(steps.len() + 1);
    lambda.body.push(Step::new(Op::Jump(label), &initial, &[], lambda.span));
    lambda.body.push(Step::new(Op::Loop(label), &[], &inner, lambda.span));
    while let Some((position, mut step)) = steps.next() {
        if calls.binary_search(&position).is_ok() {
            let inputs = changing.iter().map(|&index| step.inputs[index + 1]).collect();
            step = Step { op: Op::Jump(label), inputs, outputs: Vars::new(), span: step.span };
            steps.next();
        }
        lambda.body.push(step);
    }
    true
}
