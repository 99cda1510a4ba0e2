//! What makes the host's values safe.
//!
//! Inside a run a value may be the address of an object, and a collection moves objects. So between runs the
//! machine takes no address from its host and gives it none. It lists each object that it gives out, and the
//! host gets a handle: the place in that list, and a number that no other list has. A run empties the list.

use crate::ask::View;
use crate::heap::{Static, Word};
use crate::outcome::{Outcome, Stop};
use crate::value::{Atom, Value};
use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The bits of a handle between its tag and its place. When the number comes round again, an expired handle
/// may pass for a current one, but it still leads to a live object.
const LIST_BITS: u32 = 24;

fn next_list_number() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    NEXT.fetch_add(1, Relaxed) % (1 << LIST_BITS)
}

struct List<T> {
    number: u32,
    items: RefCell<Vec<T>>,
}

impl<T: Copy> List<T> {
    fn new() -> List<T> {
        List { number: next_list_number(), items: RefCell::default() }
    }

    fn handle(&self, tag: u8, place: usize) -> Value {
        let place = u32::try_from(place).unwrap_or_else(|_| crate::ration::exit_out_of_memory());
        Value(u64::from(place) << 32 | u64::from(self.number) << 8 | u64::from(tag))
    }

    fn add(&self, tag: u8, item: T) -> Value {
        let mut items = self.items.borrow_mut();
        items.push(item);
        self.handle(tag, items.len() - 1)
    }

    fn get(&self, handle: Value) -> Option<T> {
        let item = self.items.borrow().get((handle.0 >> 32) as usize).copied();
        item.filter(|_| handle.0 as u32 >> 8 == self.number)
    }
}

pub(crate) struct Handles {
    is_running: bool,
    objects: List<Value>,
    /// The collector keeps globals up to date, so this list is never emptied.
    globals: List<Static>,
    global_handles: RefCell<rustc_hash::FxHashMap<u64, Value>>,
}

impl Handles {
    pub fn new() -> Handles {
        Handles {
            is_running: false,
            objects: List::new(),
            globals: List::new(),
            global_handles: RefCell::default(),
        }
    }

    pub fn begin_run(&mut self) {
        assert!(!self.is_running, "a primitive may not run its own machine");
        (self.is_running, self.objects) = (true, List::new());
    }

    pub fn end_run(&mut self) {
        self.is_running = false;
    }

    /// The machine's own value for one of the host's.
    pub fn resolve(&self, value: Value) -> Option<Value> {
        match value.0 as u8 {
            _ if value.is_pointer() => None,
            tag if tag == Atom::Handle as u8 || tag == Value::OPEN_HANDLE => self.objects.get(value),
            tag if tag == Atom::GlobalHandle as u8 => self.globals.get(value).map(Static::get),
            _ => Some(value),
        }
    }

    #[inline]
    pub fn admit(&self, value: Value) -> Value {
        if self.is_running { value } else { self.admit_from_host(value) }
    }

    #[cold]
    fn admit_from_host(&self, value: Value) -> Value {
        self.resolve(value)
            .expect("the value is another machine's, or has expired since its machine ran again")
    }

    #[inline]
    pub fn admit_all<'a>(&self, values: &'a [Value]) -> Cow<'a, [Value]> {
        if self.is_running { values.into() } else { values.iter().map(|&value| self.admit(value)).collect() }
    }

    #[inline]
    pub fn lend<T: Lent>(&self, result: T) -> T {
        if self.is_running { result } else { result.lent(self) }
    }

    #[cold]
    fn lend_object(&self, object: Value) -> Value {
        self.objects.add(if object.is_open() { Value::OPEN_HANDLE } else { Atom::Handle as u8 }, object)
    }

    pub fn lend_global(&self, slot: Static) -> Value {
        if self.is_running || !slot.get().is_pointer() {
            return slot.get();
        }
        let mut known = self.global_handles.borrow_mut();
        *known.entry(slot.address()).or_insert_with(|| self.globals.add(Atom::GlobalHandle as u8, slot))
    }
}

/// A result in which handles can take the place of objects.
pub(crate) trait Lent: Sized {
    fn lent(self, _: &Handles) -> Self {
        self
    }
}

impl Lent for () {}
impl Lent for bool {}
impl Lent for u8 {}
impl Lent for i64 {}
impl Lent for usize {}
impl Lent for f64 {}
impl Lent for String {}
impl Lent for Word {}
impl Lent for num_bigint::BigInt {}
impl Lent for dml_fd::Var {}

impl Lent for Value {
    fn lent(self, handles: &Handles) -> Value {
        if self.is_pointer() { handles.lend_object(self) } else { self }
    }
}

impl<T: Lent> Lent for Vec<T> {
    fn lent(self, handles: &Handles) -> Vec<T> {
        self.into_iter().map(|item| item.lent(handles)).collect()
    }
}

impl<const N: usize> Lent for [Value; N] {
    fn lent(self, handles: &Handles) -> [Value; N] {
        self.map(|item| item.lent(handles))
    }
}

impl<T: Lent> Lent for Option<T> {
    fn lent(self, handles: &Handles) -> Option<T> {
        self.map(|content| content.lent(handles))
    }
}

impl Lent for (Value, Value) {
    fn lent(self, handles: &Handles) -> (Value, Value) {
        (self.0.lent(handles), self.1.lent(handles))
    }
}

impl Lent for Stop {
    fn lent(self, handles: &Handles) -> Stop {
        match self {
            Stop::Raise(exception) => Stop::Raise(exception.lent(handles)),
            Stop::Reraise(exception) => Stop::Reraise(exception.lent(handles)),
            Stop::Wait(open) => Stop::Wait(open.lent(handles)),
            other => other,
        }
    }
}

impl<T: Lent> Lent for Outcome<T> {
    fn lent(self, handles: &Handles) -> Outcome<T> {
        self.map(|result| result.lent(handles)).map_err(|stop| stop.lent(handles))
    }
}

impl Lent for View<'_> {
    fn lent(self, handles: &Handles) -> Self {
        match self {
            View::Tuple(items) => View::Tuple(items.lent(handles)),
            View::Vector(items) => View::Vector(items.lent(handles)),
            View::Array(items) => View::Array(items.lent(handles)),
            View::Con(name, fields) => View::Con(name, fields.lent(handles)),
            View::Ref(content) => View::Ref(content.lent(handles)),
            View::Record(fields) => {
                View::Record(fields.into_iter().map(|(label, field)| (label, field.lent(handles))).collect())
            }
            other => other,
        }
    }
}
