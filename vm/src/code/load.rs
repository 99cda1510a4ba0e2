//! Adding a compiled unit to the running program.

use super::{Place, Program, Routine, stubs};
use crate::heap::{Heap, MAX_TAG};
use crate::value::Value;
use dml_compiler::bytecode::{BUILTIN_CONSTRUCTORS, Constructor, Unit};
use std::rc::Rc;
use std::sync::Arc;

impl Program {
    /// Adds the built-in constructors and the stubs, and gives the new routines.
    pub fn add_builtins(&mut self) -> Vec<Rc<Routine>> {
        let builtin =
            BUILTIN_CONSTRUCTORS.iter().map(|&(name, fields)| Constructor { name: name.into(), fields });
        self.constructors.extend(builtin);
        self.add_code(&Arc::new(Unit { functions: stubs::stubs().into(), ..Unit::default() }), true)
    }

    /// Units are added in the order compiled. Gives the new routines.
    pub fn add(&mut self, unit: Arc<Unit>, heap: &mut Heap) -> Vec<Rc<Routine>> {
        self.sources.extend_from_slice(&unit.sources);
        self.constructors.extend_from_slice(&unit.constructors);
        self.compiled_shapes.extend(unit.shapes.iter().map(|labels| self.shapes.intern(labels.clone())));
        if self.constructors.len().max(self.routines.len() + unit.functions.len()) > MAX_TAG {
            crate::ration::exit_out_of_memory();
        }
        self.globals.resize_with(unit.global_count as usize, || heap.new_static(Value::IRRELEVANT));
        self.units.push(unit.clone());
        self.add_code(&unit, false)
    }

    fn add_code(&mut self, unit: &Arc<Unit>, is_stub: bool) -> Vec<Rc<Routine>> {
        let first = self.routines.len();
        for (index, function) in unit.functions.iter().enumerate() {
            // The cell before a function's entry holds its arity.
            let entry = self.places.len() as u32 + 1;
            let place = Place { routine: (first + index) as u32, handler: (0, 0), live: [0; 2] };
            self.places.extend(std::iter::repeat_n(place, 1 + function.code.len()));
            for handler in function.handlers.iter().rev() {
                let covered =
                    &mut self.places[(entry + handler.start) as usize..(entry + handler.end) as usize];
                covered.iter_mut().for_each(|place| place.handler = (entry + handler.target, handler.packet));
            }
            self.routines.push(Rc::new(Routine {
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
        self.routines[first..].to_vec()
    }
}
