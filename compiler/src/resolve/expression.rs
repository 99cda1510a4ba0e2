//! Expressions, other than applications.

use super::scope::{Entity, Kind, Namespace};
use super::{Exit, Resolver};
use crate::bytecode::{Constant, MAX_REGISTERS, Span, con};
use crate::ir::{Atom, Atoms, Label, LambdaKind, Op, Switch, SwitchKind, Test};
use crate::symbol::{Field, Symbol, is_tuple};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Exp, ExpKind, Literal, Rule};
use crate::syntax::token::Keyword;

/// A list literal keeps at most this many computed items in registers.
const MOST_PENDING_ITEMS: usize = 32;

impl Resolver<'_, '_> {
    /// The parser bounds nesting in one file; this bounds it through functors and `use`.
    fn deeper<T>(&mut self, span: Span, body: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.depth == 8 * MAX_NESTING {
            self.error(span, format!("phrases may nest at most {MAX_NESTING} deep"), "this one is deeper");
        }
        let result = body(self);
        self.depth -= 1;
        result
    }

    pub(super) fn value(&mut self, exp: &Exp) -> Atom {
        self.deeper(exp.span, |this| this.evaluate(exp))
    }

    fn evaluate(&mut self, exp: &Exp) -> Atom {
        let span = exp.span;
        match &exp.kind {
            ExpKind::Literal(literal) => self.literal(literal),
            ExpKind::Name { .. } | ExpKind::Selector(_) | ExpKind::Primitive(_) | ExpKind::Tellfeature(_) => {
                self.application(std::slice::from_ref(exp))
            }
            ExpKind::Typed(literal, name) => self.typed_literal(literal, *name, span),
            ExpKind::Flat(items) => self.flat(items),
            ExpKind::Trailing(inner) => self.value(inner),
            ExpKind::Tuple(items) => {
                let items: Atoms = items.iter().map(|item| self.value(item)).collect();
                self.tuple(&items, span)
            }
            ExpKind::Record(fields) => {
                let fields = fields.iter().map(|(field, item)| (*field, self.value(item))).collect();
                self.record(fields, span)
            }
            ExpKind::List(items) => self.list(items, span),
            ExpKind::Sequence(items) => {
                items.iter().rev().skip(1).for_each(|effect| self.check_dropped(effect));
                items.iter().fold(Atom::UNIT, |_, item| self.value(item))
            }
            ExpKind::Let(declarations, body) => self.scoped(|this| {
                this.declarations(declarations);
                this.value(body)
            }),
            ExpKind::Raise(packet) => {
                let packet = self.value(packet);
                self.emit(Op::Raise, &[packet], &[], span);
                Atom::UNIT
            }
            ExpKind::While(parts) => self.while_loop(&parts[0], &parts[1], span),
            ExpKind::Fn(rules) => self.anonymous_function(rules, span),
            ExpKind::Delayed(keyword, body) => {
                if *keyword == Keyword::Spawn.symbol() {
                    self.check_dropped(body);
                }
                let thunk = self.thunk(*keyword, body, span);
                self.compute(Op::Primitive(*keyword), &[thunk], span)
            }
            ExpKind::Wish(function, strength, body) => self.wish(function, strength.as_deref(), body, span),
            ExpKind::Handle(body, rules) => {
                self.joined(span, |this, exit| this.handle(body, rules, exit, span))
            }
            ExpKind::Andalso(_)
            | ExpKind::Orelse(_)
            | ExpKind::If(_)
            | ExpKind::Case(..)
            | ExpKind::Choice(_) => self.joined(span, |this, exit| this.deliver(exp, exit)),
        }
    }

    /// Evaluates an expression, and leaves with its value.
    pub(super) fn deliver(&mut self, exp: &Exp, exit: Exit) {
        let span = exp.span;
        self.deeper(span, |this| match &exp.kind {
            ExpKind::Sequence(items) => {
                let Some((last, effects)) = items.split_last() else { return };
                for effect in effects {
                    this.check_dropped(effect);
                    this.value(effect);
                }
                this.deliver(last, exit);
            }
            ExpKind::Let(declarations, body) => this.scoped(|this| {
                this.declarations(declarations);
                this.deliver(body, exit);
            }),
            ExpKind::If(parts) => {
                let otherwise = this.supply.label();
                this.branch(&parts[0], false, otherwise);
                this.deliver(&parts[1], exit);
                this.reach(otherwise, span);
                this.deliver(&parts[2], exit);
            }
            ExpKind::Andalso(items) | ExpKind::Orelse(items) => {
                let Some((last, guards)) = items.split_last() else { return };
                let decisive = matches!(exp.kind, ExpKind::Orelse(_));
                let decided = this.supply.label();
                guards.iter().for_each(|guard| this.branch(guard, decisive, decided));
                this.deliver(last, exit);
                this.reach(decided, span);
                this.leave(exit, Atom::bool(decisive), span);
            }
            ExpKind::Case(subject, rules) => this.case(subject, rules, exit, span),
            ExpKind::Choice(alternatives) => this.choice(alternatives, exit, span),
            ExpKind::Handle(body, rules) => this.handle(body, rules, exit, span),
            _ => {
                let value = this.evaluate(exp);
                this.leave(exit, value, span);
            }
        });
    }

