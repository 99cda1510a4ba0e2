//! Choosing each instruction's handler.
//!
//! A handler may also do the instructions after its own. Those keep their cells, so they can still
//! be jumped to, and addresses stay one to one with the bytecode.

use super::arithmetic::{self as numbers, *};
use super::{Handler, control, data};
use crate::code::{Routine, Stub};
use crate::heap::{Kind, header};
use crate::layer::rests_on;
use crate::outcome::{Effect, MAX_ARITY};
use crate::processor::{Cell, PrimitiveCall, Processor};
use crate::value::Value;
use dml_compiler::bytecode::{ArithOp, Callee, CompareOp, Constant, FunctionId, Instr, Label, Operand, Reg};

/// Picks an instance of a generic handler by values known only at run time.
macro_rules! choose {
    ($module:ident::$name:ident [$($fixed:tt),*]) => { $module::$name::<$($fixed),*> as Handler };
    ($module:ident::$name:ident [$($fixed:tt),*] $value:expr => [$($option:tt),*] $(; $($rest:tt)*)?) => {
        choose!(@each $module::$name [$($fixed),*] ($value) [$($option),*] ($($($rest)*)?))
    };
    (@each $module:ident::$name:ident [$($fixed:tt),*] ($value:expr) [$last:tt] ($($rest:tt)*)) => {
        choose!($module::$name [$($fixed,)* $last] $($rest)*)
    };
    (@each $module:ident::$name:ident [$($fixed:tt),*] ($value:expr) [$first:tt, $($option:tt),*] ($($rest:tt)*)) => {
        match $value {
            $first => choose!($module::$name [$($fixed,)* $first] $($rest)*),
            _ => choose!(@each $module::$name [$($fixed),*] ($value) [$($option),*] ($($rest)*)),
        }
    };
}

fn cell(handler: Handler, registers: &[Reg], word: u64) -> Cell {
    let at = |index| registers.get(index).copied().unwrap_or(0);
    Cell { handler: handler as *const (), a: at(0), b: at(1), c: at(2), d: at(3), word }
}

fn operand(operand: Operand) -> (bool, Reg, u64) {
    match operand {
        Operand::Reg(register) => (false, register, 0),
        Operand::Int(number) => (true, 0, Value::small(number.into()).0),
    }
}

fn opposite(op: CompareOp) -> CompareOp {
    if op == CompareOp::Eq { CompareOp::Ne } else { CompareOp::Eq }
}

fn primitive_handler(name: &str) -> Handler {
    const ARRAY: u8 = Kind::Array as u8;
    const VECTOR: u8 = Kind::Vector as u8;
    match name {
        "ref" => data::new_ref,
        "!" => data::get_ref,
        ":=" => data::set_ref,
        "not" => data::not,
        "~" => numbers::negate::<false>,
        "abs" => numbers::negate::<true>,
        "Int.min" => numbers::extreme::<false>,
        "Int.max" => numbers::extreme::<true>,
        "Real.fromInt" => numbers::real_of_int,
        "Array.sub" => data::get_item::<ARRAY>,
        "Vector.sub" => data::get_item::<VECTOR>,
        "Array.update" => data::set_item,
        "Array.length" => data::length::<ARRAY>,
        "Vector.length" => data::length::<VECTOR>,
        "String.size" => data::string_length,
        "String.compare" => numbers::order::<false>,
        "compare" => numbers::order::<true>,
        "String.sub" => data::string_item,
        "Char.ord" => data::char_code,
        "Char.chr" => data::char_of_code,
        "Word.andb" => numbers::bitwise::<'&'>,
        "Word.orb" => numbers::bitwise::<'|'>,
        "Word.xorb" => numbers::bitwise::<'^'>,
        "Word.<<" => numbers::bitwise::<'<'>,
        "Word.>>" => numbers::bitwise::<'>'>,
        "Word.toInt" => numbers::word_to_int,
        "Word.fromInt" => numbers::word_of_int,
        _ => control::primitive,
    }
}

