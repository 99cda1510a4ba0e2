//! The operations on values that primitives and hosts are offered. Each is that of a lower layer, with the
//! host's [handles](super::handles) exchanged on the way in and out.

use super::Machine;
use crate::ask::View;
use crate::heap::{Kind, Word};
use crate::outcome::{Outcome, Stop};
use crate::value::Value;
use crate::warnings::Warnings;
use dml_compiler::bytecode::{ConId, Source};
use dml_fd::Var;
use dml_team::checkpoint::inputs::{self, Input, Inputs};
use num_bigint::BigInt;
use smallvec::SmallVec;
use std::ops::Range;
use std::time::Duration;

macro_rules! admitted {
    ($handles:expr, $argument:ident) => {
        $argument
    };
    ($handles:expr, $argument:ident one) => {
        $handles.admit($argument)
    };
    ($handles:expr, $argument:ident all) => {
        &$handles.admit_all($argument)
    };
}

/// An argument that holds values is marked `as one` or `as all`.
macro_rules! offer {
    ($receiver:ty; $($(#[$doc:meta])* fn $name:ident($($argument:ident: $kind:ty $(as $count:ident)?),*) -> $result:ty;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name(self: $receiver $(, $argument: $kind)*) -> $result {
            self.handles.lend(self.worker.$name($(admitted!(self.handles, $argument $($count)?)),*))
        }
    )*};
}

/// Reading. A reader waits for an unbound variable, and raises `Type` on a value of another type.
impl Machine {
    offer! { &Self;
        /// Follows bindings as far as the current space knows them.
        fn deref(value: Value as one) -> Value;
        /// The value once it is determined.
        fn need(value: Value as one) -> Outcome;
        /// Never waits.
        fn view(value: Value as one) -> View<'_>;
        /// As ML source.
        fn show(value: Value as one) -> String;
        /// The start of that, for a message.
        fn show_briefly(value: Value as one) -> String;
        /// Cuts the text off after about `limit` bytes.
        fn show_within(value: Value as one, limit: usize) -> String;
        /// The unbound variables in some trees and terms, in the order met.
        fn variables_in(values: &[Value] as all) -> Vec<Value>;
    }

    offer! { &mut Self;
        /// Raises `Overflow` past 64 bits.
        fn int(value: Value as one) -> Outcome<i64>;
        /// An integer in `0..bound`; raises `Subscript` otherwise.
        fn index(value: Value as one, bound: usize) -> Outcome<usize>;
        fn big(value: Value as one) -> Outcome<BigInt>;
        fn real(value: Value as one) -> Outcome<f64>;
        fn word(value: Value as one) -> Outcome<Word>;
        fn bool(value: Value as one) -> Outcome<bool>;
        fn char(value: Value as one) -> Outcome<u8>;
        /// A string as Rust text; bytes that are not UTF-8 are replaced.
        fn text(value: Value as one) -> Outcome<String>;
        fn option(value: Value as one) -> Outcome<Option<Value>>;
        /// The head and tail of a list that is not empty.
        fn uncons(list: Value as one) -> Outcome<Option<(Value, Value)>>;
        /// Waits for the whole spine, but not for the items.
        fn list(list: Value as one) -> Outcome<Vec<Value>>;
        /// The items of a list, a vector or an array.
        fn items(value: Value as one) -> Outcome<Vec<Value>>;
        /// Item `index` of a vector or an array, in constant time.
        fn item(sequence: Value as one, index: usize) -> Outcome;
    }

    pub fn tuple<const N: usize>(&mut self, value: Value) -> Outcome<[Value; N]> {
        self.handles.lend(self.worker.tuple(self.handles.admit(value)))
    }

    /// The bytes borrow the machine. To use it meanwhile, drop them and take them again with [`Machine::bytes`].
    #[inline]
    pub fn string(&mut self, value: Value) -> Outcome<&[u8]> {
        self.worker.string(self.handles.admit(value)).map_err(|stop| self.handles.lend(stop))
    }

    /// Of a value that [`Machine::string`] has accepted. Any other has none.
    #[inline]
    pub fn bytes(&self, string: Value) -> &[u8] {
        let string = self.worker.deref(self.handles.admit(string)).as_kind(Kind::String);
        string.map_or(&[], |string| self.heap.bytes(string))
    }
}

/// Making values.
impl Machine {
    offer! { &mut Self;
        fn new_int(number: i64) -> Value;
        fn new_big(number: BigInt) -> Value;
        fn new_real(number: f64) -> Value;
        /// Keeps the low `bits` (8, 32 or 64) of `value`.
        fn new_word(bits: u32, value: u64) -> Value;
        fn new_string(bytes: &[u8]) -> Value;
        /// No items make `()`, and one item is itself.
        fn new_tuple(items: &[Value] as all) -> Value;
        /// A constructor with one value for each of its fields.
        fn new_con(constructor: ConId, fields: &[Value] as all) -> Value;
        fn new_list(items: &[Value] as all) -> Value;
        fn new_vector(items: &[Value] as all) -> Value;
        fn new_array(items: &[Value] as all) -> Value;
        fn new_ref(content: Value as one) -> Value;
        fn new_variable() -> Value;
        /// An exception whose argument is a message, such as `con::FAIL`.
        fn exception(exception: ConId, message: &str) -> Stop;
        /// `Type "expected WHAT, found VALUE"`.
        fn type_error(expected: &str, found: Value as one) -> Stop;
        /// To be called before making something of a size that the program chose.
        fn reserve(bytes: usize) -> Outcome<()>;
    }

