//! Declarations of the core language.

use super::Resolver;
use super::function::Definition;
use super::pattern::Pattern;
use super::scope::{Builtin, Constructor, Entity, Kind, Value};
use crate::ir::Op;
use crate::symbol::Symbol;
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Datatype, Dec, Exception, Exp, ExpKind, Name, Pat, PatKind, ValueBinding, Variant};
use crate::syntax::token::Keyword;
use std::sync::Arc;

/// What a declaration binds. Its parts do not see each other, so they are bound together at its end.
pub type Declared = Vec<(Name, Entity)>;

/// Placeholders in signatures are numbered from here, far above any real constructor.
const FIRST_PLACEHOLDER: u32 = 1 << 30;

impl Resolver<'_, '_> {
    pub(super) fn declarations(&mut self, declarations: &[Dec]) {
        declarations.iter().for_each(|declaration| self.declaration(declaration));
    }

    pub(super) fn declaration(&mut self, declaration: &Dec) {
        let declared = match declaration {
            Dec::Val(bindings) => self.values(bindings),
            Dec::Fun(functions) => {
                let definitions: Vec<_> =
                    functions.iter().filter_map(|clauses| self.definition(clauses)).collect();
                self.functions(&definitions, Some(&[]))
            }
            Dec::Type(names) => abstract_types(names),
            Dec::Datatype(datatypes) => self.datatypes(datatypes, false),
            Dec::Exception(exceptions) => exceptions.iter().filter_map(|it| self.exception(it)).collect(),
            Dec::Abstype(datatypes, body) => {
                let mark = self.scope.mark();
                let datatypes = self.datatypes(datatypes, false);
                self.declare(datatypes);
                return self.hiding_since(mark, body);
            }
            Dec::Local(hidden, shown) => {
                let mark = self.scope.mark();
                self.declarations(hidden);
                return self.hiding_since(mark, shown);
            }
            Dec::Open(names) => {
                let structures: Vec<_> = names.iter().map(|&name| self.named_structure(name)).collect();
                return self.scope.bind_all(structures.iter().flat_map(|it| it.entries().iter().cloned()));
            }
            Dec::Fixity(fixity, names) => names.iter().map(|&name| (name, Entity::Fixity(*fixity))).collect(),
            Dec::Structure(bindings) => {
                bindings.iter().map(|(name, body)| (*name, Entity::Structure(self.structure(body)))).collect()
            }
            Dec::Signature(bindings) => {
                bindings.iter().map(|(name, body)| (*name, Entity::Signature(self.signature(body)))).collect()
            }
            Dec::Functor(functors) => {
                functors.iter().map(|functor| (functor.name, self.functor(functor))).collect()
            }
        };
        self.declare(declared);
    }

    pub(super) fn declare(&mut self, mut declared: Declared) {
        for (name, _) in declared.extract_if(.., |(_, entity)| entity.height() > MAX_NESTING) {
            self.error(
                name.span,
                format!("modules may nest at most {MAX_NESTING} deep"),
                "this one is deeper",
            );
        }
        if declared.len() > 1 {
            let values: Vec<_> =
                declared.iter().filter(|it| it.1.kind() == Kind::Value).map(|it| it.0).collect();
            self.check_distinct(&values);
        }
        self.scope.bind_all(declared.into_iter().map(|(name, entity)| (name.symbol, entity)));
    }

    /// Resolves the declarations, and then keeps only what they bind of all since the mark.
    fn hiding_since(&mut self, mark: usize, declarations: &[Dec]) {
        let shown = self.scope.mark();
        self.declarations(declarations);
        let kept = self.scope.take_since(shown);
        self.scope.forget_since(mark);
        self.scope.bind_all(kept);
    }

    fn values(&mut self, bindings: &[ValueBinding]) -> Declared {
        let first_recursive = bindings.iter().position(|binding| binding.is_recursive);
        let (plain, recursive) = bindings.split_at(first_recursive.unwrap_or(bindings.len()));
        let mut declared = Vec::new();
        for binding in plain {
            if matches!(binding.pattern.kind, PatKind::Wildcard) {
                self.check_dropped(&binding.value);
            }
            self.value_binding(&binding.pattern, &binding.value, &mut declared);
        }
        if !recursive.is_empty() {
            self.recursive_values(recursive, &mut declared);
        }
        declared
    }

    fn value_binding(&mut self, pattern: &Pat, value: &Exp, declared: &mut Declared) {
        if let Some(path) = self.used_path(value) {
            return self.use_file(&path, value.span);
        }
        if let Some(definition) = self.named_function(pattern, value) {
            return declared.extend(self.functions(&[definition], None));
        }
        let arm = self.arm(pattern);
        // Another name for a function keeps what is known of its parameters.
        if let (Pattern::Variable(_), ExpKind::Name { symbol, .. }) = (&arm.patterns[0], &value.kind)
            && !self.starts_with_record(*symbol)
            && let Some(alias @ Value::Variable(..)) = self.find_value(*symbol)
        {
            return declared.push((arm.names[0], Entity::Value(alias)));
        }
        self.depth += 1;
        let subject = self.argument(value);
        self.depth -= 1;
        let mut values = self.destructure(subject, &arm).into_iter();
        declared.extend(arm.names.iter().zip(&mut values).map(|(&name, atom)| (name, self.variable(atom))));
    }