/// An instruction of the routine being lowered.
#[derive(Clone, Copy)]
struct Site<'a> {
    routine: &'a Routine,
    label: Label,
}

impl<'a> Site<'a> {
    fn ahead(self, distance: Label) -> Option<&'a Instr> {
        self.routine.function().code.get((self.label + distance) as usize)
    }

    fn then_returns(self, register: Reg) -> bool {
        self.ahead(1) == Some(&Instr::Return { src: register })
    }

    fn then_jumps_back(self) -> bool {
        matches!(self.ahead(1), Some(&Instr::Jump { target }) if target <= self.label + 1)
    }

    /// For a known call at that distance: whether it passes a closure.
    fn known_call(self, distance: Label) -> Option<bool> {
        match self.ahead(distance)? {
            Instr::Call { callee: Callee::Known(_, closure), .. } => Some(closure.is_some()),
            _ => None,
        }
    }

    /// Branch handlers spend no fuel, so one that goes backwards is left to the slow path.
    fn branch(self, handler: Handler, [a, b]: [Reg; 2], word: u64, target: Label) -> Cell {
        let distance = target.saturating_sub(self.label) * size_of::<Cell>() as u32;
        let handler = if distance == 0 { control::slow } else { handler };
        cell(handler, &[a, b, distance as u16, (distance >> 16) as u16], word)
    }
}

/// What the code needs to know of a primitive.
#[derive(Clone, Copy)]
pub(crate) struct Signature {
    /// Its place in the machine's table.
    pub index: u32,
    pub arity: usize,
    pub effect: Effect,
}

/// The machine's primitives by name. One without a name stands in for any that it lacks.
pub(crate) type Signatures = rustc_hash::FxHashMap<&'static str, Signature>;

