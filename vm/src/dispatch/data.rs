//! Handlers that move, build and take apart data.

use super::equality::string_size;
use super::state::{field, has_header, has_kind, header_of, is_object};
use crate::heap::{Kind, header};
use crate::value::{Atom, Table, Value};

handler! { fn copy(s) { s.give(s.get(s.cell().b)) } }

handler! { fn atom(s) { s.give(s.cell().word) } }

handler! { fn get_static(s) { s.give(*(s.cell().word as *const u64)) } }

handler! { fn captured(s) { s.give(*field(s.get(0), s.cell().b.into())) } }

handler! {
    /// Does this `Move` or `Captured`, and the one after it.
    fn copy_two<const FIRST_CAPTURED: bool, const SECOND_CAPTURED: bool>(s) {
        let from = s.cell().b;
        s.set(s.cell().a, if FIRST_CAPTURED { *field(s.get(0), from.into()) } else { s.get(from) });
        s.pc = s.pc.add(1);
        let from = s.cell().b;
        s.give(if SECOND_CAPTURED { *field(s.get(0), from.into()) } else { s.get(from) })
    }
}

handler! {
    /// Builds an object with the header in `word` from `b`, `c` and `d`. With `RETURN`, also does
    /// the `Return` of it in the next cell.
    fn build<const COUNT: usize, const RETURN: bool>(s) {
        ensure!(s, s.has_room(COUNT));
        let cell = s.cell();
        let object = s.allocate(cell.word, COUNT);
        let items = [cell.b, cell.c, cell.d];
        (0..COUNT).for_each(|index| *field(object, index) = s.get(items[index]));
        if RETURN { s.return_with(object) } else { s.give(object) }
    }
}

handler! {
    /// The table holds the header, a closure's entry, and `b` registers.
    fn build_many<const CLOSURE: bool>(s) {
        let (cell, first) = (s.cell(), usize::from(CLOSURE));
        let len = first + usize::from(cell.b);
        ensure!(s, s.has_room(len));
        let object = s.allocate(cell.table(0), len);
        if CLOSURE {
            *field(object, 0) = cell.table(1);
        }
        (first..len).for_each(|index| field(object, index).write_volatile(s.get(cell.table(1 + index) as u16)));
        s.give(object)
    }
}

handler! {
    fn construct_from(s) {
        let (cell, tuple) = (s.cell(), s.get(s.cell().b));
        let len = (cell.word >> 32) as usize;
        ensure!(s, has_header(tuple, header(Kind::Tuple, 0, len)) && s.has_room(len));
        let object = s.allocate(cell.word, len);
        (0..len).for_each(|index| *field(object, index) = field(tuple, index).read_volatile());
        s.give(object)
    }
}

handler! {
    /// Spreads a tuple, or a constructor's fields. A `COUNT` of 0 stands for the count in `c`.
    fn spread<const COUNT: usize, const TUPLE: bool>(s) {
        let (cell, object) = (s.cell(), s.get(s.cell().b));
        ensure!(s, if TUPLE { has_header(object, cell.word) } else { has_kind(object, Kind::Con) });
        let (to, count) = (s.fp.add(cell.a.into()), if COUNT == 0 { cell.c.into() } else { COUNT });
        (0..count).for_each(|index| *to.add(index) = Value(field(object, index).read_volatile()));
        s.next()
    }
}

handler! {
    /// `b` is the index of the field.
    fn tie(s) {
        ensure!(s, s.store(field(s.get(s.cell().a), s.cell().b.into()), s.get(s.cell().c)));
        s.next()
    }
}

handler! {
    fn expect_unit(s) {
        ensure!(s, s.get(s.cell().b) == Value::UNIT.0);
        s.next()
    }
}

handler! {
    fn argument(s) {
        let object = s.get(s.cell().b);
        ensure!(s, has_kind(object, Kind::Con));
        let len = (header_of(object) >> 32) as usize;
        if len == 1 {
            return s.give(*field(object, 0));
        }
        ensure!(s, s.has_room(len));
        let tuple = s.allocate(header(Kind::Tuple, 0, len), len);
        (0..len).for_each(|index| *field(tuple, index) = field(object, index).read_volatile());
        s.give(tuple)
    }
}

handler! {
    /// See `Core::remember_record`.
    fn select(s) {
        let (cell, object) = (s.cell(), s.get(s.cell().b));
        ensure!(s, is_object(object));
        if header_of(object) as u32 == cell.word as u32 {
            return s.give(*field(object, cell.c.into()));
        }
        ensure!(s, header_of(object) as u32 == (cell.word >> 32) as u32);
        s.give(*field(object, cell.d.into()))
    }
}

handler! {
    /// `word` is the index of the item.
    fn select_item(s) {
        let (index, tuple) = (s.cell().word, s.get(s.cell().b));
        ensure!(s, has_kind(tuple, Kind::Tuple) && index < header_of(tuple) >> 32);
        s.give(*field(tuple, index as usize))
    }
}

