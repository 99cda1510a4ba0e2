//! Operations on values of any type.

use crate::ask::{View, as_tree};
use crate::heap::{Kind, Object, order_atoms};
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop};
use crate::term::Sort;
use crate::value::Value;
use dml_compiler::bytecode::con;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::observer("show", 1, |vm, args| Ok(vm.new_string(vm.show(args[0]).as_bytes()))),
    Primitive::effect("inspect", 1, |vm, args| {
        let written = vm.config.output.write((vm.show(args[0]) + "\n").as_bytes());
        written
            .map(|()| Value::UNIT)
            .map_err(|error| Stop::Halt(Box::new(crate::fault::Fault::Output(error))))
    }),
    Primitive::pure("exnName", 1, |vm, args| match vm.view(vm.need(args[0])?) {
        View::Con(name, _) => Ok(vm.new_string(name.to_owned().as_bytes())),
        _ => Err(vm.type_error("an exception", args[0])),
    }),
    Primitive::pure("kind", 1, |vm, args| Ok(vm.new_string(kind(vm.need(args[0])?).as_bytes()))),
    Primitive::observer("Constraint.sort", 1, |vm, args| {
        let sort = vm.sort(vm.deref(args[0]));
        let names =
            [(Sort::Integer, "int"), (Sort::Real, "real"), (Sort::Boolean, "bool"), (Sort::Tree, "tree")];
        Ok(vm
            .new_string(names.iter().find(|name| name.0 == sort).map_or("unknown", |name| name.1).as_bytes()))
    }),
    Primitive::pure("Value.fields", 1, fields),
    Primitive::pure("Value.record", 1, record),
    Primitive::pure("Value.parts", 1, |vm, args| {
        let parts: Vec<Value> = as_tree(vm.need(args[0])?).into_iter().flat_map(Object::fields).collect();
        Ok(vm.new_list(&parts))
    }),
    Primitive::pure("Value.withParts", 2, with_parts),
    Primitive::pure("hash", 1, |vm, args| Ok(Value::small((vm.hash(args[0])? >> 2) as i64))),
    Primitive::pure("compare", 2, |vm, args| vm.total_order(args[0], args[1]).map(Value::order)),
];

/// A record's labels and values.
fn fields(vm: &mut Machine, args: &[Value]) -> Outcome {
    let fields: Vec<(String, Value)> = match vm.view(vm.need(args[0])?) {
        View::Record(fields) => fields.into_iter().map(|(label, value)| (label.to_owned(), value)).collect(),
        View::Tuple(items) => (1usize..).map(|number| number.to_string()).zip(items).collect(),
        _ => return Err(vm.type_error("a record", args[0])),
    };
    let pair = |(label, value): (String, Value)| {
        let label = vm.new_string(label.as_bytes());
        vm.new_tuple(&[label, value])
    };
    let pairs: Vec<Value> = fields.into_iter().map(pair).collect();
    Ok(vm.new_list(&pairs))
}

fn record(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut fields = Vec::new();
    for pair in vm.list(args[0])? {
        let [label, value] = vm.tuple(pair)?;
        fields.push((vm.text(label)?, value));
    }
    if fields.iter().map(|field| &field.0).collect::<FxHashSet<_>>().len() < fields.len() {
        return crate::outcome::raise(con::DOMAIN);
    }
    Ok(vm.new_record(&fields.iter().map(|(label, value)| (label.as_str(), *value)).collect::<Vec<_>>()))
}

/// A value of the same form as the first argument, made of other parts.
fn with_parts(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (value, parts) = (vm.need(args[0])?, vm.list(args[1])?);
    match as_tree(value) {
        None if parts.is_empty() => Ok(value),
        Some(tree) if tree.len() == parts.len() => Ok(vm.heap.allocate(tree.kind(), tree.tag(), &parts)),
        _ => crate::outcome::raise(con::SIZE),
    }
}

fn kind(value: Value) -> &'static str {
    use crate::value::{Atom, Table};
    match value.as_object().map(Object::kind) {
        _ if value.is_integer() => "int",
        _ if value.as_word().is_some() => "word",
        _ if value.as_bool().is_some() => "bool",
        _ if matches!(value.constructor(), Some(con::NIL | con::CONS)) => "list",
        _ if value.constructor().is_some() => "constructor",
        None if value.as_atom(Atom::Char).is_some() => "char",
        None if value.is_in(Table::Ref) => "ref",
        None if value.is_in(Table::Array) => "array",
        None => "unit",
        Some(Kind::Real) => "real",
        Some(Kind::String) => "string",
        Some(Kind::Tuple) => "tuple",
        Some(Kind::Record) => "record",
        Some(Kind::Vector) => "vector",
        Some(Kind::Array) => "array",
        Some(Kind::Ref) => "ref",
        Some(Kind::Closure) => "function",
        Some(Kind::Space) => "space",
        Some(_) => "constructor",
    }
}

impl Machine {
    fn total_order(&mut self, left: Value, right: Value) -> Outcome<Ordering> {
        const CAREFUL_AFTER: usize = 10_000;
        if let Some(order) = order_atoms(left, right) {
            return Ok(order);
        }
        let mut work: SmallVec<[(Value, Value); 8]> = smallvec![(left, right)];
        let (mut steps, mut seen) = (0, FxHashSet::default());
        while let Some((left, right)) = work.pop() {
            let (left, right) = (self.tightened(left)?, self.tightened(right)?);
            let order = if left == right { Ordering::Equal } else { self.outer_order(left, right)? };
            if order.is_ne() {
                return Ok(order);
            }
            steps += 1;
            if let Some((l, r)) = as_tree(left).zip(as_tree(right)).filter(|(l, r)| l != r)
                && (steps < CAREFUL_AFTER || seen.insert((l, r)))
            {
                work.push((Value::count(l.len()), Value::count(r.len())));
                work.extend(l.fields().zip(r.fields()).rev());
            }
        }
        Ok(Ordering::Equal)
    }

    fn outer_order(&mut self, left: Value, right: Value) -> Outcome<Ordering> {
        if let Some(order) = order_atoms(left, right) {
            return Ok(order);
        } else if let Some((l, r)) = left.as_real().zip(right.as_real()) {
            return Ok((l + 0.0).total_cmp(&(r + 0.0)));
        }
        let key = |value: Value| {
            let labels = value.as_kind(Kind::Record).map(|record| self.program.shapes.labels(record.tag()));
            let serial = value.as_kind(Kind::Exception).map(|exception| exception.get(0).0);
            (
                kind(value),
                value.constructor(),
                labels,
                serial,
                value.as_object().map(|object| object.kind() as u8),
            )
        };
        let order = key(left).cmp(&key(right));
        if order.is_eq() && as_tree(left).is_none() && key(left).3.is_none() {
            return Err(self.type_error("values that have an order", left));
        }
        Ok(order)
    }
}
