//! Types as text.

use super::{Class, Con, Equality, Store, Term, Ty, Variable, is_tuple};
use dml_compiler::tree::{Field, Symbols};

/// Of a larger type, the rest is shown as `...`.
const MOST_PARTS_SHOWN: usize = 100;

/// How tightly a type's surroundings bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Anywhere,
    Parameter,
    Factor,
}

/// Shows the types of one message, in which each variable has one name.
pub struct Printer<'s> {
    store: &'s mut Store,
    symbols: &'s Symbols,
    names: Vec<(Ty, String)>,
    parts_left: usize,
}

impl<'s> Printer<'s> {
    pub fn new(store: &'s mut Store, symbols: &'s Symbols) -> Printer<'s> {
        Printer { store, symbols, names: Vec::new(), parts_left: 0 }
    }

    pub fn show(&mut self, ty: Ty) -> String {
        self.parts_left = MOST_PARTS_SHOWN;
        self.store.start_walk();
        self.reserve_names(ty);
        self.part(ty, Position::Anywhere)
    }

    /// As in a declaration: `'a tree`.
    pub fn show_head(&mut self, con: Con, name: &str) -> String {
        self.parts_left = MOST_PARTS_SHOWN;
        self.application(&self.store[con].parameters.clone(), name)
    }

    /// The program's own variables keep their names, so those are given out first.
    fn reserve_names(&mut self, ty: Ty) {
        let mut pending = vec![ty];
        for _ in 0..MOST_PARTS_SHOWN {
            let Some(ty) = pending.pop() else { break };
            let ty = self.store.resolve(ty);
            let term = self.store.term(ty).clone();
            if let Term::Variable(variable @ Variable { name: Some(_), .. }) = &term {
                self.name(ty, variable);
            }
            let _: Result<(), ()> = self.store.each_part(&term, |_, part| {
                pending.push(part);
                Ok(())
            });
        }
    }

    fn part(&mut self, ty: Ty, position: Position) -> String {
        let Some(parts_left) = self.parts_left.checked_sub(1) else { return String::from("...") };
        self.parts_left = parts_left;
        let ty = self.store.resolve(ty);
        let term = self.store.term(ty).clone();
        let (text, loosest) = match &term {
            Term::Dynamic | Term::Link(_) => return String::from("_"),
            Term::Variable(Variable { fields: Some(fields), .. }) => return self.record(fields, true),
            Term::Variable(variable) => return self.name(ty, variable),
            Term::Record(fields) if fields.is_empty() => return String::from("unit"),
            Term::Record(fields) if !is_tuple(fields) => return self.record(fields, false),
            Term::Applied(con, arguments) => {
                let meaning = self.store.expand(&term).ok().flatten();
                return match meaning.filter(|_| !self.is_worth_naming(*con)) {
                    Some(meaning) => self.part(meaning, position),
                    None => self.application(arguments, &self.store[*con].name.clone()),
                };
            }
            Term::Record(fields) => {
                let shown = fields.iter().take(self.parts_left + 1);
                let factors: Vec<_> = shown.map(|(_, item)| self.part(*item, Position::Factor)).collect();
                (factors.join(" * "), Position::Parameter)
            }
            Term::Arrow(parameter, result) => {
                let parameter = self.part(*parameter, Position::Parameter);
                (format!("{parameter} -> {}", self.part(*result, Position::Anywhere)), Position::Anywhere)
            }
        };
        if position > loosest { format!("({text})") } else { text }
    }

    /// `Int.int` only repeats `int`.
    fn is_worth_naming(&self, con: Con) -> bool {
        let last_part = |con: Con| self.store[con].name.rsplit('.').next();
        let original = self.store.original(con);
        self.store[con].is_abbreviation && (original == con || last_part(original) != last_part(con))
    }

    fn application(&mut self, arguments: &[Ty], name: &str) -> String {
        match arguments {
            [] => name.to_owned(),
            [only] => format!("{} {name}", self.part(*only, Position::Factor)),
            _ => {
                let arguments: Vec<_> =
                    arguments.iter().map(|&it| self.part(it, Position::Anywhere)).collect();
                format!("({}) {name}", arguments.join(", "))
            }
        }
    }

    fn record(&mut self, fields: &[(Field, Ty)], has_more: bool) -> String {
        let mut fields = fields.to_vec();
        self.symbols.sort_fields(&mut fields);
        fields.truncate(self.parts_left + 1);
        let mut field = |(label, ty)| {
            format!("{} : {}", self.symbols.field_text(label), self.part(ty, Position::Anywhere))
        };
        let mut shown: Vec<_> = fields.into_iter().map(&mut field).collect();
        shown.extend(has_more.then(|| String::from("...")));
        format!("{{{}}}", shown.join(", "))
    }

    fn name(&mut self, ty: Ty, variable: &Variable) -> String {
        if let Some((_, name)) = self.names.iter().find(|(known, _)| *known == ty) {
            return name.clone();
        }
        let of_class = Class::NAMES.iter().find(|(class, _)| Some(*class) == variable.class);
        let written = variable.name.map(|name| &**self.symbols.text(name));
        let quotes = if variable.equality == Equality::None { "'" } else { "''" };
        let candidate = |attempt: usize| match written.or(of_class.map(|(_, name)| *name)) {
            Some(name) if attempt == 0 => name.to_owned(),
            Some(name) => format!("{name}{}", attempt + 1),
            None if attempt < 26 => format!("{quotes}{}", char::from(b'a' + attempt as u8)),
            None => format!("{quotes}t{attempt}"),
        };
        let is_free = |name: &String| {
            self.names
                .iter()
                .all(|(_, taken)| taken.trim_start_matches('\'') != name.trim_start_matches('\''))
        };
        let name = (0..).map(candidate).find(is_free).unwrap_or_default();
        self.names.push((ty, name.clone()));
        name
    }
}
