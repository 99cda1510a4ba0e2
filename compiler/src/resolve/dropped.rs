//! The warning for a comparison whose result nothing uses, which in a model is a missing `tell`.

use super::Resolver;
use super::fixity::Item;
use super::scope::{Builtin, Entity, Kind, Value};
use crate::syntax::ast::{Exp, ExpKind};
use crate::{Diagnostic, Dialect};

/// The library's functions that drop the results of their first argument.
const DROPPERS: [&str; 8] = [
    "app",
    "List.app",
    "ListPair.app",
    "Vector.app",
    "Vector.appi",
    "Array.app",
    "Array.appi",
    "ListPair.appEq",
];

impl Resolver<'_, '_> {
    /// The value of this expression is thrown away. Plain SML has no `tell`, and gets no warning.
    pub(super) fn check_dropped(&mut self, exp: &Exp) {
        if self.origin.dialect == Dialect::Sml || self.origin.is_library {
            return;
        }
        let mut results = vec![exp];
        while let Some(result) = results.pop() {
            match &result.kind {
                ExpKind::Sequence(items) => results.extend(items.last()),
                ExpKind::Let(_, body) => results.push(body),
                ExpKind::If(parts) => results.extend(&parts[1..]),
                ExpKind::Case(_, rules) => results.extend(rules.iter().map(|rule| &rule.body)),
                ExpKind::Choice(alternatives) => results.extend(alternatives),
                _ if self.is_comparison(result) => {
                    let warning = Diagnostic::warning("the result of this comparison is thrown away")
                        .with_label(result.span, "this constrains nothing")
                        .with_help("write `tell` before it to make it a constraint");
                    self.report(warning);
                }
                _ => {}
            }
        }
    }

    /// For `app (fn x => x > 0) xs`.
    pub(super) fn check_dropping_call(&mut self, callee: &Exp, arguments: &[Exp]) {
        if let (ExpKind::Name { symbol, .. }, [Exp { kind: ExpKind::Fn(rules), .. }, ..]) =
            (&callee.kind, arguments)
            && DROPPERS.contains(&&*self.text(*symbol))
            && self.scope.get(Kind::Value, *symbol).is_none()
        {
            rules.iter().for_each(|rule| self.check_dropped(&rule.body));
        }
    }

    /// A comparison, or several that `andalso` or `orelse` join.
    fn is_comparison(&self, exp: &Exp) -> bool {
        match &exp.kind {
            ExpKind::Andalso(items) | ExpKind::Orelse(items) => {
                items.iter().all(|item| self.is_comparison(item))
            }
            ExpKind::Flat(items) => {
                let operators =
                    items.iter().rev().filter_map(|item| Some((self.infix(item)?.0, item.bare_name()?)));
                let weakest = operators.min_by_key(|&(level, _)| level);
                let meaning = weakest.and_then(|(_, name)| self.declared(Kind::Value, name));
                matches!(meaning, Some(Entity::Value(Value::Builtin(Builtin::Compare(_)))))
            }
            _ => false,
        }
    }
}
