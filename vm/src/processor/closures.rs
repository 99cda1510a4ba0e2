//! Values that hold the address of code.

use super::Processor;
use crate::heap::Kind;
use crate::value::Value;
use dml_compiler::bytecode::{Constant, FunctionId};

impl Processor {
    pub(crate) fn new_closure(&mut self, function: FunctionId, captures: &[Value]) -> Value {
        let closure = self.heap.allocate_blank(Kind::Closure, function, 1 + captures.len());
        closure.init(0, self.core.entry_word(self.program.function(function).entry));
        (1..).zip(captures).for_each(|(index, &capture)| closure.init(index, capture));
        closure.value()
    }

    pub(crate) fn static_closure(&mut self, function: FunctionId) -> Value {
        let routine = self.program.function(function).clone();
        let make = || {
            let closure = self.new_closure(function, &[]);
            self.heap.new_static(closure)
        };
        routine.closure.get_or_init(make).get()
    }

    /// Recurses only as deep as the source nests, which the compiler limits.
    pub(crate) fn constant(&mut self, constant: &Constant) -> Value {
        let mut all = |items: &[Constant]| items.iter().map(|item| self.constant(item)).collect::<Vec<_>>();
        match constant {
            Constant::Con(constructor, fields) => {
                let fields = all(fields);
                self.new_con(*constructor, &fields)
            }
            Constant::Tuple(items) => {
                let items = all(items);
                self.new_tuple(&items)
            }
            Constant::List(items) => {
                let items = all(items);
                self.new_list(&items)
            }
            Constant::Int(number) => self.new_big(number.clone()),
            Constant::Word(word) => self.new_word(if word >> 32 == 0 { 32 } else { 64 }, *word),
            Constant::Real(number) => self.new_real(*number),
            Constant::Char(code) => Value::char(*code),
            Constant::String(bytes) => self.new_string(bytes),
            Constant::Function(function) => self.static_closure(*function),
        }
    }
}
