//! The walk over a program.

mod annotation;
mod datatype;
mod declaration;
mod expression;
mod files;
mod function;
mod index;
mod infix;
mod lookup;
mod matching;
mod mismatch;
mod module;
mod pattern;
mod signature;
mod value;

pub use files::Parsed;

use crate::scope::{Binding, Entity, Members, Scope};
use crate::store::{Class, Con, LARGEST_TYPE, MOST_PARTS, Store, TooLarge, Ty};
use crate::{Analysis, Wanted};
use dml_compiler::bytecode::{Source, SourceId, Span};
use dml_compiler::tree::{Node, Symbol};
use dml_compiler::{Diagnostic, Diagnostics, Dialect, File, Host};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Later errors are mostly echoes of earlier ones.
const MOST_ERRORS: usize = 20;

/// Whose file is being read, which decides how closely.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It is checked.
    Program,
    /// Its annotations and signatures are trusted. What has none is inferred, or dynamic where that fails.
    Library,
    /// It specifies the names that every program starts with.
    Interface,
}

#[derive(Clone, Copy)]
struct Origin {
    source: SourceId,
    dialect: Dialect,
    role: Role,
}

/// The types that the language's own forms have.
struct Basics {
    int: Ty,
    word: Ty,
    real: Ty,
    char: Ty,
    string: Ty,
    bool: Ty,
    exn: Ty,
    list: Option<Con>,
}

/// What belongs to one run of declarations, and is set aside while a library file is read.
#[derive(Default)]
struct Locals {
    scope: Scope,
    /// The type variables in scope, innermost last.
    type_variables: Vec<(Symbol, Ty)>,
    /// A signature will give the types of the values being declared, so they need no inferring.
    skips_values: bool,
    /// How many errors there have been, those in the library included.
    failures: usize,
}

pub struct Checker<'c> {
    host: &'c mut dyn Host,
    parsed: &'c mut Parsed,
    store: Store,
    basics: Basics,
    origin: Origin,
    locals: Locals,
    /// What the interface and the library files read so far provide.
    library: Members,
    /// The names that need no more looking for in the library.
    asked: FxHashSet<Symbol>,
    /// The user's files that are being read, outermost first.
    open_files: Vec<String>,
    sources: Vec<Source>,
    errors: Vec<Diagnostic>,
    index: index::Index,
}

impl<'c> Checker<'c> {
    pub fn new(host: &'c mut dyn Host, parsed: &'c mut Parsed, wanted: Wanted) -> Checker<'c> {
        let [int, word, real, char, string, bool, exn] = [Ty::DYNAMIC; 7];
        Checker {
            host,
            parsed,
            store: Store::new(),
            basics: Basics { int, word, real, char, string, bool, exn, list: None },
            origin: Origin { source: 0, dialect: Dialect::Dml, role: Role::Program },
            locals: Locals::default(),
            library: Members::default(),
            asked: FxHashSet::default(),
            open_files: Vec::new(),
            sources: Vec::new(),
            errors: Vec::new(),
            index: index::Index::new(wanted),
        }
    }

    pub fn program(mut self, files: &[File]) -> Analysis {
        let sources: Vec<_> = files.iter().map(|file| self.add_source(file, false)).collect();
        self.read_interface();
        sources.into_iter().for_each(|source| self.user_file(source));
        self.settle();
        let mut analysis = self.finish_index();
        self.errors.sort_by_key(|error| error.labels.first().map(|(span, _)| (span.source, span.start)));
        analysis.diagnostics = Diagnostics { messages: self.errors, sources: self.sources };
        analysis
    }

    /// Decides what the declarations so far have left open.
    fn settle(&mut self) {
        let Basics { int, word, .. } = self.basics;
        self.store.apply_defaults(|class| match class {
            Class::WORD => word,
            Class::SEQUENCE => Ty::DYNAMIC,
            _ => int,
        });
        for place in self.store.take_unresolved_records() {
            let error = Diagnostic::error("the other fields of this record are not known")
                .with_label(place, "Standard ML needs to know them all")
                .with_help("write the record's type; a `.dml` file needs none");
            self.report(error);
        }
    }

    fn span(&self, node: Node) -> Span {
        let bytes = node.bytes();
        Span { source: self.origin.source, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// The span of one token.
    fn token_span(&self, node: Node, token: usize) -> Span {
        let lexeme = node.tree().lexemes[token];
        Span { source: self.origin.source, start: lexeme.start, end: lexeme.end }
    }

    fn keyword_span(&self, node: Node) -> Span {
        self.token_span(node, node.tokens().start)
    }

    /// Types that are made or bound from now on have this place as their origin.
    fn at(&mut self, place: Span) {
        self.store.context.here = (self.origin.role == Role::Program).then_some(place);
    }

    fn text(&self, name: Symbol) -> Arc<str> {
        self.parsed.symbols.text(name).clone()
    }

    /// What a `Name` node declares.
    fn binding(&self, name: Node, entity: Entity) -> Binding {
        Binding { name: name.symbol(), place: self.token_span(name, name.tokens().end - 1), entity }
    }

    /// Whether an error is worth putting into words.
    fn is_reporting(&self) -> bool {
        self.origin.role != Role::Library && self.errors.len() < MOST_ERRORS
    }

    fn report(&mut self, error: Diagnostic) {
        self.locals.failures += 1;
        if self.is_reporting() && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    fn error(&mut self, place: Span, message: impl Into<String>, label: impl Into<String>) {
        self.report(Diagnostic::error(message).with_label(place, label));
    }

    fn report_too_large(&mut self, place: Span) {
        if self.store.is_exhausted() {
            let message = format!("the types of a program may have at most {MOST_PARTS} parts in all");
            if self.errors.iter().all(|error| error.message != message) {
                self.error(place, message, "they pass that here");
            }
        } else {
            self.error(place, format!("a type may have at most {LARGEST_TYPE} parts"), "this one has more");
        }
    }

    /// A type that is too large is reported, and is dynamic from then on.
    fn or_dynamic(&mut self, ty: Result<Ty, TooLarge>, place: Span) -> Ty {
        ty.unwrap_or_else(|TooLarge| {
            self.report_too_large(place);
            Ty::DYNAMIC
        })
    }

    /// Runs `body`, and gives what it bound, which is then no longer in scope.
    fn bound_by(&mut self, body: impl FnOnce(&mut Self)) -> Vec<Binding> {
        let mark = self.locals.scope.mark();
        body(self);
        self.locals.scope.take_since(mark)
    }

    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.scope.mark();
        let result = body(self);
        self.locals.scope.take_since(mark);
        result
    }

    /// Brings into scope what one declaration binds.
    fn declare(&mut self, bindings: Vec<Binding>) {
        self.check_distinct(&bindings);
        for binding in bindings {
            self.note_declaration(&binding);
            self.locals.scope.bind(binding);
        }
    }

    fn check_distinct(&mut self, bindings: &[Binding]) {
        if bindings.len() < 2 {
            return;
        }
        let mut seen = Members::default();
        for binding in bindings {
            if let Some(first) = seen.get(binding.namespace(), binding.name) {
                let error = Diagnostic::error(format!("`{}` is declared twice", self.text(binding.name)))
                    .with_label(binding.place, "this is the second time")
                    .with_label(first.place, "this is the first");
                self.report(error);
            }
            seen.insert(binding.clone());
        }
    }
}
