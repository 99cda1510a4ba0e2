//! Core to bytecode: closures, then liveness, registers and layout for each function.

mod assemble;
mod captures;
mod emit;
mod liveness;
mod lower;
mod registers;

use crate::Diagnostic;
use crate::bytecode::{Function, FunctionId, MAX_REGISTERS, Span, Unit};
use crate::dormant::DormantId;
use crate::ir::{Step, Supply, Var, Vars};
use crate::program::Program;
use rustc_hash::FxHashMap;

/// A function that names no outer variable, and whose operands are all variables or immediates.
struct Lowered {
    id: FunctionId,
    name: String,
    span: Span,
    closure: Var,
    parameters: Vars,
    body: Vec<Step>,
}

/// A unit's top level.
pub struct Main {
    pub body: Vec<Step>,
    pub span: Span,
    pub unit: u32,
    /// The library functions that it has copies of.
    pub woken: FxHashMap<Var, DormantId>,
}

pub fn generate(top_level: Main, supply: &mut Supply, program: &mut Program) -> Result<Unit, Diagnostic> {
    let main = program.functions.len() as FunctionId;
    let mut lowered = lower::lower(top_level, supply, program);
    lowered.sort_unstable_by_key(|function| function.id);
    let mut liveness = liveness::Liveness::new(supply);
    let mut registers = registers::Registers::new(supply);
    let mut assembler = assemble::Assembler::new(supply);
    let mut functions = Vec::with_capacity(lowered.len());
    for function in lowered {
        liveness.analyse(&function.body);
        registers.start(&function, &liveness);
        emit::emit(&function, &liveness, &mut registers, &mut assembler, program);
        if registers.frame_size() > MAX_REGISTERS {
            return Err(Diagnostic::error(format!(
                "a function may hold at most {MAX_REGISTERS} values at once"
            ))
            .with_label(function.span, "this one holds more"));
        }
        let (name, span, arity) = (function.name, function.span, function.parameters.len() as u16);
        functions.push(assembler.finish(Function { name, span, arity, ..Function::default() }));
    }
    Ok(program.deliver(functions, main))
}
