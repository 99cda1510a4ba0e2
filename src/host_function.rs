//! Rust functions that a program calls by name. Each appears as a library file of one line.

use dml_compiler::File;
use dml_compiler::bytecode::con;
use dml_vm::{Machine, Outcome, Primitive, Value};
use std::cell::RefCell;
use std::rc::Rc;

type HostFunction = Rc<RefCell<dyn FnMut(&mut Machine, Value) -> Outcome>>;

/// Kept in [`Machine::host`].
type Table = Vec<(String, HostFunction)>;

pub static PRIMITIVES: &[Primitive] = &[Primitive::effect("host", 2, |vm, args| {
    let name = vm.text(args[0])?;
    match find(vm, &name) {
        Some(function) => function.borrow_mut()(vm, args[1]),
        None => {
            Err(vm.exception(con::FAIL, &format!("the host function {name} cannot run on another worker")))
        }
    }
})];

fn find(machine: &Machine, name: &str) -> Option<HostFunction> {
    let table: &Table = machine.host.as_ref()?.downcast_ref()?;
    table.iter().rfind(|(known, _)| known == name).map(|(_, function)| function.clone())
}

pub fn register(
    machine: &mut Machine,
    name: &str,
    function: impl FnMut(&mut Machine, Value) -> Outcome + 'static,
) {
    let mut table: Box<Table> = machine.host.take().and_then(|host| host.downcast().ok()).unwrap_or_default();
    table.push((name.to_owned(), Rc::new(RefCell::new(function))));
    machine.host = Some(table);
}

pub fn library_file(machine: &Machine, name: &str) -> Option<File> {
    find(machine, name)?;
    let text =
        format!("(* provides: {name} *)\nfun {name} argument = _primitive \"host\" ({name:?}, argument)\n");
    Some(File { name: format!("host/{name}.sml"), bytes: text.into() })
}