    /// Jumps if the condition's value is `when`, and otherwise goes on.
    fn branch(&mut self, condition: &Exp, when: bool, target: Label) {
        let span = condition.span;
        self.deeper(span, |this| match &condition.kind {
            ExpKind::Andalso(items) | ExpKind::Orelse(items) => {
                let Some((last, guards)) = items.split_last() else { return };
                let decisive = matches!(condition.kind, ExpKind::Orelse(_));
                let past = (decisive != when).then(|| this.supply.label());
                guards.iter().for_each(|guard| this.branch(guard, decisive, past.unwrap_or(target)));
                this.branch(last, when, target);
                past.into_iter().for_each(|past| this.reach(past, span));
            }
            ExpKind::Flat(items) if items.len() == 2 && this.is_negation(items) => {
                this.branch(&items[1], !when, target);
            }
            _ => {
                let value = this.evaluate(condition);
                let test = Op::Test { test: Test::Bool(!when), otherwise: target, clauses: None };
                this.emit(test, &[value], &[], span);
            }
        });
    }

    fn is_negation(&self, items: &[Exp]) -> bool {
        matches!(items[0].kind, ExpKind::Name { symbol: Symbol::NOT, .. })
            && self.scope.get(Kind::Value, Symbol::NOT).is_none()
            && !matches!(items[1].kind, ExpKind::Trailing(_))
            && items.iter().all(|item| self.infix(item).is_none())
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Atom {
        match literal {
            Literal::Int(value) => Atom::Int(*value),
            Literal::Other(constant) => self.shared.program.constants.scalar(constant.clone()),
        }
    }

    /// One item stands for itself.
    pub(super) fn tuple(&mut self, items: &[Atom], span: Span) -> Atom {
        match items {
            [] => Atom::UNIT,
            [only] => *only,
            _ if items.len() > MAX_REGISTERS => self.report_too_wide(span),
            _ => match self.shared.program.constants.compound(None, items) {
                Some(constant) => constant,
                None => self.compute(Op::Tuple, items, span),
            },
        }
    }

    fn record(&mut self, mut fields: Vec<(Field, Atom)>, span: Span) -> Atom {
        self.sort_fields(&mut fields, span);
        let (labels, items): (Vec<Field>, Vec<Atom>) = fields.into_iter().unzip();
        match is_tuple(labels.iter().copied()) {
            true => self.tuple(&items, span),
            false if items.len() > MAX_REGISTERS => self.report_too_wide(span),
            false => self.compute(Op::Record(labels.into()), &items, span),
        }
    }

    fn report_too_wide(&mut self, span: Span) -> Atom {
        self.error(
            span,
            format!("a tuple or a record may have at most {MAX_REGISTERS} items"),
            "this has more",
        )
    }

    pub(super) fn sort_fields<T>(&mut self, fields: &mut [(Field, T)], span: Span) {
        self.shared.program.symbols.sort_fields(fields);
        if let Some(pair) = fields.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let label = self.shared.program.symbols.field_text(pair[0].0);
            self.error(span, format!("the label `{label}` occurs twice"), "in this record");
        }
    }

    /// A structure as a value: the record of its values and structures.
    pub(super) fn structure_record(&mut self, structure: &Namespace, span: Span) -> Atom {
        let mut fields = Vec::new();
        for (name, entity) in structure.entries() {
            let item = match entity {
                Entity::Value(value) => self.value_of(value, *name, span),
                Entity::Structure(inner) if structure.get(Kind::Value, *name).is_none() => {
                    self.structure_record(inner, span)
                }
                _ => continue,
            };
            fields.push((Field::Name(*name), item));
        }
        self.record(fields, span)
    }

    /// The items of a long list are gathered in reverse as they are computed, and turned round after.
    fn list(&mut self, items: &[Exp], span: Span) -> Atom {
        let nil = Atom::Con(con::NIL);
        let cons = |this: &mut Self, tail, head| this.construct(con::CONS, &[head, tail], span);
        let (mut reversed, mut pending, mut computed) = (nil, Vec::new(), 0);
        for item in items {
            let item = self.value(item);
            pending.push(item);
            computed += usize::from(item.var().is_some());
            if computed == MOST_PENDING_ITEMS {
                reversed = pending.drain(..).fold(reversed, |tail, head| cons(self, tail, head));
                computed = 0;
            }
        }
        let end = pending.into_iter().rev().fold(nil, |tail, head| cons(self, tail, head));
        if reversed == nil { end } else { self.reverse_onto(reversed, end, span) }
    }

