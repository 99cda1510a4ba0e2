//! What each instruction means, in full. `dispatch` is only a faster way to the same results.

use super::{Interpreter, Pause};
use crate::code::{Address, Routine, flow};
use crate::heap::{Kind, Object};
use crate::outcome::{Outcome, Stop, raise};
use crate::value::{Atom, Value};
use dml_compiler::bytecode::{Callee, CompareOp, Instr, Label, Operand, Reg, con};
use smallvec::SmallVec;

type Values = SmallVec<[Value; 8]>;

fn as_applied(value: Value) -> Option<Object> {
    value.constructor().and(value.as_object())
}

/// Under `tell`, the cases of a test meet again at once if all but one raise. Taking the value apart
/// then goes through the same cases, and so meets those that the test has excluded.
fn excluded_case<T>() -> Outcome<T> {
    raise(con::SUBSCRIPT)
}

impl Interpreter {
    pub(crate) fn execute(&mut self) -> Outcome<Pause> {
        let address = self.core.address();
        let routine = self.program.routine_at(address).clone();
        let instr = routine.instr(address);
        if !self.is_speculating() {
            // The next instruction to read these then takes its fast path.
            flow::reads(instr, |register| {
                let value = self.core.get(register);
                if value.is_open() {
                    self.note_operands([value]);
                    let followed = self.deref(value);
                    self.core.set(register, followed);
                    self.variables_followed = self.variables_followed.saturating_add(1);
                }
            });
        }
        if matches!(instr, Instr::Primitive { .. }) {
            return Ok(Pause::AtPrimitive);
        }
        self.perform(&routine, address, instr).and(Ok(Pause::BetweenInstructions))
    }

    #[inline]
    fn perform(&mut self, routine: &Routine, address: Address, instr: &Instr) -> Outcome<()> {
        let jump = match *instr {
            Instr::Call { callee, base, count, .. } => {
                return self.call_slowly(
                    callee,
                    (base + 1..=base + count).map(|at| self.core.get(at)).collect(),
                    base,
                );
            }
            Instr::TailCall { callee, ref args } => return self.call_slowly(callee, self.values(args), 0),
            Instr::Return { src } => {
                self.return_with(self.core.get(src));
                return Ok(());
            }
            Instr::Raise { src } => return Err(Stop::Raise(self.need(self.core.get(src))?)),
            Instr::Reraise { src } => return self.unwind(self.core.get(src)),
            Instr::Jump { target } => Some(target),
            Instr::JumpIf { src, when, target } => self.branch_on(self.core.get(src), when, target)?,
            Instr::JumpCompare { op, left, right, when, target } => {
                let condition = match self.awaited_condition() {
                    Some(condition) => condition,
                    None => self.compare(op, self.core.get(left), self.operand(right))?,
                };
                self.branch_on(condition, when, target)?
            }
            _ => match self.test_or_act(instr) {
                Err(Stop::Wait(open)) => self.match_without(open, instr, routine.match_table(address))?,
                outcome => outcome?,
            },
        };
        self.core.fuel -= isize::from(jump.is_some());
        self.core.jump(jump.map_or(address + 1, |label| routine.entry + label));
        Ok(())
    }