struct Lowerer<'a> {
    processor: &'a mut Processor,
    primitives: &'a Signatures,
}
rests_on!(Lowerer<'_>, processor: Processor);

/// Fills the routine's cells.
pub(crate) fn thread_code(processor: &mut Processor, primitives: &Signatures, routine: &Routine) {
    Lowerer { processor, primitives }.fill(routine);
}

impl Lowerer<'_> {
    fn fill(&mut self, routine: &Routine) {
        let function = routine.function();
        let mut cells = vec![cell(control::slow, &[function.arity], 0)];
        cells.extend(
            (0..).zip(&function.code).map(|(label, instr)| self.lower(Site { routine, label }, instr)),
        );
        if routine.entry == self.program.stub(Stub::Underflow) {
            // Returning to it writes register 0 of the same frame, and then leaves.
            cells[1..].fill(cell(control::underflow, &[], 0));
        }
        let start = self.core.cell_at(routine.entry - 1).cast_mut();
        if start.wrapping_add(cells.len()).cast() > self.core.code.end {
            crate::ration::exit_out_of_memory();
        }
        // SAFETY: the range is within the code region, and belongs to this routine.
        unsafe { start.copy_from_nonoverlapping(cells.as_ptr(), cells.len()) };
    }

    fn table(&mut self, words: impl IntoIterator<Item = u64>) -> u64 {
        self.core.tables.push(words.into_iter().collect());
        self.core.tables.last().map_or(0, |table| table.as_ptr() as u64)
    }

    fn target(&self, site: Site, label: Label) -> u64 {
        self.core.cell_at(site.routine.entry + label) as u64
    }

    fn entry(&self, function: FunctionId) -> u64 {
        self.core.cell_at(self.program.function(function).entry) as u64
    }

    fn lower(&mut self, site: Site, instr: &Instr) -> Cell {
        match *instr {
            Instr::Move { dst, src } => cell(copy_handler(site, false), &[dst, src], 0),
            Instr::Captured { dst, index } => cell(copy_handler(site, true), &[dst, index + 1], 0),
            Instr::Const { dst, ref value } => match self.constant(value) {
                object if object.is_pointer() => {
                    cell(data::get_static, &[dst], self.heap.new_static(object).address())
                }
                atom if site.then_returns(dst) => cell(control::return_atom, &[], atom.0),
                atom => cell(data::atom, &[dst], atom.0),
            },
            Instr::GetGlobal { dst, global } => {
                cell(data::get_static, &[dst], self.program.globals[global as usize].address())
            }
            Instr::Arith { op, dst, left, right } => {
                let (constant, right, word) = operand(right);
                cell(arith_handler(site, op, constant, dst), &[dst, left, right], word)
            }
            Instr::Compare { op, dst, left, right } => {
                let (constant, right, word) = operand(right);
                let handler = choose!(numbers::compare[] op as u8 => [EQ, NE, LT, LE, GT, GE]; constant => [true, false]);
                cell(handler, &[dst, left, right], word)
            }
            Instr::Primitive { dst, ref name, ref args } => self.lower_primitive(dst, name, args),
            Instr::Tuple { dst, ref items } => self.lower_build(site, dst, Kind::Tuple, 0, items),
            Instr::Record { dst, shape, ref items } => {
                self.lower_build(site, dst, Kind::Record, self.program.compiled_shapes[shape as usize], items)
            }
            Instr::Construct { dst, con, ref items } if items.is_empty() => {
                cell(data::atom, &[dst], Value::nullary(con).0)
            }
            Instr::Construct { dst, con, ref items } => self.lower_build(site, dst, Kind::Con, con, items),
            Instr::ConstructFrom { dst, con, src } => {
                cell(data::construct_from, &[dst, src], self.con_header(con))
            }
            Instr::Closure { dst, function, ref captures } => {
                let start = [header(Kind::Closure, function, 1 + captures.len()), self.entry(function) | 1];
                let table =
                    self.table(start.into_iter().chain(captures.iter().map(|&register| register.into())));
                cell(data::build_many::<true>, &[dst, captures.len() as u16], table)
            }
            Instr::Select { dst, src, ref label } => match label.parse::<u64>() {
                Ok(number @ 1..) => cell(data::select_item, &[dst, src], number - 1),
                _ => cell(data::select, &[dst, src], 0),
            },
            Instr::Untuple { src, count: 0, .. } => cell(data::expect_unit, &[0, src], 0),
            Instr::Untuple { dst, src, count } | Instr::Fields { dst, src, count } => {
                let is_tuple = matches!(instr, Instr::Untuple { .. });
                let handler = choose!(data::spread[] count => [1, 2, 3, 4, 0]; is_tuple => [true, false]);
                cell(handler, &[dst, src, count], header(Kind::Tuple, 0, count.into()))
            }
            Instr::Argument { dst, src } => cell(data::argument, &[dst, src], 0),
            Instr::Call { dst, callee, base, count } => match callee {
                Callee::Value(closure) => cell(control::call_value, &[dst, base, closure, count], 0),
                Callee::Known(function, closure) => {
                    let handler = choose!(control::call_known[] closure.is_some() => [true, false]);
                    cell(handler, &[dst, base, closure.unwrap_or(0), count], self.entry(function))
                }
            },
            Instr::TailCall { callee, ref args } => self.lower_tail_call(callee, args),
            Instr::Return { src } => cell(control::return_register, &[src], 0),
            Instr::Raise { src } => cell(control::raise::<false>, &[src], 0),
            Instr::Reraise { src } => cell(control::raise::<true>, &[src], 0),
            Instr::Tie { closure, index, src } => cell(data::tie, &[closure, index + 1, src], 0),
            Instr::Packet { dst, exception, src } => {
                self.lower_build(site, dst, Kind::Packet, 0, &[exception, src])
            }
            _ => self.lower_branch(site, instr).unwrap_or(cell(control::slow, &[], 0)),
        }
    }

    fn lower_branch(&mut self, site: Site, instr: &Instr) -> Option<Cell> {
        Some(match *instr {
            Instr::Jump { target } => match site.routine.function().code[target as usize] {
                Instr::Return { src } if target > site.label => cell(control::return_register, &[src], 0),
                _ if target > site.label => cell(control::jump, &[], self.target(site, target)),
                _ => cell(control::jump_back, &[], self.target(site, target)),
            },
            Instr::JumpIf { src, when, target } => {
                site.branch(control::jump_if, [src, 0], Value::bool(when).0, target)
            }
            Instr::JumpCompare { op, left, right, when, target } => {
                let (constant, right, word) = operand(right);
                let is_equation = matches!(op, CompareOp::Eq | CompareOp::Ne);
                let (op, when) = if is_equation && !when { (opposite(op), true) } else { (op, when) };
                let handler = choose!(numbers::jump_compare[] op as u8 => [EQ, NE, LT, LE, GT, GE];
                    constant => [true, false]; when => [true, false]);
                site.branch(handler, [left, right], word, target)
            }
            Instr::TestCon { src, con, otherwise } if self.program.constructors[con as usize].fields == 0 => {
                site.branch(control::test_atom, [src, 0], Value::nullary(con).0, otherwise)
            }
            Instr::TestCon { src, con, otherwise } => {
                let has_one = self.program.constructors[con as usize].fields == 1;
                let fields = match site.ahead(1) {
                    Some(&Instr::Fields { src: same, count, .. }) if same == src => count,
                    Some(&Instr::Argument { src: same, .. }) if same == src && has_one => 1,
                    _ => 0,
                };
                let handler = choose!(control::test_header[] fields => [1, 2, 3, 4, 0]);
                site.branch(handler, [src, 0], self.con_header(con), otherwise)
            }
            Instr::TestLiteral { src, ref value, otherwise } if matches!(**value, Constant::String(_)) => {
                let literal = self.constant(value);
                site.branch(
                    control::test_string,
                    [src, 0],
                    self.heap.new_static(literal).address(),
                    otherwise,
                )
            }
            Instr::TestException { src, exception, otherwise } => {
                site.branch(control::test_exception, [src, exception], 0, otherwise)
            }
            Instr::TestRecord { src, flexible: true, .. } => cell(control::test_flexible_record, &[src], 0),
            Instr::TestLiteral { src, ref value, otherwise } => {
                let is_atom = matches!(**value, Constant::Int(_) | Constant::Char(_));
                let atom = is_atom.then(|| self.constant(value)).filter(|atom| !atom.is_pointer())?;
                site.branch(control::test_atom, [src, 0], atom.0, otherwise)
            }
            Instr::TestTuple { src, count: 0, otherwise } => {
                site.branch(control::test_atom, [src, 0], Value::UNIT.0, otherwise)
            }
            Instr::TestTuple { src, count, otherwise } => {
                let spread = matches!(site.ahead(1), Some(&Instr::Untuple { src: same, count: all, .. })
                    if (same, all) == (src, count));
                let handler = choose!(control::test_header[] if spread { count } else { 0 } => [2, 3, 4, 0]);
                site.branch(handler, [src, 0], header(Kind::Tuple, 0, count.into()), otherwise)
            }
            Instr::TestRecord { src, shape, flexible: false, otherwise } => {
                let shape = self.program.compiled_shapes[shape as usize];
                let header = header(Kind::Record, shape, self.program.shapes.labels(shape).len());
                site.branch(control::test_header::<0>, [src, 0], header, otherwise)
            }
            Instr::SwitchCon { src, first, ref targets, otherwise } => {
                cell(control::switch_con, &[src], self.jump_table(site, first.into(), targets, otherwise)?)
            }
            Instr::SwitchInt { src, chars, first, ref targets, otherwise } => {
                let handler = choose!(control::switch_int[] chars => [true, false]);
                cell(handler, &[src], self.jump_table(site, first.into(), targets, otherwise)?)
            }
            _ => return None,
        })
    }

    fn jump_table(&mut self, site: Site, first: i64, targets: &[Label], otherwise: Label) -> Option<u64> {
        let mut words = vec![first as u64, targets.len() as u64];
        for &label in [otherwise].iter().chain(targets) {
            words.push((label > site.label).then(|| self.target(site, label))?);
        }
        Some(self.table(words))
    }

    fn con_header(&self, con: u32) -> u64 {
        header(Kind::Con, con, self.program.constructors[con as usize].fields.into())
    }

    fn lower_build(&mut self, site: Site, dst: Reg, kind: Kind, tag: u32, items: &[Reg]) -> Cell {
        let header = header(kind, tag, items.len());
        if items.len() <= 3 {
            let handler =
                choose!(data::build[] items.len() => [1, 2, 3]; site.then_returns(dst) => [true, false]);
            return cell(handler, &[&[dst], items].concat(), header);
        }
        let table = self.table([header].into_iter().chain(items.iter().map(|&register| register.into())));
        cell(data::build_many::<false>, &[dst, items.len() as u16], table)
    }

    fn lower_tail_call(&mut self, callee: Callee, args: &[Reg]) -> Cell {
        let (entry, closure) = match callee {
            Callee::Value(closure) => (0, closure),
            Callee::Known(function, closure) => (self.entry(function), closure.unwrap_or(0)),
        };
        let arg = |index: usize| args.get(index).copied().unwrap_or(0);
        if args.len() <= 3 {
            let handler = choose!(control::tail_call[] args.len() => [1, 2, 3]; entry != 0 => [true, false]);
            return cell(handler, &[arg(1), arg(0), closure, arg(2)], entry);
        }
        let count = args.len() as Reg;
        let past = args.iter().fold(count, |highest, &register| highest.max(register)) + 1;
        let table = self.table([entry].into_iter().chain(args.iter().map(|&register| register.into())));
        cell(control::tail_call_many, &[0, past, closure, count], table)
    }

    fn lower_primitive(&mut self, dst: Reg, name: &str, args: &[Reg]) -> Cell {
        let known = self.primitives.get_key_value(name).filter(|(_, known)| known.arity == args.len());
        let (&name, &Signature { index, arity, effect }) =
            known.unwrap_or_else(|| (&"", &self.primitives[""]));
        let mut call = PrimitiveCall { name, index, effect, dst, count: arity as u8, args: [0; MAX_ARITY] };
        call.args[..arity].copy_from_slice(&args[..arity]);
        self.core.calls.push(call);
        cell(primitive_handler(name), &[&[dst], args].concat(), self.core.calls.len() as u64 - 1)
    }
}

