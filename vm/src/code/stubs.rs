//! The machine's own functions: the first frame of each kind of thread.

use dml_compiler::bytecode::{Callee, CompareOp, Constant, Function, Handler, Instr, Operand, Reg, Span};

#[derive(Clone, Copy)]
pub(crate) enum Stub {
    /// Where the first frame on the stack returns to. It is never entered.
    Underflow,
    /// `(f, x)`: the program's main thread.
    Main,
    /// `(f, x)`
    Spawn,
    /// `(f, x, result)`
    Thread,
    /// `(f, x, result)`: an exception goes to the threads that need the result.
    Need,
    /// `(f, x, result)`: a space has not succeeded while one of these runs.
    Script,
    /// `(f, x)`: runs under `tell`.
    Tell,
    /// `(a, b, truth)`: decides an equation on trees.
    Equality,
    /// `(a, b)`: unifies once `a` is determined.
    Unify,
    /// `(term)`: posts a constraint once it can be.
    Post,
    /// `(list, count, done)`: binds `done` once so many cells of the list are there, or all of them.
    Follow,
    /// `(f, x)`: a call made by a primitive.
    Apply,
}

pub(crate) const STUB_COUNT: usize = Stub::Apply as usize + 1;

fn primitive(name: &str, args: &[Reg]) -> Instr {
    Instr::Primitive { dst: 1, name: name.into(), args: args.into() }
}

/// In the order of [`Stub`].
pub(crate) fn stubs() -> [Function; STUB_COUNT] {
    let function = |arity, parts: &[&[Instr]]| {
        let code = [parts.concat(), vec![Instr::Return { src: 1 }]].concat();
        Function { arity, spans: vec![Span::default(); code.len()], code, ..Function::default() }
    };
    let call = |base| {
        let argument = Instr::Move { dst: base + 1, src: 2 };
        [argument, Instr::Call { dst: 1, callee: Callee::Value(1), base, count: 1 }]
    };
    let end = |name| [primitive(name, &[])];
    let bind_result = [primitive("==", &[3, 1])];
    let unit = Instr::Const { dst: 1, value: Box::new(Constant::Tuple(Vec::new())) };
    let compare = Instr::Compare { op: CompareOp::Eq, dst: 1, left: 1, right: Operand::Reg(2) };
    let mut tell = function(2, &[&call(2), &[primitive("Tell.finish", &[1]), primitive("Tell.raise", &[1])]]);
    tell.handlers.push(Handler { start: 0, end: 3, target: 3, packet: 1 });
    let mut need =
        function(3, &[&call(5), &bind_result, &end("Thread.end"), &[primitive("Need.raise", &[3, 1])]]);
    need.handlers.push(Handler { start: 0, end: 2, target: 4, packet: 1 });
    [
        function(1, &[&[unit]]),
        function(2, &[&call(2), &[primitive("Thread.endMain", &[1])]]),
        function(2, &[&call(2), &end("Thread.end")]),
        function(3, &[&call(5), &bind_result, &end("Thread.end")]),
        need,
        function(3, &[&call(5), &bind_result, &end("Thread.endPending")]),
        tell,
        function(3, &[&[compare], &bind_result, &end("Thread.endPending")]),
        function(2, &[&[primitive("wait", &[1]), primitive("==", &[1, 2])], &end("Thread.endPending")]),
        function(1, &[&[primitive("Tell.post", &[1])], &end("Thread.endPending")]),
        function(3, &[&[primitive("List.follow", &[1, 2]), primitive("==", &[3, 1])], &end("Thread.end")]),
        function(2, &[&[Instr::TailCall { callee: Callee::Value(1), args: [2].into() }]]),
    ]
}
