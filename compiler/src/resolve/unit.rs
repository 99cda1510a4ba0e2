//! Compiling files into units: the user's, those they `use`, and the library's.

use super::scope::{Constructor, Entity, Kind, Place, Scope, Value};
use super::{Initial, Origin, Resolver};
use crate::bytecode::{Source, SourceId, Span, Unit};
use crate::ir::{Atom, Code, Op, Supply, Var};
use crate::program::Program;
use crate::symbol::Symbol;
use crate::syntax::{self, Input, MOST_ERRORS};
use crate::{
    Binding, Diagnostic, Dialect, File, Host, Severity, dormant, generate, optimise, provided_names, text,
};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Functor applications and `use`d files may nest this deep.
const DEEPEST_EXPANSION: usize = 100;
/// A few lines of functors that apply each other twice would otherwise expand for ever.
const MOST_EXPANSIONS: usize = 100_000;
/// Spans count bytes in 32 bits.
const LARGEST_FILE: usize = 1 << 30;

/// One call of the compiler.
pub struct Compilation<'c> {
    pub program: &'c mut Program,
    pub host: &'c mut dyn Host,
    pub initial: &'c Initial,
    pub units: Vec<Unit>,
    pub messages: Vec<Diagnostic>,
    pub error_count: usize,
    /// The files being read, outermost first.
    pub open_files: Vec<String>,
    /// Otherwise only the messages are wanted.
    pub makes_code: bool,
}

impl<'c> Compilation<'c> {
    pub fn new(program: &'c mut Program, host: &'c mut dyn Host, initial: &'c Initial) -> Compilation<'c> {
        let (units, messages, open_files) = Default::default();
        Compilation { program, host, initial, units, messages, error_count: 0, open_files, makes_code: true }
    }

    /// A functor's body is resolved several times, and says each thing once.
    pub(super) fn report(&mut self, message: Diagnostic, origin: Origin) {
        let is_error = message.severity == Severity::Error;
        let earlier = if is_error { self.error_count } else { self.messages.len() - self.error_count };
        if earlier < MOST_ERRORS && (is_error || !origin.is_library) && !self.messages.contains(&message) {
            self.error_count += usize::from(is_error);
            self.messages.push(message);
        }
    }

    /// Compiles an input whose names stay in `scope`, for later ones.
    pub fn input(&mut self, scope: &mut Scope, file: &File, dialect: Dialect) -> Vec<Binding> {
        let mark = scope.mark();
        let mut resolver = self.resolver(scope);
        resolver.file(file, dialect, false);
        let bound: Vec<_> = resolver.scope.visible_since(mark).map(|(name, it)| (name, it.clone())).collect();
        let bindings = bound.iter().filter_map(|(name, entity)| resolver.describe(*name, entity)).collect();
        resolver.finish(&bound);
        bindings
    }

    pub fn whole_program(&mut self, scope: &mut Scope, files: &[File]) {
        let mut resolver = self.resolver(scope);
        for file in files {
            let is_library = !resolver.shared.makes_code
                && provided_names(&crate::decode_text(&file.bytes)).next().is_some();
            resolver.file(file, Dialect::of_file(&file.name), is_library);
        }
        resolver.finish(&[]);
    }

    /// Compiles a library file, and makes the names that it provides visible.
    pub fn library_file(&mut self, file: &File) {
        let mut scope = Scope::default();
        let mut resolver = self.resolver(&mut scope);
        let is_parsed = resolver.file(file, Dialect::of_file(&file.name), true);
        let source = resolver.origin.source;
        let text = resolver.shared.program.sources[source as usize].text.clone();
        let mut provided = Vec::new();
        for name in provided_names(&text) {
            let symbol = resolver.intern(name);
            resolver.shared.program.library.asked.insert(symbol);
            let count = provided.len();
            let entities = Kind::ALL.iter().filter_map(|&kind| resolver.scope.get(kind, symbol));
            provided.extend(entities.map(|entity| (symbol, entity.clone())));
            if provided.len() == count && is_parsed {
                let span = Span { source, start: 0, end: text.find('\n').unwrap_or(0) as u32 };
                resolver.error(
                    span,
                    format!("this library file does not define `{name}`"),
                    "it is promised here",
                );
            }
        }
        resolver.finish(&provided);
        provided.into_iter().for_each(|(name, entity)| self.program.library.names.insert(name, entity));
    }

    fn resolver<'r>(&'r mut self, scope: &'r mut Scope) -> Resolver<'r, 'c> {
        self.program.exports.push(Default::default());
        Resolver {
            unit: self.program.exports.len() as u32 - 1,
            origin: Origin {
                source: self.program.sources.len() as SourceId,
                dialect: Dialect::Dml,
                is_library: false,
            },
            shared: self,
            scope,
            supply: Supply::default(),
            code: Code::default(),
            depth: 0,
            open_expansions: 0,
            expansions: 0,
            may_repeat: false,
            wrappers_used: FxHashSet::default(),
            unapplied_functors: Vec::new(),
            placeholder_count: 0,
            outline: Vec::new(),
            outlined: FxHashSet::default(),
        }
    }
}

