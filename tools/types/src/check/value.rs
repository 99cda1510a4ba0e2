//! `val` declarations, and the generalising of what they and `fun` bind.

use super::mismatch::{Expected, Reason};
use super::{Checker, Role};
use crate::scope::{Binding, Entity, Status};
use crate::store::{TooLarge, Ty};
use dml_compiler::Diagnostic;
use dml_compiler::tree::{Keyword, Kind, Node, Symbol};

/// What a `val` or a `fun` binds.
#[derive(Default)]
pub struct Bound {
    pub general: Vec<Binding>,
    /// Those whose expressions may make a reference or a variable, and which so have only one type.
    pub restricted: Vec<Binding>,
}

impl Checker<'_> {
    /// Checks a `val` or a `fun`, for which `infer` finds the bindings.
    pub(super) fn value_declaration(&mut self, node: Node, infer: impl FnOnce(&mut Self) -> Bound) {
        let failures = self.locals.failures;
        let is_outermost_in_library = self.is_trusting();
        self.store.context.level += 1;
        let Bound { mut general, mut restricted } = self.with_type_variables(|this| {
            this.bind_parameters(node, false);
            this.bind_unguarded(node, false);
            infer(this)
        });
        self.store.context.level -= 1;
        restricted.iter_mut().for_each(|binding| self.restrict(binding));
        general.iter_mut().for_each(|binding| self.generalise(binding));
        general.append(&mut restricted);
        if is_outermost_in_library {
            for binding in &mut general {
                let Entity::Value(value) = &mut binding.entity else { continue };
                if self.locals.failures > failures {
                    value.ty = Ty::DYNAMIC;
                }
                self.store.loosen(value.ty);
            }
        }
        self.declare(general);
    }

    /// Whether this is a declaration of the library's that is in no other, so that its annotations will do.
    pub(super) fn is_trusting(&self) -> bool {
        self.origin.role == Role::Library && self.store.context.level == 0
    }

    fn generalise(&mut self, binding: &mut Binding) {
        let Entity::Value(value) = &mut binding.entity else { return };
        match self.store.generalise(value.ty) {
            Ok(is_generic) => value.may_be_generic = is_generic,
            Err(TooLarge) => value.ty = self.or_dynamic(Err(TooLarge), binding.place),
        }
    }

    fn restrict(&mut self, binding: &mut Binding) {
        let Entity::Value(value) = &mut binding.entity else { return };
        match self.store.restrict(value.ty) {
            Ok(false) => {}
            Ok(true) => {
                let label = format!("it is said to have every type `{}`", self.show(value.ty));
                let error =
                    Diagnostic::error(format!("`{}` can have only one type", self.text(binding.name)))
                        .with_label(binding.place, label)
                        .with_help(
                            "the result of a call is not polymorphic; make this a function with `fun`",
                        );
                self.report(error);
            }
            Err(TooLarge) => value.ty = self.or_dynamic(Err(TooLarge), binding.place),
        }
    }

    pub(super) fn values(&mut self, node: Node) {
        let bindings: Vec<_> = node.children_of(Kind::Binding).collect();
        if self.store.context.level == 0 && bindings.len() == 1 && self.try_use(bindings[0].last()) {
            return;
        }
        let first_recursive = bindings.iter().position(|binding| binding.starts_with(Keyword::Rec));
        let (plain, recursive) = bindings.split_at(first_recursive.unwrap_or(bindings.len()));
        let is_trusting = self.is_trusting();
        self.value_declaration(node, |this| {
            let mut bound = Bound::default();
            plain.iter().for_each(|&binding| this.value_binding(binding, is_trusting, &mut bound));
            this.recursive_values(recursive, &mut bound.general);
            bound
        });
    }

    fn value_binding(&mut self, binding: Node, is_trusting: bool, bound: &mut Bound) {
        let (pattern, value) = (binding.child(0), binding.last());
        let mut variables = Vec::new();
        let open = self.anything();
        self.pattern(pattern, open, &mut variables);
        if is_trusting && (self.locals.skips_values || !self.store.is_open(open.ty)) {
            self.store.loosen(open.ty);
            return bound.general.append(&mut variables);
        }
        self.expression(value, Expected { reason: self.reason_in(pattern), ..open });
        if self.is_value(value) { &mut bound.general } else { &mut bound.restricted }.append(&mut variables);
    }

    fn reason_in(&self, pattern: Node) -> Reason {
        match pattern.kind() {
            Kind::Typed => Reason::Annotation(self.span(pattern.last().child(0))),
            _ => Reason::Like(self.span(pattern)),
        }
    }

    fn recursive_values(&mut self, bindings: &[Node], functions: &mut Vec<Binding>) {
        let first = functions.len();
        let types: Vec<_> = bindings.iter().map(|_| self.anything()).collect();
        for (binding, &expected) in bindings.iter().zip(&types) {
            self.recursive_pattern(binding.child(0), expected, functions);
        }
        self.scoped(|this| {
            this.locals.scope.bind_all(functions[first..].iter().cloned());
            for (binding, expected) in bindings.iter().zip(types) {
                this.expression(
                    binding.last(),
                    Expected { reason: this.reason_in(binding.child(0)), ..expected },
                );
            }
        });
    }

    /// Every name in it is a variable, even one that was a constructor.
    fn recursive_pattern(&mut self, pattern: Node, expected: Expected, functions: &mut Vec<Binding>) {
        match pattern.kind() {
            Kind::Name => {
                self.check_bindable(pattern, Status::Variable);
                functions.push(self.variable_binding(pattern, expected.ty));
            }
            Kind::Annotation => {
                let ty = self.written_type(pattern);
                self.expect(expected, ty, self.span(pattern.child(0)));
            }
            _ => pattern.children().for_each(|part| self.recursive_pattern(part, expected, functions)),
        }
    }

    /// Whether evaluating the expression surely makes no reference and no variable.
    fn is_value(&mut self, node: Node) -> bool {
        match node.kind() {
            Kind::Literal | Kind::Name | Kind::Fn | Kind::Selector | Kind::Tellfeature | Kind::Primitive => {
                true
            }
            Kind::Parentheses | Kind::List | Kind::Record => node.children().all(|item| self.is_value(item)),
            Kind::Field => self.is_value(node.last()),
            Kind::Typed => self.is_value(node.child(0)),
            Kind::Flat => {
                let items: Vec<_> = node.children().collect();
                (0..items.len()).all(|index| {
                    let is_applied = items.get(index + 1).is_some_and(|&next| !self.is_infix(next));
                    match is_applied || self.is_infix(items[index]) {
                        true => self.is_pure_constructor(items[index]),
                        false => self.is_value(items[index]),
                    }
                })
            }
            _ => false,
        }
    }

    fn is_pure_constructor(&mut self, node: Node) -> bool {
        node.kind() == Kind::Name
            && node.symbol() != Symbol::REF
            && self.find_constructor(node.symbol()).is_some()
    }

    /// Standard ML lets no program give a few names a new meaning.
    pub(super) fn check_bindable(&mut self, name: Node, status: Status) {
        let text = self.parsed.symbols.text(name.symbol());
        let is_fixed = matches!(&**text, "true" | "false" | "nil" | "::" | "ref" | "=")
            || name.symbol() == Symbol::IT && status != Status::Variable;
        if is_fixed && self.store.context.is_strict {
            let message = format!("`{text}` cannot be declared in this way");
            self.error(self.span(name), message, "Standard ML reserves this name");
        }
    }
}
