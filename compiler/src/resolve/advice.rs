//! Messages for unbound names, and warnings for the usual slips.

use super::Resolver;
use super::scope::{Entity, Kind, Parameters};
use crate::symbol::Symbol;
use crate::syntax::MOST_ERRORS;
use crate::syntax::ast::{Exp, ExpKind, Name};
use crate::syntax::token::Keyword;
use crate::{Diagnostic, Dialect};

/// What people who come from other languages write.
const FOREIGN: &[(&str, &str)] = &[
    ("&&", "write `andalso`"),
    ("||", "write `orelse`"),
    ("or", "write `orelse`"),
    ("!=", "write `<>`"),
    ("/=", "write `<>`"),
    ("=<", "write `<=`"),
    ("%", "write `mod`"),
    ("++", "write `@` to join lists, and `^` to join strings"),
    ("+.", "`+` adds reals too"),
    ("True", "write `true`"),
    ("False", "write `false`"),
    ("elif", "write `else if`"),
    ("match", "write `case e of pattern => result`"),
    ("return", "a function's result is the value of its body"),
    ("==", "write `=` to compare; `==` unifies, in a .dml file"),
    ("<-", "write `:=` to assign; `<-` binds a logic variable, in a .dml file"),
];

impl Resolver<'_, '_> {
    pub(super) fn report_unbound(&mut self, kind: Kind, name: Name) {
        if self.shared.error_count >= MOST_ERRORS {
            return;
        }
        let text = self.text(name.symbol);
        let error = match self.shared.program.symbols.split(name.symbol) {
            None => self.unbound_name(kind, name),
            Some((path, last)) => {
                let path_text = self.text(path);
                let Some(structure) = self.find_structure(path) else {
                    let span =
                        crate::bytecode::Span { end: name.span.start + path_text.len() as u32, ..name.span };
                    return self.report_unbound(Kind::Structure, Name { symbol: path, span });
                };
                if structure.is_unknown {
                    return;
                }
                let members = structure.entries().iter().filter(|(_, entity)| entity.kind() == kind);
                let members = members.map(|(member, _)| self.text(*member).to_string()).collect();
                let mut error = Diagnostic::error(format!("unbound {} `{text}`", kind.word()))
                    .with_label(name.span, format!("`{path_text}` has no `{}`", self.text(last)));
                error.help =
                    nearest(&self.text(last), members).map(|it| format!("did you mean `{path_text}.{it}`?"));
                error
            }
        };
        self.report(error);
    }

    fn unbound_name(&mut self, kind: Kind, name: Name) -> Diagnostic {
        let text = self.text(name.symbol);
        if let Some(file) =
            self.shared.host.library_file(&text).filter(|it| self.shared.open_files.contains(&it.name))
        {
            return Diagnostic::error(format!(
                "`{text}` is needed while {} is still being compiled",
                file.name
            ))
            .with_label(name.span, "this closes a cycle")
            .with_help(format!("the open files are {}", self.shared.open_files.join(", ")));
        }
        let mut error = Diagnostic::error(format!("unbound {} `{text}`", kind.word()))
            .with_label(name.span, "not declared before this point");
        error.help = self.explain_unbound(kind, name.symbol).or_else(|| {
            let initial = self.shared.initial.common.entries().iter().map(|(name, entity)| (*name, entity));
            let visible =
                initial.chain(self.scope.visible_since(0)).filter(|(_, entity)| entity.kind() == kind);
            let visible: Vec<_> = visible.map(|(name, _)| self.text(name).to_string()).collect();
            let mut candidates = self.shared.host.library_names();
            candidates.retain(|name| kind == Kind::Value || name.starts_with(char::is_uppercase));
            candidates.extend(visible);
            nearest(&text, candidates).map(|name| format!("did you mean `{name}`?"))
        });
        error
    }

