//! Steps to instructions. Their labels are still those of the core.

use super::Lowered;
use super::assemble::Assembler;
use super::liveness::Liveness;
use super::registers::{Point, Registers};
use crate::bytecode::{Callee, FunctionId, Instr, Operand, Reg, Span};
use crate::ir::{Atom, Clauses, Label, Op, Step, SwitchKind, Test, Vars};
use crate::program::Program;
use smallvec::SmallVec;

/// Destinations and sources.
type Moves = SmallVec<[(usize, usize); 8]>;

struct Emitter<'a> {
    registers: &'a mut Registers,
    assembler: &'a mut Assembler,
    program: &'a mut Program,
}

pub fn emit(
    function: &Lowered,
    liveness: &Liveness,
    registers: &mut Registers,
    assembler: &mut Assembler,
    program: &mut Program,
) {
    let mut emitter = Emitter { registers, assembler, program };
    for (position, step) in function.body.iter().enumerate() {
        let dead = liveness.dead_after(position);
        emitter.registers.release(dead);
        emitter.step(step, Point { body: &function.body, liveness, position });
        emitter.registers.release(dead);
    }
}

impl Emitter<'_> {
    /// A frame too large for a `Reg` is refused afterwards.
    fn register(&self, atom: Atom) -> Reg {
        self.registers.of(atom.var().expect("operands are loaded")) as Reg
    }

    fn all(&self, atoms: &[Atom]) -> Box<[Reg]> {
        atoms.iter().map(|&atom| self.register(atom)).collect()
    }

    fn operand(&self, atom: Atom) -> Operand {
        if let Atom::Int(value) = atom { Operand::Int(value) } else { Operand::Reg(self.register(atom)) }
    }

    fn step(&mut self, step: &Step, point: Point) {
        let (inputs, span) = (&step.inputs[..], step.span);
        match &step.op {
            Op::Label(label) | Op::Loop(label) => {
                self.registers.enter(*label, point);
                self.assembler.place(*label);
            }
            Op::Catch(label) => {
                self.registers.enter(*label, point);
                self.assembler.place_handler(*label, self.registers.of(step.outputs[0]) as Reg);
            }
            Op::Try(label) => self.assembler.open_handler(*label),
            Op::Inlined(callee) => {
                self.assembler.open_inlined(self.program.symbols.text(*callee).clone(), span)
            }
            Op::EndTry | Op::EndInlined => self.assembler.close(),
            Op::Jump(label) => self.jump(*label, step, point),
            Op::Test { test, otherwise, clauses } => {
                let instr = self.test(test, inputs, otherwise.0);
                self.push_test(instr, clauses, &inputs[test.operands()..], span);
            }
            Op::Switch(switch) => {
                let (src, otherwise) = (self.register(inputs[0]), switch.otherwise.0);
                let targets = switch.targets.iter().map(|label| label.0).collect();
                let instr = match switch.kind {
                    SwitchKind::Con => {
                        Instr::SwitchCon { src, first: switch.first as u32, targets, otherwise }
                    }
                    kind => Instr::SwitchInt {
                        src,
                        chars: kind == SwitchKind::Char,
                        first: switch.first,
                        targets,
                        otherwise,
                    },
                };
                self.push_test(instr, &switch.clauses, &inputs[1..], span);
            }
            &Op::Invoke { known, has_callee, is_tail } => self.call(step, known, has_callee, is_tail, point),
            _ => {
                let dst = self.registers.define(&step.outputs, point).unwrap_or(1) as Reg;
                let instr = self.operation(step, dst);
                self.assembler.push(instr, span);
            }
        }
    }

    fn operation(&mut self, step: &Step, dst: Reg) -> Instr {
        let inputs = &step.inputs[..];
        let input = |index: usize| self.register(inputs[index]);
        let text = |symbol| self.program.symbols.text(symbol).clone();
        let count = step.outputs.len() as u16;
        match step.op {
            Op::Load => match inputs[0] {
                Atom::Global(global) => Instr::GetGlobal { dst, global },
                constant => Instr::Const { dst, value: Box::new(self.program.constants.expand(constant)) },
            },
            Op::SetGlobal(global) => Instr::SetGlobal { global, src: input(0) },
            Op::Captured(index) => Instr::Captured { dst, index },
            Op::Arith(op) => Instr::Arith { op, dst, left: input(0), right: self.operand(inputs[1]) },
            Op::Compare(op) => Instr::Compare { op, dst, left: input(0), right: self.operand(inputs[1]) },
            Op::Primitive(name) => Instr::Primitive { dst, name: text(name), args: self.all(inputs) },
            Op::Tuple => Instr::Tuple { dst, items: self.all(inputs) },
            Op::Record(ref shape) => {
                Instr::Record { dst, items: self.all(inputs), shape: self.program.shape_id(shape) }
            }
            Op::Construct(con) => Instr::Construct { dst, con, items: self.all(inputs) },
            Op::ConstructFrom(con, _) => Instr::ConstructFrom { dst, con, src: input(0) },
            Op::Closure(function) => Instr::Closure { dst, function, captures: self.all(inputs) },
            Op::Tie(index) => Instr::Tie { closure: input(0), index, src: input(1) },
            Op::NewException(name) => Instr::NewException { dst, name: text(name) },
            Op::Packet => Instr::Packet { dst, exception: input(0), src: input(1) },
            Op::Select(field) => {
                Instr::Select { dst, src: input(0), label: self.program.symbols.field_text(field) }
            }
            Op::Untuple => Instr::Untuple { dst, src: input(0), count },
            Op::Fields => Instr::Fields { dst, src: input(0), count },
            Op::Argument => Instr::Argument { dst, src: input(0) },
            Op::Return => Instr::Return { src: input(0) },
            Op::Raise => Instr::Raise { src: input(0) },
            Op::Reraise => Instr::Reraise { src: input(0) },
            ref other => unreachable!("{other:?} is not a plain operation"),
        }
    }

    fn test(&mut self, test: &Test, inputs: &[Atom], otherwise: u32) -> Instr {
        let src = self.register(inputs[0]);
        match *test {
            Test::Bool(expected) => Instr::JumpIf { src, when: !expected, target: otherwise },
            Test::Compare(op, expected) => Instr::JumpCompare {
                op,
                left: src,
                right: self.operand(inputs[1]),
                when: !expected,
                target: otherwise,
            },
            Test::Con(con) => Instr::TestCon { src, con, otherwise },
            Test::Literal(atom) => {
                Instr::TestLiteral { src, value: Box::new(self.program.constants.expand(atom)), otherwise }
            }
            Test::Tuple(count) => Instr::TestTuple { src, count, otherwise },
            Test::Record { ref shape, flexible } => {
                Instr::TestRecord { src, shape: self.program.shape_id(shape), flexible, otherwise }
            }
            Test::Exception => Instr::TestException { src, exception: self.register(inputs[1]), otherwise },
        }
    }

    fn push_test(&mut self, instr: Instr, clauses: &Option<Clauses>, subjects: &[Atom], span: Span) {
        if let Some(clauses) = clauses {
            self.assembler.note_match(clauses, self.all(subjects).into());
        }
        self.assembler.push(instr, span);
    }

    fn jump(&mut self, label: Label, step: &Step, point: Point) {
        let arguments: Vars = step.input_vars().collect();
        self.registers.prepare_jump(label, &arguments, point);
        let parameters = self.registers.parameters(label, point.body).iter();
        let moves =
            parameters.zip(arguments).map(|(&to, from)| (self.registers.of(to), self.registers.of(from)));
        self.shuffle(moves.collect(), step.span);
        self.assembler.push(Instr::Jump { target: label.0 }, step.span);
    }

    fn call(
        &mut self,
        step: &Step,
        known: Option<FunctionId>,
        has_callee: bool,
        is_tail: bool,
        point: Point,
    ) {
        let mut closure = has_callee.then(|| usize::from(self.register(step.inputs[0])));
        let callee = |closure: Option<usize>| match known {
            Some(function) => Callee::Known(function, closure.map(|register| register as Reg)),
            None => Callee::Value(closure.unwrap_or(0) as Reg),
        };
        if is_tail {
            let args = self.all(&step.inputs[usize::from(has_callee)..]);
            return self.assembler.push(Instr::TailCall { callee: callee(closure), args }, step.span);
        }
        let arguments: Vars = step.input_vars().skip(usize::from(has_callee)).collect();
        let base = self.registers.call_base(&arguments);
        let mut moves: Moves =
            (base + 1..).zip(arguments.iter().map(|&var| self.registers.of(var))).collect();
        if let Some(register) = closure.filter(|&register| register > base) {
            moves.push((base, register));
            closure = Some(base);
        }
        self.registers.touch(base + arguments.len());
        self.shuffle(moves, step.span);
        let dst = self.registers.define(&step.outputs, point).unwrap_or(1) as Reg;
        let call =
            Instr::Call { dst, callee: callee(closure), base: base as Reg, count: arguments.len() as u16 };
        self.assembler.push(call, step.span);
    }

    /// Does the moves as if all at once.
    fn shuffle(&mut self, mut moves: Moves, span: Span) {
        moves.retain(|(to, from)| to != from);
        while !moves.is_empty() {
            let ready = moves.iter().position(|(to, _)| moves.iter().all(|(_, from)| from != to));
            let (to, from) = ready.map(|index| moves.remove(index)).unwrap_or_else(|| {
                // Only cycles are left. A register above the whole frame so far breaks one.
                let (spare, blocked) = (self.registers.frame_size(), moves[0].0);
                self.registers.touch(spare);
                moves.iter_mut().filter(|(_, from)| *from == blocked).for_each(|(_, from)| *from = spare);
                (spare, blocked)
            });
            self.assembler.push(Instr::Move { dst: to as Reg, src: from as Reg }, span);
        }
    }
}
