//! The compiler's entry points.

use crate::bytecode::{GlobalId, Unit};
use crate::program::Program;
use crate::resolve::{Compilation, Entity, Initial, Kind, Scope};
use crate::stack::on_large_stack;
use crate::symbol::Symbol;
use crate::{Diagnostics, Dialect, File, Host, Severity};

/// Compiles a growing program. A compilation that fails leaves the session as it was.
pub struct Session {
    program: Program,
    initial: Initial,
    scope: Scope,
    /// Where the names of the latest input start.
    latest_input: usize,
    /// Whether a warning counts as an error.
    pub is_strict: bool,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    /// To be loaded and run in this order: first the library files that were needed.
    pub units: Vec<Unit>,
    pub warnings: Diagnostics,
    /// What the input bound at top level, in order. A whole program reports none.
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    Value {
        name: String,
        global: GlobalId,
    },
    /// Anything else, with its keyword, such as `structure`, `datatype` or `exception`.
    Other {
        keyword: &'static str,
        name: String,
    },
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

/// Functors and nested structures are freed recursively.
impl Drop for Session {
    fn drop(&mut self) {
        let contents = (std::mem::take(&mut self.program), std::mem::take(&mut self.scope));
        on_large_stack(|| drop(contents));
    }
}

impl Session {
    pub fn new() -> Session {
        let mut program = Program::default();
        let initial = Initial::new(&mut program.symbols);
        Session { program, initial, scope: Scope::default(), latest_input: 0, is_strict: false }
    }

    /// Compiles one more input, whose names later inputs see. A bare expression binds `it`.
    pub fn compile(
        &mut self,
        host: &mut dyn Host,
        name: &str,
        bytes: &[u8],
        dialect: Dialect,
    ) -> Result<Compiled, Diagnostics> {
        let file = File { name: name.to_owned(), bytes: bytes.to_vec() };
        self.attempt(host, |compilation, scope| compilation.input(scope, &file, dialect))
    }

    /// Compiles the files as one whole program. Its names are not kept for later inputs, so its
    /// top-level values can be collected as soon as the program is done with them.
    pub fn compile_program(&mut self, host: &mut dyn Host, files: &[File]) -> Result<Compiled, Diagnostics> {
        let compiled = self.attempt(host, |compilation, scope| {
            compilation.whole_program(scope, files);
            Vec::new()
        });
        self.forget_latest_input();
        compiled
    }

    /// The errors and warnings of a whole program, for which no code is made. A file whose first line is
    /// `(* provides: ... *)` is read as part of the library.
    pub fn check(host: &mut dyn Host, files: &[File]) -> Diagnostics {
        let checked = Session::new().attempt(host, |compilation, scope| {
            compilation.makes_code = false;
            compilation.whole_program(scope, files);
            Vec::new()
        });
        checked.map_or_else(|errors| errors, |compiled| compiled.warnings)
    }

    /// Takes back the names of the latest input, which raised an exception or was interrupted.
    pub fn forget_latest_input(&mut self) {
        on_large_stack(|| self.scope.forget_since(self.latest_input));
    }

    fn attempt(
        &mut self,
        host: &mut dyn Host,
        compile: impl FnOnce(&mut Compilation, &mut Scope) -> Vec<Binding>,
    ) -> Result<Compiled, Diagnostics> {
        let checkpoint = self.program.checkpoint();
        self.latest_input = self.scope.mark();
        let mut compilation = Compilation::new(&mut self.program, host, &self.initial);
        let bindings = on_large_stack(|| compile(&mut compilation, &mut self.scope));
        let Compilation { units, mut messages, mut error_count, .. } = compilation;
        if self.is_strict {
            messages.iter_mut().for_each(|message| message.severity = Severity::Error);
            error_count = messages.len();
        }
        messages.sort_by_key(|message| message.labels.first().map(|(span, _)| (span.source, span.start)));
        let sources = if messages.is_empty() { Vec::new() } else { self.program.sources.clone() };
        let diagnostics = Diagnostics { messages, sources };
        if error_count == 0 {
            return Ok(Compiled { units, warnings: diagnostics, bindings });
        }
        on_large_stack(|| self.program.restore(checkpoint));
        self.forget_latest_input();
        Err(diagnostics)
    }

    /// The visible names that start with `prefix`, sorted. `List.ma` looks inside `List`.
    pub fn completions(&self, host: &mut dyn Host, prefix: &str) -> Vec<String> {
        let mut names = match prefix.rsplit_once('.') {
            Some((path, _)) => self.members(host, path).unwrap_or_default(),
            None => {
                let initial = self.initial.common.entries().iter().map(|(name, entity)| (*name, entity));
                let mut names = self.names(initial.chain(self.scope.visible_since(0)), "");
                names.extend(host.library_names());
                names
            }
        };
        names.retain(|name| name.starts_with(prefix));
        names.sort();
        names.dedup();
        names
    }

    fn names<'a>(&self, entries: impl Iterator<Item = (Symbol, &'a Entity)>, prefix: &str) -> Vec<String> {
        let named = entries.filter(|(_, entity)| !matches!(entity.kind(), Kind::Type | Kind::Fixity));
        named.map(|(name, _)| format!("{prefix}{}", self.program.symbols.text(name))).collect()
    }

    fn members(&self, host: &mut dyn Host, path: &str) -> Option<Vec<String>> {
        let root = path.split('.').next()?;
        self.loaded_members(path).or_else(|| {
            // The machine has not been given this file, so a session of its own reads it.
            let mut scratch = Session::new();
            let file = host.library_file(root)?;
            Compilation::new(&mut scratch.program, host, &scratch.initial).library_file(&file);
            scratch.loaded_members(path)
        })
    }

    fn loaded_members(&self, path: &str) -> Option<Vec<String>> {
        let mut names = path.split('.').map(|name| self.program.symbols.find(name));
        let root = names.next()??;
        let mut entity = (self.scope.get(Kind::Structure, root))
            .or_else(|| self.initial.common.get(Kind::Structure, root))
            .or_else(|| self.program.library.names.get(Kind::Structure, root))?;
        loop {
            let Entity::Structure(structure) = entity else { return None };
            let Some(name) = names.next() else {
                return Some(
                    self.names(structure.entries().iter().map(|it| (it.0, &it.1)), &format!("{path}.")),
                );
            };
            entity = structure.get(Kind::Structure, name?)?;
        }
    }
}