    fn reverse_onto(&mut self, reversed: Atom, end: Atom, span: Span) -> Atom {
        let (again, done) = (self.supply.label(), self.supply.label());
        let [rest, list, head, tail] = std::array::from_fn(|_| self.supply.var());
        self.jump(again, &[reversed, end], span);
        self.emit(Op::Loop(again), &[], &[rest, list], span);
        let test = Op::Test { test: Test::Con(con::CONS), otherwise: done, clauses: None };
        self.emit(test, &[Atom::Var(rest)], &[], span);
        self.emit(Op::Fields, &[Atom::Var(rest)], &[head, tail], span);
        let longer = self.construct(con::CONS, &[Atom::Var(head), Atom::Var(list)], span);
        self.jump(again, &[Atom::Var(tail), longer], span);
        self.reach(done, span);
        Atom::Var(list)
    }

    fn while_loop(&mut self, condition: &Exp, body: &Exp, span: Span) -> Atom {
        let (again, done) = (self.supply.label(), self.supply.label());
        let may_repeat = std::mem::replace(&mut self.may_repeat, true);
        self.jump(again, &[], span);
        self.emit(Op::Loop(again), &[], &[], span);
        self.branch(condition, false, done);
        self.check_dropped(body);
        self.value(body);
        self.jump(again, &[], span);
        self.reach(done, span);
        self.may_repeat = may_repeat;
        Atom::UNIT
    }

    fn handle(&mut self, body: &Exp, rules: &[Rule], exit: Exit, span: Span) {
        let (handler, done) = (self.supply.label(), self.supply.label());
        self.emit(Op::Try(handler), &[], &[], span);
        self.deliver(body, if let Exit::Jump(_) = exit { exit } else { Exit::Jump(done) });
        self.emit(Op::EndTry, &[], &[], span);
        let result = self.compute(Op::Label(done), &[], span);
        self.leave(exit, result, span);
        let packet = self.compute(Op::Catch(handler), &[], span);
        self.handler(packet, rules, exit, span);
    }

    fn choice(&mut self, alternatives: &[Exp], exit: Exit, span: Span) {
        let count = Atom::Int(alternatives.len() as i32);
        let chosen = self.compute(Op::Primitive(Keyword::Choice.symbol()), &[count], span);
        let targets: Vec<_> = alternatives.iter().map(|_| self.supply.label()).collect();
        let otherwise = targets[targets.len() - 1];
        let switch =
            Switch { kind: SwitchKind::Int, first: 1, targets: targets.clone(), otherwise, clauses: None };
        self.emit(Op::Switch(Box::new(switch)), &[chosen], &[], span);
        for (alternative, label) in alternatives.iter().zip(targets) {
            self.reach(label, span);
            self.deliver(alternative, exit);
        }
    }

    /// `fn () => body`.
    fn thunk(&mut self, name: Symbol, body: &Exp, span: Span) -> Atom {
        let lambda =
            self.lambda(name, LambdaKind::Local, 1, span, |this, _| this.deliver(body, Exit::Return));
        self.closure(lambda)
    }

    fn wish(&mut self, function: &str, strength: Option<&Exp>, body: &Exp, span: Span) -> Atom {
        let mut arguments: Atoms = strength.iter().map(|strength| self.value(strength)).collect();
        let keyword = if function.starts_with("Live") { Keyword::Always } else { Keyword::Prefer };
        arguments.push(self.thunk(keyword.symbol(), body, span));
        self.call_library(function, &arguments, span)
    }

    /// A word literal whose type is written takes that type's width.
    fn typed_literal(&mut self, literal: &Literal, name: Symbol, span: Span) -> Atom {
        let value = self.literal(literal);
        let symbols = &self.shared.program.symbols;
        let text = self.text(name);
        let is_word = matches!(self.shared.program.constants.as_scalar(value), Some(Constant::Word(_)));
        let is_library = self.scope.get(Kind::Structure, symbols.root(name)).is_none();
        match text.strip_suffix(".word") {
            Some(structure @ ("Word8" | "Word64" | "LargeWord" | "SysWord")) if is_word && is_library => {
                self.call_library(&format!("{structure}.fromLarge"), &[value], span)
            }
            _ => value,
        }
    }

    /// Calls `Structure.member`, whatever the user has bound to that name.
    fn call_library(&mut self, function: &str, arguments: &[Atom], span: Span) -> Atom {
        let name = self.intern(function);
        let member = self.shared.program.symbols.split(name).and_then(|(structure, member)| {
            let Entity::Structure(structure) = self.in_library(Kind::Structure, structure)? else {
                return None;
            };
            structure.get(Kind::Value, member).cloned()
        });
        let Some(Entity::Value(value)) = member else {
            return self.error(span, format!("the library has no `{function}`"), "this needs it");
        };
        let callee = self.value_of(&value, name, span);
        self.compute(Op::Call, &[&[callee], arguments].concat(), span)
    }
}