handler! {
    fn new_ref(s) {
        let header = s.layers().core.writable_ref;
        ensure!(s, header != 0 && s.has_room(2));
        let object = s.allocate(header, 2);
        (*field(object, 0), *field(object, 1)) = (s.get(s.cell().b), Value::EMPTY.0);
        s.give(object)
    }
}

handler! {
    fn get_ref(s) {
        let object = s.get(s.cell().b);
        if !(is_object(object) && header_of(object) as u8 == s.layers().core.readable_ref) {
            std::hint::cold_path();
            return s.pass(get_in_space::<false>);
        }
        s.give(*field(object, 0))
    }
}

handler! {
    /// One comparison covers the type, and references that are situated, trailed or watched.
    fn set_ref(s) {
        let object = s.get(s.cell().b);
        if !(has_header(object, s.layers().core.writable_ref) && s.store(field(object, 0), s.get(s.cell().c))) {
            std::hint::cold_path();
            return s.pass(set_ref_in_space);
        }
        s.give(Value::UNIT.0)
    }
}

/// Whether the word is an integer in `0..len`.
#[inline(always)]
fn is_below(index: u64, len: u64) -> bool {
    (index ^ 1).rotate_right(1) < len
}

handler! {
    fn get_item<const KIND: u8>(s) {
        let (object, index) = (s.get(s.cell().b), s.get(s.cell().c));
        let readable = if KIND == Kind::Array as u8 { s.layers().core.readable_array } else { KIND };
        if !(is_object(object) && header_of(object) as u8 == readable && is_below(index, header_of(object) >> 32)) {
            std::hint::cold_path();
            return s.pass(get_in_space::<true>);
        }
        s.give(*field(object, (index >> 1) as usize))
    }
}

handler! {
    fn set_item(s) {
        let (object, index) = (s.get(s.cell().b), s.get(s.cell().c));
        let writable = is_object(object) && header_of(object) as u32 == s.layers().core.writable_array;
        let within = writable && is_below(index, header_of(object) >> 32);
        if !(within && s.store(field(object, (index >> 1) as usize), s.get(s.cell().d))) {
            std::hint::cold_path();
            return s.pass(super::control::primitive);
        }
        s.give(Value::UNIT.0)
    }
}

handler! {
    /// Reads a space's reference, or an item of its array.
    #[inline(never)]
    fn get_in_space<const ARRAY: bool>(s) {
        let (vm, index) = (&*s.vm, s.get(s.cell().c));
        let local = Value(s.get(s.cell().b)).as_local();
        let content = match local.filter(|local| local.table == if ARRAY { Table::Array } else { Table::Ref }) {
            Some(local) if vm.core.readable_ref != 0 => vm.local_cell(local).0,
            _ => return s.pass(super::control::primitive),
        };
        if !ARRAY {
            return s.give(content);
        } else if !is_below(index, header_of(content) >> 32) {
            return s.pass(super::control::primitive);
        }
        s.give(*field(content, (index >> 1) as usize))
    }
}

handler! {
    #[inline(never)]
    fn set_ref_in_space(s) {
        let is_traced = s.layers().core.readable_ref == 0;
        if !is_traced && s.layers().try_assign_local(Value(s.get(s.cell().b)), Value(s.get(s.cell().c))) {
            return s.give(Value::UNIT.0);
        }
        s.pass(super::control::primitive)
    }
}

handler! {
    fn length<const KIND: u8>(s) {
        let object = s.get(s.cell().b);
        ensure!(s, is_object(object) && header_of(object) as u8 == KIND);
        s.give(header_of(object) >> 32 << 1 | 1)
    }
}

handler! {
    fn string_length(s) {
        let string = s.get(s.cell().b);
        ensure!(s, has_kind(string, Kind::String));
        s.give(string_size(header_of(string)) << 1 | 1)
    }
}

handler! {
    fn string_item(s) {
        let (string, index) = (s.get(s.cell().b), s.get(s.cell().c));
        ensure!(s, has_kind(string, Kind::String) && is_below(index, string_size(header_of(string))));
        s.give(Value::char(*field(string, 0).cast::<u8>().add((index >> 1) as usize)).0)
    }
}

handler! {
    fn char_code(s) {
        let character = s.get(s.cell().b);
        ensure!(s, character as u8 == Atom::Char as u8);
        s.give(character >> 32 << 1 | 1)
    }
}

handler! {
    fn char_of_code(s) {
        let code = s.get(s.cell().b);
        ensure!(s, is_below(code, 256));
        s.give(Value::char((code >> 1) as u8).0)
    }
}

handler! {
    fn not(s) {
        let truth = s.get(s.cell().b);
        ensure!(s, truth | 1 << 32 == Value::TRUE.0);
        s.give(truth ^ 1 << 32)
    }
}
