//! The constraints on reals that are not linear yet. Each has a thread that waits to post it; they are
//! also listed, so that a search can split them into cases.

use crate::heap::Object;
use crate::outcome::Outcome;
use crate::space::Key;
use crate::store::Store;
use crate::store::variables::Event;
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;

/// `Space.Local` numbers its keys from 1, and stays far below this bit.
const OWN_KEY: u64 = 1 << 63;

const LIST: Key = Key::Local(OWN_KEY);

/// Where a listed term has its flag, which says whether it is still pending.
fn flag(term: Object) -> Key {
    Key::Local(OWN_KEY | term.get(0).0)
}

pub(super) fn add(vm: &mut Store, term: Object) {
    if vm.spaces.here().cells.lookup(flag(term)).is_none() {
        let rest = vm.spaces.here().cells.lookup(LIST).unwrap_or(Value::NIL);
        let list = vm.new_con(con::CONS, &[term.value(), rest]);
        vm.set_named(LIST, list);
        vm.set_named(flag(term), Value::TRUE);
    }
}

pub(super) fn remove(vm: &mut Store, term: Object) {
    if vm.spaces.here().cells.lookup(flag(term)).is_some() {
        vm.set_named(flag(term), Value::FALSE);
    }
}

/// The oldest first.
pub(super) fn all(vm: &mut Store) -> Outcome<Vec<Value>> {
    let mut terms = vm.list(vm.spaces.here().cells.lookup(LIST).unwrap_or(Value::NIL))?;
    terms.retain(|&term| vm.spaces.here().cells.lookup(flag(term.object())) == Some(Value::TRUE));
    terms.reverse();
    Ok(terms)
}

/// Those that have a real variable. One that has lost its last goes to the integer solver, or is simply checked.
pub(crate) fn list(vm: &mut Store) -> Outcome<Vec<Value>> {
    let mut terms = all(vm)?;
    terms.retain(|&term| vm.variables_in(&[term]).iter().any(|variable| variable.is_in(Table::Real)));
    Ok(terms)
}

/// Has each offered again, in case what has been posted since decides a comparison in it.
pub(crate) fn retry(vm: &mut Store) -> Outcome<()> {
    let terms = list(vm)?;
    for variable in vm.variables_in(&terms) {
        if variable.is_in(Table::Real) && variable.home() == vm.spaces.depth() {
            vm.notify(variable, Event::Changed);
        }
    }
    Ok(())
}