    pub fn new_option(&mut self, content: Option<Value>) -> Value {
        self.handles.lend(self.worker.new_option(content.map(|content| self.handles.admit(content))))
    }

    /// The labels must be distinct, and may come in any order.
    pub fn new_record(&mut self, fields: &[(&str, Value)]) -> Value {
        let fields = fields.iter().map(|&(label, field)| (label, self.handles.admit(field)));
        self.handles.lend(self.worker.new_record(&fields.collect::<SmallVec<[_; 8]>>()))
    }

    /// A part of a string.
    ///
    /// # Panics
    /// If the range is not within it.
    pub fn substring(&mut self, string: Value, range: Range<usize>) -> Outcome {
        let string = self.worker.object(self.handles.admit(string), Kind::String, "a string");
        self.handles.lend(string.map(|string| self.worker.heap.join(&[(string, range)])))
    }

    /// One string of several.
    pub fn concatenate(&mut self, strings: &[Value]) -> Outcome {
        let (worker, strings) = (&mut self.worker, self.handles.admit_all(strings));
        let mut join = || {
            if let [first, second] = *strings {
                let first = worker.object(first, Kind::String, "a string")?;
                let second = worker.object(second, Kind::String, "a string")?;
                let length = worker.heap.bytes(first).len() + worker.heap.bytes(second).len();
                worker.reserve(length)?;
                return Ok(worker.heap.append(first, second));
            }
            let mut parts = SmallVec::<[_; 4]>::with_capacity(strings.len());
            for &string in &*strings {
                let string = worker.object(string, Kind::String, "a string")?;
                parts.push((string, 0..worker.heap.bytes(string).len()));
            }
            worker.reserve(parts.iter().map(|part| part.1.end).sum())?;
            Ok(worker.heap.join(&parts))
        };
        self.handles.lend(join())
    }
}

/// The store of the current space.
impl Machine {
    offer! { &mut Self;
        /// At top level, a failure leaves the store as it was.
        fn unify(left: Value as one, right: Value as one) -> Outcome<()>;
        /// Makes a primitive wait until there is any news of one of these open values.
        fn wait_for_any(open: &[Value] as all) -> Stop;
        /// Brings the solver to its fixpoint, and wakes what waits for the changes.
        fn propagate() -> Outcome<()>;
        /// An integer or a Boolean, determined or not, as a variable of the solver.
        fn fd_var(value: Value as one) -> Outcome<Var>;
    }

    offer! { &Self;
        /// A variable of the solver, as an integer.
        fn fd_value(var: Var) -> Value;
        /// A variable of the solver over 0 and 1, as a Boolean.
        fn fd_truth(var: Var) -> Value;
    }

    pub fn domains(&self) -> &dml_fd::Store {
        self.worker.domains()
    }

    /// The solver and the number of an integer or Boolean variable that has been followed.
    #[inline]
    pub fn domain_of(&self, variable: Value) -> Option<(&dml_fd::Store, Var)> {
        self.worker.domain_of(variable)
    }

    /// Changes the solver. At top level, a failure leaves it as it was.
    pub fn with_domains<T>(
        &mut self,
        change: impl FnOnce(&mut dml_fd::Store) -> dml_fd::Outcome<T>,
    ) -> Outcome<T> {
        self.worker.with_domains(change).map_err(|stop| self.handles.lend(stop))
    }

    /// A tag for a brancher, which places it after the earlier ones and threads.
    pub fn brancher_age(&mut self) -> u64 {
        self.worker.brancher_age()
    }
}

/// The limits and the surroundings of the run.
impl Machine {
    /// Whether the time limit or an interrupt has struck. The caller then gets time to report.
    #[inline]
    pub fn limit_reached(&mut self) -> bool {
        self.worker.limit_reached()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.limits.time_left()
    }

    /// Does arithmetic on integers of this many bits, in a way that a limit can cut short.
    pub fn calculate<T: Send + 'static>(
        &mut self,
        bits: u64,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Outcome<T> {
        self.limits.calculate(bits, job)
    }

    /// The sources of the loaded units, which the spans in a [`Fault`](crate::Fault) refer to.
    pub fn sources(&self) -> &[Source] {
        &self.program.sources
    }

    pub fn warnings(&self) -> &Warnings {
        &self.journal.warnings
    }

    /// What the program has read, if a checkpoint needs to know.
    pub fn inputs(&self) -> Option<&Inputs> {
        self.journal.inputs.as_deref()
    }

    /// A primitive that asks the world about something says so here.
    pub fn note_input(&self, source: inputs::Source, name: impl AsRef<std::ffi::OsStr>) {
        if let Some(inputs) = self.inputs() {
            inputs.note(&Input::new(source, name));
        }
    }
}