impl Resolver<'_, '_> {
    /// Resolves a file's declarations, if it can be parsed.
    fn file(&mut self, file: &File, dialect: Dialect, is_library: bool) -> bool {
        let is_too_large = file.bytes.len() > LARGEST_FILE;
        let decoded = text::decode(if is_too_large { &[] } else { &file.bytes });
        let program = &mut *self.shared.program;
        let source = program.sources.len() as SourceId;
        let text: Arc<str> = decoded.text.into();
        program.sources.push(Source { name: file.name.clone(), text: text.clone(), is_library });
        self.origin = Origin { source, dialect, is_library };
        let input = Input { text: &text, source, dialect, is_library, is_latin1: decoded.is_latin1 };
        let parsed = match is_too_large {
            true => Err(vec![Diagnostic::error(format!("{} is larger than 1 GB", file.name))]),
            false => syntax::parse(&input, &mut program.symbols),
        };
        match parsed {
            Ok(declarations) => {
                self.shared.open_files.push(file.name.clone());
                // Each is dropped as soon as it is done with.
                declarations.into_iter().for_each(|declaration| self.declaration(&declaration));
                self.shared.open_files.pop();
                true
            }
            Err(errors) => {
                errors.into_iter().for_each(|error| self.shared.report(error, self.origin));
                false
            }
        }
    }

    pub(super) fn use_file(&mut self, path: &str, span: Span) {
        let from = self.shared.program.sources[self.origin.source as usize].name.clone();
        match self.shared.host.used_file(&from, path) {
            Ok(file) if self.shared.open_files.contains(&file.name) => {
                self.error(span, format!("{} uses itself", file.name), "this closes the cycle");
            }
            Ok(file) => self.expanded(span, |this| {
                this.file(&file, Dialect::of_file(&file.name), this.origin.is_library);
            }),
            Err(reason) => {
                self.error(span, format!("cannot use \"{path}\""), reason);
            }
        }
    }

    /// Resolves text from elsewhere, which may change the origin.
    pub(super) fn expanded<T: Default>(&mut self, span: Span, body: impl FnOnce(&mut Self) -> T) -> T {
        if self.open_expansions == DEEPEST_EXPANSION {
            let message = format!("functor applications and `use` may nest at most {DEEPEST_EXPANSION} deep");
            self.error(span, message, "this one is deeper");
            return T::default();
        }
        self.expansions += 1;
        if self.expansions > MOST_EXPANSIONS {
            let message =
                format!("a program may expand at most {MOST_EXPANSIONS} functor applications and `use`s");
            self.error(span, message, "this is one more");
            return T::default();
        }
        let origin = self.origin;
        self.open_expansions += 1;
        let result = body(self);
        self.open_expansions -= 1;
        self.origin = origin;
        result
    }