    fn operand(&self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(register) => self.core.get(register),
            Operand::Int(number) => Value::small(number.into()),
        }
    }

    fn values(&self, registers: &[Reg]) -> Values {
        registers.iter().map(|&register| self.core.get(register)).collect()
    }

    fn branch_on(&mut self, condition: Value, when: bool, target: Label) -> Outcome<Option<Label>> {
        let condition = self.deref(condition);
        if self.is_telling() && condition.is_open() && self.may_be_boolean(condition) {
            return Err(self.fork_at_branch(condition, when, target));
        }
        Ok((self.bool(condition)? == when).then_some(target))
    }

    /// A `base` of 0 makes it a tail call.
    fn call_slowly(&mut self, callee: Callee, mut args: Values, base: Reg) -> Outcome<()> {
        let (function, closure) = match callee {
            Callee::Known(function, closure) => {
                (function, closure.map_or(Value::EMPTY, |at| self.core.get(at)))
            }
            Callee::Value(register) => {
                let callee = self.core.get(register);
                let closure = self.object(callee, Kind::Closure, "a function")?;
                (closure.tag(), closure.value())
            }
        };
        let routine = self.program.function(function);
        let (entry, arity) = (routine.entry, usize::from(routine.function().arity));
        if args.len() != arity {
            let argument = self.new_tuple(&args);
            args = if arity == 1 {
                [argument][..].into()
            } else {
                self.arguments_of(function, argument, arity)?
            };
        }
        if base > 0 {
            self.core.push_frame(base);
        }
        self.core.set(0, closure);
        (1..).zip(args).for_each(|(register, arg)| self.core.set(register, arg));
        self.core.fuel -= 1;
        self.core.jump(entry);
        Ok(())
    }

    fn arguments_of(&mut self, function: u32, argument: Value, arity: usize) -> Outcome<Values> {
        let argument = self.need(argument)?;
        let tuple = argument.as_kind(Kind::Tuple).filter(|tuple| tuple.len() == arity);
        tuple.map(|tuple| tuple.fields().collect()).ok_or_else(|| {
            let name = &self.program.function(function).function().name;
            let expected = format!("a tuple of {arity} as the argument of {name}");
            self.type_error(&expected, argument)
        })
    }

    fn test_or_act(&mut self, instr: &Instr) -> Outcome<Option<Label>> {
        match *instr {
            Instr::SetGlobal { global, src } => {
                let (slot, value) = (self.program.globals[global as usize], self.core.get(src));
                if self.program.expected_globals.remove(&global) {
                    self.unify(slot.get(), value)?;
                }
                self.heap.set_static(slot, value);
            }
            Instr::Tie { closure, index, src } => {
                let (closure, value) = (self.core.get(closure).object(), self.core.get(src));
                self.heap.set(closure, 1 + usize::from(index), value);
            }
            Instr::Untuple { dst, src, count } | Instr::Fields { dst, src, count } => {
                let whole = self.need(self.core.get(src))?;
                let parts = match (instr, count) {
                    _ if whole == Value::IRRELEVANT => return Err(Stop::Wait(whole)),
                    (_, 0) if whole == Value::UNIT => return Ok(None),
                    (_, 0) => return Err(self.type_error("()", whole)),
                    (Instr::Untuple { .. }, _) => self.sized_tuple(whole, count.into())?,
                    _ => {
                        let has_fields = |applied: &Object| {
                            applied.kind() == Kind::LooseCon && count > 1 || applied.len() == count.into()
                        };
                        let applied = as_applied(whole).filter(has_fields).map_or_else(excluded_case, Ok)?;
                        self.constructor_fields(applied, count.into())?
                    }
                };
                (dst..).zip(parts.fields()).for_each(|(register, part)| self.core.set(register, part));
            }
            _ if flow::otherwise(instr).is_some() => return self.test(instr),
            _ => {
                let result = self.evaluate(instr)?;
                self.core.set(flow::writes(instr).start, result);
            }
        }
        Ok(None)
    }

    fn evaluate(&mut self, instr: &Instr) -> Outcome {
        Ok(match *instr {
            Instr::Move { src, .. } => self.core.get(src),
            Instr::Const { ref value, .. } => self.constant(value),
            Instr::GetGlobal { global, .. } => self.global(global),
            Instr::Captured { index, .. } => self.core.get(0).object().get(1 + usize::from(index)),
            Instr::Arith { op, left, right, .. } => {
                self.arith(op, self.core.get(left), self.operand(right))?
            }
            Instr::Compare { op, left, right, .. } => {
                self.compare(op, self.core.get(left), self.operand(right))?
            }
            Instr::Tuple { ref items, .. } => {
                let items = self.values(items);
                self.new_tuple(&items)
            }
            Instr::Record { shape, ref items, .. } => {
                let (shape, items) = (self.program.compiled_shapes[shape as usize], self.values(items));
                self.heap.allocate(Kind::Record, shape, &items)
            }
            Instr::Construct { con, ref items, .. } => {
                let items = self.values(items);
                self.new_con(con, &items)
            }
            Instr::ConstructFrom { con, src, .. } => {
                let (argument, fields) =
                    (self.deref(self.core.get(src)), self.program.constructors[con as usize].fields);
                match argument.as_kind(Kind::Tuple).filter(|tuple| tuple.len() == fields.into()) {
                    Some(tuple) => self.heap.allocate_from(Kind::Con, con, tuple.fields()).value(),
                    None => self.heap.allocate(Kind::LooseCon, con, &[argument]),
                }
            }
            Instr::Closure { function, ref captures, .. } => {
                let captures = self.values(captures);
                self.new_closure(function, &captures)
            }
            Instr::NewException { ref name, .. } => {
                let fields = [Value::count(self.serial() as usize), self.new_string(name.as_bytes())];
                self.heap.allocate(Kind::Exception, 0, &fields)
            }
            Instr::Packet { exception, src, .. } => {
                let fields = self.values(&[exception, src]);
                self.heap.allocate(Kind::Packet, 0, &fields)
            }
            Instr::Select { src, ref label, .. } => self.select(self.core.get(src), label)?,
            Instr::Argument { src, .. } => {
                let whole = self.need(self.core.get(src))?;
                match whole.as_kind(Kind::Packet) {
                    Some(packet) => packet.get(1),
                    None => self.argument(as_applied(whole).map_or_else(excluded_case, Ok)?),
                }
            }
            _ => unreachable!("{instr:?} has no value"),
        })
    }

    fn select(&mut self, record: Value, label: &str) -> Outcome {
        let record = self.deref(record);
        if record.is_open() || record == Value::IRRELEVANT {
            return self.feature(record, label).ok_or(Stop::Wait(record));
        }
        let found = record.as_object().and_then(|object| Some((object, self.field_index(object, label)?)));
        let Some((object, index)) = found else {
            return Err(self.type_error(&format!("a record with a field {label}"), record));
        };
        self.core.remember_record(object.header(), index);
        Ok(object.get(index))
    }

    /// Gives the label to jump to, if any.
    fn test(&mut self, instr: &Instr) -> Outcome<Option<Label>> {
        let subject = |vm: &Interpreter, src: Reg| vm.need(vm.core.get(src));
        let passes = match *instr {
            Instr::TestCon { src, con, .. } => subject(self, src)?.constructor() == Some(con),
            Instr::TestLiteral { src, ref value, otherwise } => {
                let (subject, literal) = (self.deref(self.core.get(src)), self.constant(value));
                let same = self.compare(CompareOp::Eq, subject, literal)?;
                let is_last = same.is_open() && self.is_last_case(subject, literal);
                return self.branch_on(if is_last { Value::TRUE } else { same }, false, otherwise);
            }
            Instr::TestTuple { src, count: 0, .. } => subject(self, src)? == Value::UNIT,
            Instr::TestTuple { src, count, .. } => {
                subject(self, src)?.as_kind(Kind::Tuple).is_some_and(|tuple| tuple.len() == count.into())
            }
            Instr::TestRecord { src, shape, flexible, .. } => {
                let labels = self.program.shapes.labels(self.program.compiled_shapes[shape as usize]);
                let record = self.deref(self.core.get(src));
                let passes = self
                    .has_labels(record, labels.iter().map(String::as_str), flexible)
                    .ok_or(Stop::Wait(record))?;
                if passes
                    && flexible
                    && !record.is_open()
                    && let Some(object) = record.as_object()
                {
                    self.core.remember_record(object.header(), 0);
                }
                passes
            }
            Instr::TestException { src, exception, .. } => {
                let serial = |value: Value| {
                    let exception = value.as_kind(Kind::Packet).map_or(value, |packet| packet.get(0));
                    exception.as_kind(Kind::Exception).map(|exception| exception.get(0))
                };
                serial(subject(self, src)?) == serial(self.core.get(exception))
            }
            Instr::SwitchCon { src, first, ref targets, otherwise } => {
                let index = subject(self, src)?.constructor().and_then(|found| found.checked_sub(first));
                return Ok(Some(*index.and_then(|index| targets.get(index as usize)).unwrap_or(&otherwise)));
            }
            Instr::SwitchInt { src, chars, first, ref targets, otherwise } => {
                let subject = self.deref(self.core.get(src));
                let first = i64::from(first);
                let number = if subject.is_open() && !chars && self.is_telling() {
                    self.split(subject, first..first + targets.len() as i64, false)?
                } else if chars {
                    self.need(subject)?.as_atom(Atom::Char).map(i64::from)
                } else {
                    self.need(subject)?.as_small()
                };
                let index = number.and_then(|number| usize::try_from(number - first).ok());
                return Ok(Some(*index.and_then(|index| targets.get(index)).unwrap_or(&otherwise)));
            }
            _ => unreachable!("{instr:?} is no test"),
        };
        Ok(flow::otherwise(instr).filter(|_| !passes))
    }
}
