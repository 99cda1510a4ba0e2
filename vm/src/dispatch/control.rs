//! Handlers that call, return, jump and test.

use super::Exit;
use super::equality::order_strings;
use super::state::{field, has_header, has_kind, header_of, is_object, is_open};
use crate::heap::{Kind, header};
use crate::processor::Cell;
use crate::value::{Atom, Value};

handler! { #[cold] #[inline(never)] fn slow(s) { s.exit(Exit::Slow) } }

handler! { #[cold] #[inline(never)] fn pause(s) { s.exit(Exit::Pause) } }

handler! { fn primitive(s) { s.exit(Exit::Primitive) } }

handler! { fn underflow(s) { s.exit(Exit::Underflow) } }

handler! {
    fn raise<const AGAIN: bool>(s) {
        ensure!(s, !is_open(s.get(s.cell().a)));
        s.exit(if AGAIN { Exit::Reraise } else { Exit::Raise })
    }
}

handler! { fn jump(s) { s.go(s.cell().word as *const Cell) } }

handler! { fn jump_back(s) { s.go_around(s.cell().word as *const Cell) } }

handler! {
    fn move_and_jump_back(s) {
        s.set(s.cell().a, s.get(s.cell().b));
        s.go_around((*s.pc.add(1)).word as *const Cell)
    }
}

handler! {
    /// Jumps on the Boolean in `word`.
    fn jump_if(s) {
        let (condition, wanted) = (s.get(s.cell().a), s.cell().word);
        ensure!(s, condition | 1 << 32 == Value::TRUE.0);
        s.branch(condition == wanted)
    }
}

handler! {
    /// For an integer, a character or a constructor without argument: what is equal is identical.
    fn test_atom(s) {
        let subject = s.get(s.cell().a);
        if subject == s.cell().word {
            return s.next();
        }
        ensure!(s, !is_open(subject));
        s.branch(true)
    }
}

handler! {
    /// If `FIELDS` is not 0, also does the `Fields` in the next cell.
    fn test_header<const FIELDS: usize>(s) {
        let subject = s.get(s.cell().a);
        if has_header(subject, s.cell().word) {
            if FIELDS == 0 {
                return s.next();
            }
            s.pc = s.pc.add(1);
            let to = s.fp.add(s.cell().a.into());
            (0..FIELDS).for_each(|index| *to.add(index) = Value(field(subject, index).read_volatile()));
            return s.next();
        }
        ensure!(s, !is_open(subject) && !has_kind(subject, Kind::LooseCon));
        s.branch(true)
    }
}

handler! {
    /// `word` is the address of the static that holds the literal.
    fn test_string(s) {
        let subject = s.get(s.cell().a);
        ensure!(s, has_kind(subject, Kind::String));
        s.branch(order_strings(subject, *(s.cell().word as *const u64)).is_ne())
    }
}

handler! {
    /// See `Core::remember_record`.
    fn test_flexible_record(s) {
        let (record, known) = (s.get(s.cell().a), s.cell().word);
        ensure!(s, is_object(record) && [known as u32, (known >> 32) as u32].contains(&(header_of(record) as u32)));
        s.next()
    }
}

handler! {
    fn test_exception(s) {
        let mut subject = s.get(s.cell().a);
        ensure!(s, !is_open(subject));
        if has_kind(subject, Kind::Packet) {
            subject = *field(subject, 0);
        }
        let wanted = s.get(s.cell().b);
        ensure!(s, has_kind(wanted, Kind::Exception));
        s.branch(!(has_kind(subject, Kind::Exception) && *field(subject, 0) == *field(wanted, 0)))
    }
}

handler! {
    /// The table holds the first constructor, the count, the default target and the targets.
    fn switch_con(s) {
        let (cell, subject) = (s.cell(), s.get(s.cell().a));
        let constructor = if is_object(subject) {
            ensure!(s, header_of(subject) as u8 == Kind::Con as u8);
            u64::from(header_of(subject) as u32 >> 8)
        } else {
            ensure!(s, subject as u8 == Atom::Con as u8);
            subject >> 32
        };
        let index = constructor.wrapping_sub(cell.table(0));
        s.go(cell.table(if index < cell.table(1) { 3 + index as usize } else { 2 }) as *const Cell)
    }
}

handler! {
    /// The table is as for `switch_con`.
    fn switch_int<const CHARS: bool>(s) {
        let (cell, subject) = (s.cell(), s.get(s.cell().a));
        ensure!(s, if CHARS { subject as u8 == Atom::Char as u8 } else { subject & 1 == 1 });
        let number = (subject as i64 >> if CHARS { 32 } else { 1 }) as u64;
        let index = number.wrapping_sub(cell.table(0));
        s.go(cell.table(if index < cell.table(1) { 3 + index as usize } else { 2 }) as *const Cell)
    }
}

handler! { fn return_register(s) { s.return_with(s.get(s.cell().a)) } }

handler! { fn return_atom(s) { s.return_with(s.cell().word) } }

handler! {
    /// A call's `b` is its base, `c` its closure and `d` its count of arguments.
    fn call_known<const CLOSURE: bool>(s) {
        let cell = s.cell();
        if CLOSURE {
            s.set(cell.b, s.get(cell.c));
        }
        s.call(cell.word as *const Cell)
    }
}

handler! {
    /// Does `MOVES` moves and the known call after them.
    fn move_and_call<const MOVES: usize, const CLOSURE: bool>(s) {
        for _ in 0..MOVES {
            s.set(s.cell().a, s.get(s.cell().b));
            s.pc = s.pc.add(1);
        }
        if CLOSURE {
            s.set(s.cell().b, s.get(s.cell().c));
        }
        s.call(s.cell().word as *const Cell)
    }
}

#[inline(always)]
unsafe fn entry_of(closure: u64) -> (*const Cell, u16) {
    // SAFETY: a closure starts with its entry, and the cell before that holds the arity.
    unsafe {
        let entry = (*field(closure, 0) - 1) as *const Cell;
        (entry, (*entry.sub(1)).a)
    }
}

handler! {
    fn call_value(s) {
        let (cell, closure) = (s.cell(), s.get(s.cell().c));
        ensure!(s, has_kind(closure, Kind::Closure));
        let (entry, arity) = entry_of(closure);
        if arity != cell.d {
            return s.pass(call_adapting::<false>);
        }
        s.set(cell.b, closure);
        s.call(entry)
    }
}

handler! {
    /// Spreads or gathers a tuple to suit the callee. A tail call has one argument, in `b`.
    #[inline(never)]
    fn call_adapting<const TAIL: bool>(s) {
        let (cell, closure) = (s.cell(), s.get(s.cell().c));
        let (entry, arity) = entry_of(closure);
        let base = if TAIL { 0 } else { cell.b };
        if TAIL || cell.d == 1 {
            let tuple = s.get(if TAIL { cell.b } else { base + 1 });
            ensure!(s, has_header(tuple, header(Kind::Tuple, 0, arity.into())));
            (0..arity).for_each(|index| s.set(base + 1 + index, field(tuple, index.into()).read_volatile()));
        } else {
            ensure!(s, arity == 1 && s.has_room(cell.d.into()));
            let tuple = s.allocate(header(Kind::Tuple, 0, cell.d.into()), cell.d.into());
            (0..cell.d).for_each(|index| field(tuple, index.into()).write_volatile(s.get(base + 1 + index)));
            s.set(base + 1, tuple);
        }
        s.set(base, closure);
        if TAIL { s.go_around(entry) } else { s.call(entry) }
    }
}

handler! {
    /// The closure is in `c`, and up to three arguments are in `b`, `a` and `d`.
    fn tail_call<const COUNT: usize, const KNOWN: bool>(s) {
        let (cell, closure) = (s.cell(), s.get(s.cell().c));
        let mut entry = cell.word as *const Cell;
        if !KNOWN {
            ensure!(s, has_kind(closure, Kind::Closure));
            let arity;
            (entry, arity) = entry_of(closure);
            if usize::from(arity) != COUNT {
                if COUNT == 1 {
                    return s.pass(call_adapting::<true>);
                }
                ensure!(s, arity == 1 && s.has_room(COUNT));
                let tuple = s.allocate(header(Kind::Tuple, 0, COUNT), COUNT);
                let args = [cell.b, cell.a, cell.d];
                (0..COUNT).for_each(|index| *field(tuple, index) = s.get(args[index]));
                s.set(0, closure);
                s.set(1, tuple);
                return s.go_around(entry);
            }
        }
        let (first, second, third) = (s.get(cell.b), s.get(cell.a), s.get(cell.d));
        s.set(0, closure);
        s.set(1, first);
        if COUNT > 1 {
            s.set(2, second);
        }
        if COUNT > 2 {
            s.set(3, third);
        }
        s.go_around(entry)
    }
}

handler! {
    /// The table holds the entry, or 0 if unknown, and `d` argument registers. `b` is a register
    /// past all of them, from which they are staged.
    fn tail_call_many(s) {
        let (cell, closure) = (s.cell(), s.get(s.cell().c));
        let mut entry = cell.table(0) as *const Cell;
        if entry.is_null() {
            ensure!(s, has_kind(closure, Kind::Closure) && entry_of(closure).1 == cell.d);
            entry = entry_of(closure).0;
        }
        let staged = s.fp.add(cell.b.into());
        for index in 0..usize::from(cell.d) {
            staged.add(index).write_volatile(Value(s.get(cell.table(1 + index) as u16)));
        }
        (0..usize::from(cell.d)).for_each(|index| *s.fp.add(1 + index) = staged.add(index).read_volatile());
        s.set(0, closure);
        s.go_around(entry)
    }
}