    fn used_path(&self, value: &Exp) -> Option<String> {
        let ExpKind::Flat(items) = &value.kind else { return None };
        let [
            Exp { kind: ExpKind::Name { symbol: Symbol::USE, .. }, .. },
            Exp { kind: ExpKind::Literal(path), .. },
        ] = &items[..]
        else {
            return None;
        };
        let is_builtin = matches!(
            self.declared(Kind::Value, Symbol::USE),
            Some(Entity::Value(Value::Builtin(Builtin::Use)))
        );
        path.as_text().filter(|_| is_builtin && self.depth == 0)
    }

    /// Each pattern is a wildcard, a name, or several names joined by `as`.
    fn recursive_values(&mut self, bindings: &[ValueBinding], declared: &mut Declared) {
        let mut definitions = Vec::new();
        let mut aliases = Vec::new();
        for ValueBinding { pattern, value, .. } in bindings {
            let ExpKind::Fn(rules) = &value.kind else {
                self.error(value.span, "`val rec` defines only functions", "this should start with `fn`");
                continue;
            };
            let mut names = self.recursive_names(pattern).into_iter();
            let name = names.next().unwrap_or(Name { symbol: Keyword::Fn.symbol(), span: pattern.span });
            aliases.extend(names.map(|alias| (alias, definitions.len())));
            definitions.push(Definition::of_rules(name, rules, value.span));
        }
        let functions = self.functions(&definitions, Some(&aliases));
        declared.extend(aliases.iter().map(|&(alias, index)| (alias, functions[index].1.clone())));
        declared.extend(functions.into_iter().filter(|(name, _)| name.symbol != Keyword::Fn.symbol()));
    }

    fn recursive_names(&mut self, pattern: &Pat) -> Vec<Name> {
        let (mut names, mut pending) = (Vec::new(), vec![pattern]);
        while let Some(pattern) = pending.pop() {
            match pattern.kind {
                PatKind::Layered(ref parts) => pending.extend(parts.iter().rev()),
                PatKind::Wildcard => {}
                PatKind::Name { symbol, .. } if self.shared.program.symbols.split(symbol).is_none() => {
                    names.push(Name { symbol, span: pattern.span });
                }
                _ => {
                    self.error(pattern.span, "`val rec` binds only names", "this is not one");
                }
            }
        }
        names
    }

    pub(super) fn static_constructor(&mut self, variant: Variant, is_placeholder: bool) -> Value {
        let id = if is_placeholder {
            self.placeholder_count += 1;
            FIRST_PLACEHOLDER + self.placeholder_count
        } else {
            let name = self.text(variant.name.symbol).to_string();
            let id = self.shared.program.new_constructor(name, variant.fields);
            self.outline.push(crate::bytecode::Outline::Declares(id));
            id
        };
        Value::Constructor(Constructor::Static { id, fields: variant.fields })
    }

    pub(super) fn datatypes(&mut self, datatypes: &[Datatype], are_placeholders: bool) -> Declared {
        let mut declared = Vec::new();
        for datatype in datatypes {
            let (name, variants): (Name, Vec<(Name, Value)>) = match datatype {
                Datatype::New(name, variants) => (
                    *name,
                    variants
                        .iter()
                        .map(|&it| (it.name, self.static_constructor(it, are_placeholders)))
                        .collect(),
                ),
                Datatype::Replica(name, original) => {
                    // Types such as `int` are not recorded, and have no constructors to copy.
                    let Some(Entity::Type(variants)) = self.find(Kind::Type, original.symbol) else {
                        if let Some((symbol, _)) = self.shared.program.symbols.split(original.symbol) {
                            self.named_structure(Name { symbol, ..*original });
                        }
                        declared.extend(abstract_types(&[*name]));
                        continue;
                    };
                    (
                        *name,
                        variants
                            .iter()
                            .map(|(symbol, it)| (Name { symbol: *symbol, ..*name }, it.clone()))
                            .collect(),
                    )
                }
            };
            declared.push((
                name,
                Entity::Type(variants.iter().map(|(name, it)| (name.symbol, it.clone())).collect()),
            ));
            declared.extend(variants.into_iter().map(|(name, value)| (name, Entity::Value(value))));
        }
        declared
    }

    /// An exception whose declaration runs only once needs no more than a constructor.
    fn exception(&mut self, exception: &Exception) -> Option<(Name, Entity)> {
        let (name, value) = match *exception {
            Exception::New(variant) if !self.may_repeat => {
                (variant.name, self.static_constructor(variant, false))
            }
            Exception::New(Variant { name, fields }) => {
                let exception = self.compute(Op::NewException(name.symbol), &[], name.span);
                let exception = self.place(exception);
                (name, Value::Constructor(Constructor::Generative { exception, has_argument: fields > 0 }))
            }
            Exception::Replica(name, original) => match self.require(Kind::Value, original)? {
                Entity::Value(constructor @ Value::Constructor(_)) => (name, constructor),
                _ => {
                    self.report_not_constructor(original);
                    return None;
                }
            },
        };
        Some((name, Entity::Value(value)))
    }
}

pub fn abstract_types(names: &[Name]) -> Declared {
    names.iter().map(|&name| (name, Entity::Type(Arc::new([])))).collect()
}
