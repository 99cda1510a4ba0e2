//! Adding a compiled unit to the running program.

use super::{Place, Routine, stubs};
use crate::heap::{Kind, MAX_TAG};
use crate::machine::Machine;
use crate::value::Value;
use dml_compiler::bytecode::{BUILTIN_CONSTRUCTORS, Constant, Constructor, FunctionId, Unit};
use std::rc::Rc;
use std::sync::Arc;

impl Machine {
    pub(crate) fn load_builtins(&mut self) {
        let builtin =
            BUILTIN_CONSTRUCTORS.iter().map(|&(name, fields)| Constructor { name: name.into(), fields });
        self.program.constructors.extend(builtin);
        self.load_code(&Arc::new(Unit { functions: stubs::stubs().into(), ..Unit::default() }), true);
    }

    /// Units are loaded in the order compiled.
    pub fn load(&mut self, unit: Arc<Unit>) {
        let program = &mut self.program;
        program.sources.extend_from_slice(&unit.sources);
        program.constructors.extend_from_slice(&unit.constructors);
        program
            .compiled_shapes
            .extend(unit.shapes.iter().map(|labels| program.shapes.intern(labels.clone())));
        if program.constructors.len().max(program.routines.len() + unit.functions.len()) > MAX_TAG {
            crate::ration::exit_out_of_memory();
        }
        program.globals.resize_with(unit.global_count as usize, || self.heap.new_static(Value::IRRELEVANT));
        self.load_code(&unit, false);
        self.program.units.push(unit);
    }

    fn load_code(&mut self, unit: &Arc<Unit>, is_stub: bool) {
        let first = self.program.routines.len();
        for (index, function) in unit.functions.iter().enumerate() {
            // The cell before a function's entry holds its arity.
            let entry = self.program.places.len() as u32 + 1;
            let place = Place { routine: (first + index) as u32, handler: (0, 0), live: [0; 2] };
            self.program.places.extend(std::iter::repeat_n(place, 1 + function.code.len()));
            for handler in function.handlers.iter().rev() {
                let covered = &mut self.program.places
                    [(entry + handler.start) as usize..(entry + handler.end) as usize];
                covered.iter_mut().for_each(|place| place.handler = (entry + handler.target, handler.packet));
            }
            self.program.routines.push(Rc::new(Routine {
                unit: unit.clone(),
                index,
                entry,
                is_stub,
                graph: Default::default(),
                liveness: Default::default(),
                joins: Default::default(),
                closure: Default::default(),
            }));
        }
        for number in first..self.program.routines.len() {
            self.thread_code(&self.program.routines[number].clone());
        }
    }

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
