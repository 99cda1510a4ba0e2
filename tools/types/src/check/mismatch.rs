//! Making two types agree, and saying why they do not.

use super::Checker;
use crate::store::{Cause, Clash, Class, Printer, Term, Ty};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::Span;

/// A phrase that is longer than this is not quoted in a label.
const LONGEST_QUOTATION: usize = 30;

/// The phrase that asks for a type.
#[derive(Clone, Copy)]
pub enum Reason {
    /// Nothing yet: the type is a fresh variable.
    None,
    /// A function, an operator or a keyword.
    Takes(Span),
    /// A phrase that must have the same type, such as an earlier branch.
    Like(Span),
    Annotation(Span),
    Specification(Span),
}

#[derive(Clone, Copy)]
pub struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

impl Expected {
    /// Another type for the same reason, such as that of one item.
    pub fn part(self, ty: Ty) -> Expected {
        Expected { ty, ..self }
    }
}

impl Checker<'_> {
    /// The expression at this place has the type `found`.
    pub(super) fn expect(&mut self, expected: Expected, found: Ty, place: Span) {
        self.at(place);
        if let Err(clash) = self.store.unify(expected.ty, found) {
            self.report_clash(expected, found, place, clash);
        }
    }

    /// The pattern at this place has the type `found`. Values flow into it, not out of it.
    pub(super) fn expect_pattern(&mut self, expected: Expected, found: Ty, place: Span) {
        self.at(place);
        if let Err(clash) = self.store.unify(found, expected.ty) {
            self.report_clash(expected, found, place, clash.reversed());
        }
    }

    pub(super) fn report_clash(&mut self, expected: Expected, found: Ty, place: Span, clash: Clash) {
        if !self.is_reporting() {
            self.locals.failures += 1;
            return;
        }
        if matches!(clash.cause, Cause::TooLarge) {
            return self.report_too_large(place);
        }
        let advice = self.advice(clash.cause);
        let subject = self.quotation(place);
        let asker = match expected.reason {
            Reason::None => None,
            Reason::Takes(asker) => Some((asker, format!("{} takes", self.quotation(asker)))),
            Reason::Like(asker) => Some((asker, format!("{} has type", self.quotation(asker)))),
            Reason::Annotation(asker) => Some((asker, String::from("this asks for"))),
            Reason::Specification(asker) => Some((asker, String::from("the signature asks for"))),
        };
        let asker = asker.filter(|(asker, _)| !self.sources[asker.source as usize].is_library);
        let mut printer = Printer::new(&mut self.store, &self.parsed.symbols);
        let (wanted, given) = (printer.show(expected.ty), printer.show(found));
        let message = match clash.cause {
            Cause::NoEquality(part) => {
                format!("values of type `{}` cannot be compared with `=`", printer.show(part))
            }
            _ => format!("expected `{wanted}`, but found `{given}`"),
        };
        let mut error = Diagnostic::error(message).with_label(place, format!("{subject} has type `{given}`"));
        if let Some((asker, words)) = asker {
            error = error.with_label(asker, format!("{words} `{wanted}`"));
        }
        for (origin, part) in clash.origins.into_iter().flatten() {
            let overlaps = |(other, _): &(Span, String)| {
                other.source == origin.source && other.start < origin.end && origin.start < other.end
            };
            if !error.labels.iter().any(overlaps) {
                error = error.with_label(origin, format!("`{}` comes from here", printer.show(part)));
            }
        }
        error.help = advice.or(match clash.cause {
            Cause::Differ(one, other) => {
                let (one, other) = (printer.show(one), printer.show(other));
                match one == other {
                    true => Some(format!("two different types have the name `{one}`")),
                    false => {
                        (one != wanted || other != given).then(|| format!("`{one}` and `{other}` differ"))
                    }
                }
            }
            Cause::Rigid(variable) => {
                Some(format!("`{}` stands for any type, not for one", printer.show(variable)))
            }
            Cause::Escapes(part) => Some(format!("`{}` would be used outside its scope", printer.show(part))),
            _ => None,
        });
        self.report(error);
    }

    /// What can be said of a clash without showing a type.
    fn advice(&mut self, cause: Cause) -> Option<String> {
        let advice = match cause {
            Cause::MissingField(label) => {
                return Some(format!(
                    "only one of them has the field `{}`",
                    self.parsed.symbols.field_text(label)
                ));
            }
            Cause::OtherLabels => {
                "in Standard ML this function takes records of one set of labels; in DML, any"
            }
            Cause::Circular => "the type would have to contain itself",
            Cause::NotInClass(Class::WORD) => "`'word` is a word of any width",
            Cause::NotInClass(Class::WHOLE) => "`'whole` is an integer or a word",
            Cause::NotInClass(Class::NUMBER) => "`'number` is an integer, a word or a real",
            Cause::NotInClass(Class::SEQUENCE) => "`'sequence` is a list, a vector or an array",
            Cause::NotInClass(_) => "`'ordered` is a number, a character or a string",
            Cause::Differ(one, other) if self.are_int_and(self.basics.bool, [one, other]) => {
                "a Boolean is not a number; `if b then 1 else 0` makes one of it"
            }
            Cause::Differ(one, other) if self.are_int_and(self.basics.real, [one, other]) => {
                "`real n` makes a real of an integer, and a real literal has a point, as in `1.0`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }

    fn are_int_and(&self, basic: Ty, types: [Ty; 2]) -> bool {
        let con = |ty| if let Term::Applied(con, _) = self.store.term(ty) { Some(*con) } else { None };
        [self.basics.int, basic].into_iter().all(|basic| types.map(con).contains(&con(basic)))
    }

    /// A short phrase in quotes, or else "this".
    pub(super) fn quotation(&self, place: Span) -> String {
        let text = &self.sources[place.source as usize].text[place.start as usize..place.end as usize];
        if text.len() > LONGEST_QUOTATION || text.contains('\n') {
            String::from("this")
        } else {
            format!("`{text}`")
        }
    }

    pub(super) fn show(&mut self, ty: Ty) -> String {
        Printer::new(&mut self.store, &self.parsed.symbols).show(ty)
    }
}
