//! The loaded program, and what the machine works out about its code when first needed.

pub(crate) mod flow;
mod joins;
mod liveness;
mod load;
mod shapes;
pub(crate) mod stubs;

pub(crate) use liveness::{Moment, Registers};
pub(crate) use stubs::Stub;

use crate::heap::Static;
use dml_compiler::bytecode::{
    Constructor, Function, FunctionId, GlobalId, Instr, Label, MatchTable, Reg, Source, Span, Unit,
};
use flow::Graph;
use joins::Joins;
use liveness::Liveness;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

/// The number of an instruction in the whole program.
pub(crate) type Address = u32;

pub(crate) struct Routine {
    unit: Arc<Unit>,
    index: usize,
    pub entry: Address,
    pub is_stub: bool,
    graph: OnceCell<Graph>,
    liveness: OnceCell<Liveness>,
    joins: OnceCell<Joins>,
    /// Its one closure, if it captures nothing.
    pub closure: OnceCell<Static>,
}

impl Routine {
    pub fn function(&self) -> &Function {
        &self.unit.functions[self.index]
    }

    pub fn label(&self, address: Address) -> Label {
        address - self.entry
    }

    pub fn instr(&self, address: Address) -> &Instr {
        &self.function().code[self.label(address) as usize]
    }

    fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::of(self.function()))
    }

    pub fn match_table(&self, address: Address) -> Option<&MatchTable> {
        self.graph().table_at(self.function(), self.label(address))
    }

    pub fn join(&self, address: Address) -> Option<Address> {
        let joins = self.joins.get_or_init(|| Joins::of(self.function(), self.graph()));
        joins.after(self.graph(), self.label(address)).map(|label| self.entry + label)
    }
}

#[derive(Clone, Copy)]
struct Place {
    routine: u32,
    /// Where its handler starts, or 0, and the register for the exception.
    handler: (Address, Reg),
    /// For each `Moment`, an index into `live_sets`, or 0 until it is needed.
    live: [u32; 2],
}

#[derive(Default)]
pub(crate) struct Program {
    pub units: Vec<Arc<Unit>>,
    pub sources: Vec<Source>,
    pub constructors: Vec<Constructor>,
    pub shapes: shapes::Shapes,
    /// The compiler's numbers of shapes, translated.
    pub compiled_shapes: Vec<u32>,
    pub globals: Vec<Static>,
    /// Those that hold a variable until their declaration has run.
    pub expected_globals: FxHashSet<GlobalId>,
    /// The stubs, then the functions.
    routines: Vec<Rc<Routine>>,
    places: Vec<Place>,
    live_sets: Vec<Registers>,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Rc<Routine> {
        &self.routines[stubs::STUB_COUNT + id as usize]
    }

    pub fn stub(&self, stub: Stub) -> Address {
        self.routines[stub as usize].entry
    }

    #[inline]
    pub fn routine_at(&self, address: Address) -> &Rc<Routine> {
        &self.routines[self.places[address as usize].routine as usize]
    }

    #[inline]
    pub fn handler_at(&self, address: Address) -> Option<(Address, Reg)> {
        Some(self.places[address as usize].handler).filter(|handler| handler.0 != 0)
    }

    #[inline]
    pub fn live(&mut self, address: Address, moment: Moment) -> &Registers {
        if self.places[address as usize].live[moment as usize] == 0 {
            self.find_live(address, moment);
        }
        &self.live_sets[self.places[address as usize].live[moment as usize] as usize - 1]
    }

    #[cold]
    fn find_live(&mut self, address: Address, moment: Moment) {
        let routine = self.routine_at(address);
        let (function, graph) = (routine.function(), routine.graph());
        let liveness = routine.liveness.get_or_init(|| Liveness::of(function, graph));
        self.live_sets.push(liveness.at(function, graph, routine.label(address), moment));
        self.places[address as usize].live[moment as usize] = self.live_sets.len() as u32;
    }

    /// The instruction's place in its function, then the inlined calls that led there.
    pub fn frames_at(&self, address: Address) -> Vec<crate::fault::Frame> {
        let routine = self.routine_at(address);
        if routine.is_stub {
            return Vec::new();
        }
        let (function, label) = (routine.function(), routine.label(address));
        let calls = function.inlined.iter().filter(|call| (call.start..call.end).contains(&label));
        let names = calls.clone().map(|call| &call.callee).chain([&function.name]);
        let spans = std::iter::once(function.spans[label as usize]).chain(calls.map(|call| call.call));
        names.zip(spans).map(|(name, span)| crate::fault::Frame { function: name.clone(), span }).collect()
    }

    /// The instruction's own place, if that is in the user's code.
    pub fn users_span_at(&self, address: Address) -> Option<Span> {
        let routine = self.routine_at(address);
        let span = *routine.function().spans.get(routine.label(address) as usize)?;
        (!routine.is_stub && self.is_users(span)).then_some(span)
    }

    pub fn is_users(&self, span: Span) -> bool {
        self.sources.get(span.source as usize).is_some_and(|source| !source.is_library)
    }

    /// The first place in the user's code, or else the first place at all.
    pub fn best_span(&self, addresses: impl IntoIterator<Item = Address>) -> Option<Span> {
        let mut spans =
            addresses.into_iter().flat_map(|address| self.frames_at(address)).map(|frame| frame.span);
        let first = spans.next()?;
        Some(if self.is_users(first) {
            first
        } else {
            spans.find(|&span| self.is_users(span)).unwrap_or(first)
        })
    }
}