    fn whole_file(&self) -> Span {
        Span { source: self.origin.source, start: 0, end: 0 }
    }

    fn describe(&mut self, name: Symbol, entity: &Entity) -> Option<Binding> {
        let keyword = match entity {
            Entity::Value(Value::Constructor(_)) => {
                let is_variant = |(_, other): (Symbol, &Entity)| matches!(other, Entity::Type(variants) if variants.iter().any(|(it, _)| *it == name));
                let is_exception = !self.scope.visible_since(0).any(is_variant);
                is_exception.then_some("exception")?
            }
            Entity::Value(value) => {
                let span = self.whole_file();
                let atom = self.value_of(value, name, span);
                let global = self.shared.program.new_global();
                self.emit(Op::SetGlobal(global), &[atom], &[], span);
                return Some(Binding::Value { name: self.text(name).to_string(), global });
            }
            Entity::Type(variants) if !variants.is_empty() => "datatype",
            Entity::Fixity(_) => return None,
            _ => entity.kind().word(),
        };
        Some(Binding::Other { keyword, name: self.text(name).to_string() })
    }

    /// Ends the unit, and compiles it unless something has gone wrong.
    fn finish(mut self, exported: &[(Symbol, Entity)]) {
        self.check_unapplied_functors();
        if !self.shared.makes_code {
            return;
        }
        let span = self.whole_file();
        let mut exports = Exports { unit: self.unit, vars: Vec::new(), seen: FxHashSet::default() };
        exports.entities(exported);
        if self.origin.is_library {
            dormant::set_aside(
                &mut self.code.steps,
                &mut exports.vars,
                self.unit,
                &self.supply,
                self.shared.program,
            );
        }
        exports.vars.sort_unstable();
        exports.vars.dedup();
        for var in exports.vars {
            // This stands if the unit turns out never to finish.
            self.shared.program.exports[self.unit as usize].insert(var, Atom::UNIT);
            self.emit(Op::Export(var), &[Atom::Var(var)], &[], span);
        }
        self.emit(Op::Return, &[Atom::UNIT], &[], span);
        if self.shared.error_count > 0 {
            return;
        }
        let program = &mut *self.shared.program;
        let woken = dormant::wake(&mut self.code.steps, &mut self.supply, program);
        let body = optimise::optimise(self.code.steps, &mut self.supply, program);
        match generate::generate(
            generate::Main { body, span, unit: self.unit, woken },
            &mut self.supply,
            program,
        ) {
            Ok(unit) => self.shared.units.push(Unit { outline: self.outline, ..unit }),
            Err(error) => self.shared.report(error, self.origin),
        }
    }
}

/// Finds the variables of a unit that later units can name.
struct Exports {
    unit: u32,
    vars: Vec<Var>,
    /// The addresses of the structures and functors already visited.
    seen: FxHashSet<usize>,
}

impl Exports {
    fn entities(&mut self, entities: &[(Symbol, Entity)]) {
        for (_, entity) in entities {
            match entity {
                Entity::Value(value) => self.value(value),
                Entity::Structure(inner) if self.seen.insert(Arc::as_ptr(inner).addr()) => {
                    self.entities(inner.entries())
                }
                Entity::Functor(functor) if self.seen.insert(Arc::as_ptr(functor).addr()) => {
                    self.entities(&functor.surroundings);
                }
                _ => {}
            }
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Variable(place, parameters) => {
                self.place(*place);
                parameters.iter().flat_map(|it| it.worker).for_each(|worker| self.place(worker));
            }
            Value::Constructor(Constructor::Generative { exception, .. })
            | Value::Concealed(Constructor::Generative { exception, .. }) => self.place(*exception),
            _ => {}
        }
    }

    fn place(&mut self, place: Place) {
        self.vars.extend(place.atom.var().filter(|_| place.unit == self.unit));
    }
}
