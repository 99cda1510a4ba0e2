//! Checks bytecode against the rules in `bytecode::Instr`: above all, that no register is read
//! before it is written, or after a call has taken it.

use dml_compiler::bytecode::{Callee, Function, Instr, Label, Operand, Reg, Unit};
use std::collections::BTreeSet;

#[derive(Default)]
struct Effect {
    reads: Vec<Reg>,
    writes: Vec<Reg>,
    targets: Vec<Label>,
    stops: bool,
}

fn effect(instr: &Instr) -> Effect {
    use Instr::*;
    let operand =
        |operand: &Operand| if let Operand::Reg(register) = operand { vec![*register] } else { vec![] };
    let closure = |callee: &Callee| match *callee {
        Callee::Value(register) | Callee::Known(_, Some(register)) => vec![register],
        Callee::Known(_, None) => vec![],
    };
    let computes =
        |dst: &Reg, reads: &[Reg]| Effect { reads: reads.to_vec(), writes: vec![*dst], ..Effect::default() };
    let reads = |reads: &[Reg]| Effect { reads: reads.to_vec(), ..Effect::default() };
    let branches = |from: &[Reg], targets: &[Label]| Effect { targets: targets.to_vec(), ..reads(from) };
    match instr {
        Const { dst, .. } | GetGlobal { dst, .. } | NewException { dst, .. } => computes(dst, &[]),
        Captured { dst, .. } => computes(dst, &[0]),
        Move { dst, src }
        | ConstructFrom { dst, src, .. }
        | Select { dst, src, .. }
        | Argument { dst, src } => computes(dst, &[*src]),
        Arith { dst, left, right, .. } | Compare { dst, left, right, .. } => {
            computes(dst, &[vec![*left], operand(right)].concat())
        }
        Primitive { dst, args: items, .. }
        | Tuple { dst, items }
        | Record { dst, items, .. }
        | Construct { dst, items, .. }
        | Closure { dst, captures: items, .. } => computes(dst, items),
        Packet { dst, exception, src } => computes(dst, &[*exception, *src]),
        SetGlobal { src, .. } => reads(&[*src]),
        Tie { closure, src, .. } => reads(&[*closure, *src]),
        Untuple { dst, src, count } | Fields { dst, src, count } => {
            Effect { writes: (*dst..dst + count).collect(), ..reads(&[*src]) }
        }
        Jump { target } => Effect { stops: true, ..branches(&[], &[*target]) },
        JumpCompare { left, right, target, .. } => {
            branches(&[vec![*left], operand(right)].concat(), &[*target])
        }
        JumpIf { src, target: otherwise, .. }
        | TestCon { src, otherwise, .. }
        | TestLiteral { src, otherwise, .. }
        | TestTuple { src, otherwise, .. }
        | TestRecord { src, otherwise, .. } => branches(&[*src], &[*otherwise]),
        TestException { src, exception, otherwise } => branches(&[*src, *exception], &[*otherwise]),
        SwitchCon { src, targets, otherwise, .. } | SwitchInt { src, targets, otherwise, .. } => {
            Effect { stops: true, ..branches(&[*src], &[&targets[..], &[*otherwise]].concat()) }
        }
        Call { dst, callee, base, count } => {
            computes(dst, &[closure(callee), (base + 1..=base + count).collect()].concat())
        }
        TailCall { callee, args } => Effect { stops: true, ..reads(&[&closure(callee)[..], args].concat()) },
        Return { src } | Raise { src } | Reraise { src } => Effect { stops: true, ..reads(&[*src]) },
    }
}

pub fn verify(units: &[Unit]) {
    let functions: Vec<&Function> = units.iter().flat_map(|unit| &unit.functions).collect();
    for function in &functions {
        assert_eq!(function.code.len(), function.spans.len());
        verify_registers(function);
        for instr in &function.code {
            let (id, count) = match instr {
                Instr::Call { callee: Callee::Known(id, _), count, .. } => (id, usize::from(*count)),
                Instr::TailCall { callee: Callee::Known(id, _), args } => (id, args.len()),
                _ => continue,
            };
            assert_eq!(
                usize::from(functions[*id as usize].arity),
                count,
                "a known call in {}",
                function.name
            );
        }
    }
}

fn verify_registers(function: &Function) {
    let mut written_before: Vec<Option<BTreeSet<Reg>>> = vec![None; function.code.len()];
    let mut work = vec![(0, (0..=function.arity).collect::<BTreeSet<Reg>>())];
    while let Some((label, mut written)) = work.pop() {
        if let Some(known) = &written_before[label as usize] {
            if known.is_subset(&written) {
                continue;
            }
            written = known & &written;
        }
        written_before[label as usize] = Some(written.clone());
        let instr = &function.code[label as usize];
        let mut effect = effect(instr);
        let tables = function.matches.iter().filter(|table| table.tests.binary_search(&label).is_ok());
        effect.reads.extend(tables.flat_map(|table| &table.subjects));
        assert!(
            effect.reads.iter().all(|it| written.contains(it)),
            "{instr:?} at {label} of {}",
            function.name
        );
        if let Instr::Call { base, .. } = instr {
            written.retain(|register| *register < base - 1);
        }
        if let Some(handler) = function.handlers.iter().find(|it| (it.start..it.end).contains(&label)) {
            assert!(
                !matches!(instr, Instr::TailCall { .. }),
                "a tail call under a handler in {}",
                function.name
            );
            work.push((handler.target, &written | &BTreeSet::from([handler.packet])));
        }
        written.extend(effect.writes);
        effect.targets.extend((!effect.stops).then_some(label + 1));
        work.extend(effect.targets.into_iter().map(|target| (target, written.clone())));
    }
}
