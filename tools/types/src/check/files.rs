//! Reading files: the user's, those that they `use`, the library's, and its interface.

use super::{Basics, Checker, Locals, Origin, Role};
use crate::scope::{Binding, Entity, Namespace};
use crate::store::{Class, Con, Context, Equality, Ty};
use dml_compiler::bytecode::{Source, SourceId, Span};
use dml_compiler::tree::{Kind, Node, Symbol, Symbols, Tree};
use dml_compiler::{Diagnostic, Dialect, File, decode_text, provided_names};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The library's signature for the built-in names, the Basis and the collections.
const INTERFACE: &str = "BASIS";
/// As in the compiler, which reports a `use` that is deeper.
const DEEPEST_USE: usize = 100;

/// What outlives a run.
#[derive(Default)]
pub struct Parsed {
    pub(super) symbols: Symbols,
    library: FxHashMap<String, Rc<Tree>>,
}

impl Checker<'_> {
    pub(super) fn add_source(&mut self, file: &File, is_library: bool) -> SourceId {
        self.sources.push(Source {
            name: file.name.clone(),
            text: decode_text(&file.bytes).into(),
            is_library,
        });
        self.sources.len() as SourceId - 1
    }

    fn parse(&mut self, source: SourceId) -> Result<Tree, Vec<Diagnostic>> {
        let Source { name, text, .. } = &self.sources[source as usize];
        Tree::parse(text.clone(), source, Dialect::of_file(name), &mut self.parsed.symbols)
    }

    pub(super) fn user_file(&mut self, source: SourceId) {
        let Source { name, text, .. } = self.sources[source as usize].clone();
        let dialect = Dialect::of_file(&name);
        // Some of the library is in `.sml` files only so that it can define DML's reserved words.
        let is_strict = dialect == Dialect::Sml && provided_names(&text).next().is_none();
        let outer = (self.origin, self.store.context.is_strict);
        self.origin = Origin { source, dialect, ..self.origin };
        self.store.context.is_strict = is_strict;
        self.open_files.push(name);
        match self.parse(source) {
            Ok(tree) => self.top_level(tree.root()),
            Err(errors) => errors.into_iter().for_each(|error| self.report(error)),
        }
        self.open_files.pop();
        (self.origin, self.store.context.is_strict) = outer;
    }

    /// Reads the file if the expression is `use "file"`, and says whether it is.
    pub(super) fn try_use(&mut self, expression: Node) -> bool {
        let is_use = expression.kind() == Kind::Flat
            && expression.children().len() == 2
            && expression.child(0).bare_name() == Some(Symbol::USE)
            && self.locals.scope.get(Namespace::Value, Symbol::USE).is_none();
        let quoted = is_use.then(|| expression.child(1)).filter(|path| path.kind() == Kind::Literal);
        let Some(path) = quoted.and_then(|it| it.text().strip_prefix('"')?.strip_suffix('"')) else {
            return false;
        };
        let from = &self.sources[self.origin.source as usize].name;
        if let Ok(file) = self.host.used_file(from, &path.replace("\\\\", "\\"))
            && !self.open_files.contains(&file.name)
            && self.open_files.len() < DEEPEST_USE
        {
            self.store.charge(file.bytes.len());
            let known = self.sources.iter().position(|source| source.name == file.name);
            let source = known.map_or_else(|| self.add_source(&file, false), |known| known as SourceId);
            self.user_file(source);
        }
        true
    }

    /// Reads a library file with nothing of the program in scope.
    fn aside(&mut self, file: &File, role: Role, read: impl FnOnce(&mut Self, Node)) {
        let source = self.add_source(file, true);
        let cached =
            self.parsed.library.get(&file.name).filter(|it| it.text == self.sources[source as usize].text);
        let Some(tree) = cached.cloned().or_else(|| self.parse(source).ok().map(Rc::new)) else { return };
        self.parsed.library.insert(file.name.clone(), tree.clone());
        self.asked.extend(provided_names(&tree.text).map(|name| self.parsed.symbols.intern(name)));
        let origin = Origin { source, dialect: Dialect::of_file(&file.name), role };
        let origin = std::mem::replace(&mut self.origin, origin);
        let context =
            std::mem::replace(&mut self.store.context, Context { unit: source + 1, ..Context::default() });
        let locals: Locals = std::mem::take(&mut self.locals);
        read(self, tree.root());
        (self.origin, self.store.context, self.locals) = (origin, context, locals);
    }

    /// Reads the file that provides the name, if one does.
    pub(super) fn read_library(&mut self, name: Symbol) {
        if !self.asked.insert(name) {
            return;
        }
        let Some(file) = self.host.library_file(&self.text(name)) else { return };
        self.aside(&file, Role::Library, |this, root| {
            let bindings = this.bound_by(|this| this.top_level(root));
            let symbols = &mut this.parsed.symbols;
            let provided: Vec<_> = provided_names(&root.tree().text).map(|it| symbols.intern(it)).collect();
            let is_specified = |it: &Binding| this.library.get(it.namespace(), it.name).is_some();
            let new: Vec<_> =
                bindings.into_iter().filter(|it| provided.contains(&it.name) && !is_specified(it)).collect();
            new.into_iter().for_each(|binding| this.library.insert(binding));
        });
    }

    /// Each specification is made visible at once, since the standard signatures need the earlier ones.
    pub(super) fn read_interface(&mut self) {
        let Some(file) = self.host.library_file(INTERFACE) else {
            return self.report(Diagnostic::error(format!("the library has no signature {INTERFACE}")));
        };
        self.aside(&file, Role::Interface, |this, root| {
            let first = this.store.next_constructor();
            let outermost = root.tree().nodes().filter(|node| node.kind() == Kind::Sig).last();
            for specification in outermost.into_iter().flat_map(|signature| signature.child(0).children()) {
                let bindings = this.bound_by(|this| this.specification(specification, first));
                bindings.into_iter().for_each(|binding| this.library.insert(binding));
                if specification.kind() == Kind::Type {
                    this.find_basics();
                }
            }
            this.find_basics();
        });
    }

    fn find_basics(&mut self) {
        self.basics = Basics {
            int: self.basic_type("int", Class::INT),
            word: self.basic_type("word", Class::WORD),
            real: self.basic_type("real", Class::REAL),
            char: self.basic_type("char", Class::TEXT),
            string: self.basic_type("string", Class::TEXT),
            bool: self.basic_type("bool", Class::NONE),
            exn: self.basic_type("exn", Class::NONE),
            list: self.basic_constructor("list"),
        };
        self.basic_type("Word8.word", Class::WORD);
        self.basic_type("Word64.word", Class::WORD);
        // A time is a number of nanoseconds, and the plain operators take it.
        self.basic_type("Time.time", Class::INT);
        if let Some(real) = self.basic_constructor("real") {
            self.store[real].equality = Equality::InDml;
        }
        for name in ["list", "vector", "array"] {
            if let Some(con) = self.basic_constructor(name) {
                self.store[con].class = Class::SEQUENCE;
            }
        }
        for name in ["ref", "array", "Array2.array"] {
            if let Some(con) = self.basic_constructor(name) {
                self.store[con].has_identity = true;
            }
        }
    }

    fn basic_type(&mut self, name: &str, class: Class) -> Ty {
        let Some(con) = self.basic_constructor(name) else { return Ty::DYNAMIC };
        self.store[con].class = class;
        self.store.applied(con, &[])
    }

    fn basic_constructor(&mut self, name: &str) -> Option<Con> {
        let name = self.parsed.symbols.intern(name);
        let Entity::Type(con, _) = self.member(&self.library, Namespace::Type, name)?.entity else {
            return None;
        };
        Some(self.store.original(con))
    }

    /// The type of a value of the library's, whatever the program has bound to its name.
    pub(super) fn library_value(&mut self, name: &str, place: Span) -> Ty {
        let name = self.parsed.symbols.intern(name);
        self.read_library(self.parsed.symbols.root(name));
        let value = self.member(&self.library, Namespace::Value, name).and_then(|binding| binding.value());
        value.map_or(Ty::DYNAMIC, |value| self.instance(value, place))
    }
}
