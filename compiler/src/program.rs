//! The tables that all the units of a program share.

use crate::bytecode::{BUILTIN_CONSTRUCTORS, ConId, Constructor, Function, FunctionId, GlobalId};
use crate::bytecode::{ShapeId, Source, Unit};
use crate::dormant::Dormant;
use crate::ir::{Atom, Constants, Shape, Var};
use crate::optimise::Template;
use crate::resolve::Library;
use crate::symbol::Symbols;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Program {
    pub symbols: Symbols,
    pub constants: Constants,
    pub sources: Vec<Source>,
    pub functions: Vec<KnownFunction>,
    /// For each unit, what stands for its variables in later units.
    pub exports: Vec<FxHashMap<Var, Atom>>,
    pub library: Library,
    pub dormant: Vec<Dormant>,
    constructors: Vec<Constructor>,
    shapes: Vec<Shape>,
    shape_ids: FxHashMap<Shape, ShapeId>,
    global_count: u32,
    /// How much of each table earlier units have carried to the machine.
    delivered: Sizes,
}

/// What later units know about a compiled function.
pub struct KnownFunction {
    pub arity: usize,
    /// Its definition, free of outer variables, if it is worth inlining.
    pub template: Option<Arc<Template>>,
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    sources: usize,
    constructors: usize,
    shapes: usize,
    functions: usize,
}

/// A program as it was between two compilations.
pub struct Checkpoint {
    sizes: Sizes,
    exports: usize,
    dormant: usize,
    global_count: u32,
    library: Library,
}

impl Program {
    pub fn new_constructor(&mut self, name: String, fields: u16) -> ConId {
        self.constructors.push(Constructor { name, fields });
        (BUILTIN_CONSTRUCTORS.len() + self.constructors.len() - 1) as ConId
    }

    pub fn new_global(&mut self) -> GlobalId {
        self.global_count += 1;
        self.global_count - 1
    }

    pub fn new_function(&mut self, arity: usize) -> FunctionId {
        self.functions.push(KnownFunction { arity, template: None });
        self.functions.len() as FunctionId - 1
    }

    pub fn shape_id(&mut self, shape: &Shape) -> ShapeId {
        *self.shape_ids.entry(shape.clone()).or_insert_with(|| {
            self.shapes.push(shape.clone());
            self.shapes.len() as ShapeId - 1
        })
    }

    /// Makes a unit of these functions and of whatever else the machine has not yet been given.
    pub fn deliver(&mut self, functions: Vec<Function>, main: FunctionId) -> Unit {
        let from = self.delivered;
        self.delivered = self.sizes();
        let labels =
            |shape: &Shape| shape.iter().map(|&field| self.symbols.field_text(field).to_string()).collect();
        Unit {
            sources: self.sources[from.sources..].to_vec(),
            constructors: self.constructors[from.constructors..].to_vec(),
            shapes: self.shapes[from.shapes..].iter().map(labels).collect(),
            functions,
            global_count: self.global_count,
            main,
            outline: Vec::new(),
        }
    }

    fn sizes(&self) -> Sizes {
        Sizes {
            sources: self.sources.len(),
            constructors: self.constructors.len(),
            shapes: self.shapes.len(),
            functions: self.functions.len(),
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let library = self.library.clone();
        Checkpoint {
            sizes: self.sizes(),
            exports: self.exports.len(),
            dormant: self.dormant.len(),
            global_count: self.global_count,
            library,
        }
    }

    /// Symbols and constants stay, since the machine never sees their numbers.
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        let sizes = checkpoint.sizes;
        self.sources.truncate(sizes.sources);
        self.constructors.truncate(sizes.constructors);
        self.functions.truncate(sizes.functions);
        for shape in self.shapes.drain(sizes.shapes..) {
            self.shape_ids.remove(&shape);
        }
        self.exports.truncate(checkpoint.exports);
        self.dormant.truncate(checkpoint.dormant);
        for dormant in &mut self.dormant {
            dormant.compiled.take_if(|id| *id as usize >= sizes.functions);
        }
        self.global_count = checkpoint.global_count;
        self.library = checkpoint.library;
        self.delivered = sizes;
    }
}