fn copy_handler(site: Site, captured: bool) -> Handler {
    let then_moves = matches!(site.ahead(1), Some(Instr::Move { .. }));
    let then_captured = matches!(site.ahead(1), Some(Instr::Captured { .. }));
    let moves = 1 + Label::from(then_moves);
    match site.known_call(moves).filter(|_| !captured) {
        Some(closure) => choose!(control::move_and_call[] moves => [1, 2]; closure => [true, false]),
        None if then_moves || then_captured => {
            choose!(data::copy_two[] captured => [true, false]; then_captured => [true, false])
        }
        None if captured => data::captured,
        None if site.then_jumps_back() => control::move_and_jump_back,
        None => data::copy,
    }
}

fn arith_handler(site: Site, op: ArithOp, constant: bool, dst: Reg) -> Handler {
    let then = match site.known_call(1) {
        Some(false) => THEN_CALL,
        _ if site.then_returns(dst) => THEN_RETURN,
        _ if site.then_jumps_back() => THEN_JUMP_BACK,
        _ => THEN_NEXT,
    };
    match op {
        ArithOp::Divide if constant => control::slow,
        ArithOp::Divide => numbers::arith_other::<DIVIDE>,
        _ => choose!(numbers::arith[] op as u8 => [ADD, SUB, MUL, DIV, MOD]; constant => [true, false];
            then => [THEN_RETURN, THEN_CALL, THEN_JUMP_BACK, THEN_NEXT]),
    }
}