    fn explain_unbound(&mut self, kind: Kind, name: Symbol) -> Option<String> {
        let text = self.text(name);
        let kinds = [Kind::Value, Kind::Structure, Kind::Signature, Kind::Functor];
        if let Some(other) =
            kinds.into_iter().find(|&other| other != kind && self.find(other, name).is_some())
        {
            let word = if other == Kind::Value { "value" } else { other.word() };
            return Some(format!("`{text}` is a {word}"));
        }
        if kind != Kind::Value {
            return None;
        }
        if let Some((_, advice)) = FOREIGN.iter().find(|(word, _)| **word == *text) {
            return Some((*advice).to_owned());
        }
        if self.origin.dialect == Dialect::Sml && (name.0 as usize) < Keyword::ALL.len() {
            return Some(format!("`{text}` is DML; this file is plain SML, because of its extension"));
        }
        if let Some((operator, sign)) = text.split_at_checked(text.len() - 1)
            && matches!(sign, "-" | "~" | "!")
            && (super::is_standard_infix(operator) || matches!(operator, "!" | "~"))
        {
            let sign = if sign == "-" { "~" } else { sign };
            return Some(format!("symbols that touch are one name; write `{operator} {sign}`"));
        }
        let has_it =
            |entity: &Entity| matches!(entity, Entity::Structure(it) if it.get(kind, name).is_some());
        let owner = self.scope.visible_since(0).filter(|(_, entity)| has_it(entity)).last().map(|(it, _)| it);
        let owner = owner.or_else(|| {
            let usual = ["List", "String", "Int", "Math", "Real", "Char", "Option"].map(|it| self.intern(it));
            usual.into_iter().find(|&it| self.find(Kind::Structure, it).as_ref().is_some_and(has_it))
        });
        owner.map(|owner| format!("did you mean `{}.{text}`?", self.text(owner)))
    }

    /// Warns of `f (a, b)` for `f a b`, and of the reverse.
    pub(super) fn check_call(&mut self, callee: &Exp, parameters: &Parameters, arguments: &[Exp]) {
        let ExpKind::Name { symbol, .. } = callee.kind else { return };
        let (count, width) = (parameters.widths.len(), parameters.widths[0]);
        let has_catch_all = count == 1 && parameters.worker.is_some();
        let letters = |count: usize| (b'a'..=b'z').take(count).map(|letter| char::from(letter).to_string());
        let (takes, usage) = match arguments {
            [Exp { kind: ExpKind::Tuple(items), .. }]
                if count > 1 && items.len() == count && parameters.starts_plain =>
            {
                (
                    format!("{count} curried arguments, not a tuple"),
                    letters(count).collect::<Vec<_>>().join(" "),
                )
            }
            [Exp { kind: ExpKind::Literal(_) | ExpKind::List(_) | ExpKind::Fn(_), .. }, ..]
                if width > 1 && !has_catch_all =>
            {
                (
                    format!("a tuple of {width}"),
                    format!("({})", letters(width).collect::<Vec<_>>().join(", ")),
                )
            }
            _ => return,
        };
        let name = self.text(symbol);
        let warning = Diagnostic::warning(format!("`{name}` takes {takes}"))
            .with_label(arguments[0].span, "all of this is its first argument")
            .with_help(format!("call it as `{name} {usage}`"));
        self.report(warning);
    }

    /// Warns of `f -1`, where `f` is a function.
    pub(super) fn check_subtraction(&mut self, left: &Exp, minus: &Exp, right: &Exp) {
        let ExpKind::Name { symbol, .. } = left.kind else { return };
        let is_function =
            |entity: &Entity| matches!(entity, Entity::Value(super::scope::Value::Variable(_, Some(_))));
        if minus.span.end == right.span.start
            && self.find(Kind::Value, symbol).as_ref().is_some_and(is_function)
        {
            let warning =
                Diagnostic::warning(format!("this subtracts from the function `{}`", self.text(symbol)))
                    .with_label(minus.span.to(right.span), "`-` always takes two operands")
                    .with_help("a negative number is written with `~`, as in `~1`");
            self.report(warning);
        }
    }
}

/// The candidate that is fewest slips away, if that is few; the last among equals.
pub fn nearest(name: &str, candidates: Vec<String>) -> Option<String> {
    let tolerance = (name.len() / 3).min(3);
    let lowered = name.to_lowercase();
    let near =
        candidates.into_iter().rev().filter(|it| it != name && it.len().abs_diff(name.len()) <= tolerance);
    let scored =
        near.filter(|it| it.len() < 100).map(|it| (strsim::osa_distance(&lowered, &it.to_lowercase()), it));
    scored
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, it)| it)
}
