//! Carries values between Rust and a machine, by serde.

mod read;
mod write;

pub use read::from_value;
pub use write::to_value;

use dml_compiler::bytecode::{BUILTIN_CONSTRUCTORS, ConId, Unit, con};
use dml_vm::{Machine, Stop, Value, View};
use std::cell::RefCell;
use std::fmt::{self, Display};
use std::rc::Rc;

/// Serde recurses, and a DML value may be cyclic. The items of a list all count as one level.
const DEEPEST: usize = 256;

#[derive(Debug)]
pub enum Mismatch {
    Message(String),
    /// Part of the value is not there yet; this waits for it.
    Incomplete(Stop),
}

impl Mismatch {
    pub fn into_stop(self, vm: &mut Machine) -> Stop {
        match self {
            Mismatch::Message(message) => vm.exception(con::TYPE, &message),
            Mismatch::Incomplete(stop) => stop,
        }
    }
}

fn deeper(depth: usize) -> Result<usize, Mismatch> {
    if depth < DEEPEST {
        return Ok(depth + 1);
    }
    Err(Mismatch::Message(format!("the value is cyclic, or nested more than {DEEPEST} deep")))
}

impl Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Mismatch::Message(message) => formatter.write_str(message),
            Mismatch::Incomplete(_) => formatter.write_str("the value has an unbound variable in it"),
        }
    }
}

impl std::error::Error for Mismatch {}

impl serde::ser::Error for Mismatch {
    fn custom<T: Display>(message: T) -> Mismatch {
        Mismatch::Message(message.to_string())
    }
}

impl serde::de::Error for Mismatch {
    fn custom<T: Display>(message: T) -> Mismatch {
        Mismatch::Message(message.to_string())
    }
}

impl From<Mismatch> for crate::Error {
    fn from(mismatch: Mismatch) -> crate::Error {
        crate::Error::Convert(mismatch.to_string())
    }
}

#[derive(Clone)]
struct Constructor {
    name: String,
    fields: u16,
    is_users: bool,
}

/// The program's constructors by id, shared with the host's functions.
#[derive(Clone)]
pub struct Constructors(Rc<RefCell<Vec<Constructor>>>);

impl Default for Constructors {
    fn default() -> Constructors {
        let builtin =
            |&(name, fields): &(&str, u16)| Constructor { name: name.to_owned(), fields, is_users: false };
        Constructors(Rc::new(RefCell::new(BUILTIN_CONSTRUCTORS.iter().map(builtin).collect())))
    }
}

impl Constructors {
    pub(crate) fn add(&self, unit: &Unit) {
        let is_users = unit.sources.iter().any(|source| !source.is_library);
        let added = unit.constructors.iter();
        self.0.borrow_mut().extend(added.map(|new| Constructor {
            name: new.name.clone(),
            fields: new.fields,
            is_users,
        }));
    }

    /// Their ids stay taken, but no variant will find them.
    pub(crate) fn forget_latest(&self, count: usize) {
        self.0.borrow_mut().iter_mut().rev().take(count).for_each(|constructor| constructor.name.clear());
    }

    /// Applies the constructor of this name, or says why it cannot.
    pub fn construct(&self, vm: &mut Machine, name: &str, argument: Option<Value>) -> Result<Value, String> {
        let Some((constructor, count)) = self.find(name, argument.is_some()) else {
            let kind = if argument.is_some() { "with" } else { "without" };
            return Err(format!("the program has no constructor {name} {kind} an argument"));
        };
        let fields = match argument.map(|argument| vm.view(argument)) {
            Some(View::Tuple(items)) if count > 1 && items.len() == usize::from(count) => items,
            _ if count > 1 => return Err(format!("{name} takes a tuple of {count}")),
            _ => argument.into_iter().collect(),
        };
        Ok(vm.new_con(constructor, &fields))
    }

    /// The id and number of fields of the latest of that name, the user's before the library's.
    fn find(&self, name: &str, has_argument: bool) -> Option<(ConId, u16)> {
        let all = self.0.borrow();
        let named = (0..)
            .zip(all.iter())
            .filter(|(_, known)| known.name == name && (known.fields > 0) == has_argument);
        named.max_by_key(|(id, known)| (known.is_users, *id)).map(|(id, known)| (id, known.fields))
    }
}
