//! Types and type constructors, in one arena.
//!
//! Variables have levels, as in Rémy's algorithm. An abbreviation stays unexpanded until unification needs
//! its meaning, so that messages use the program's own names.

mod equality;
mod scheme;
mod show;
mod unify;

pub use scheme::Renewal;
pub use show::Printer;
pub use unify::{Cause, Clash};

use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Field, Symbol};
use std::ops::Range;
use std::rc::Rc;

/// The most parts that a type may have. It bounds every walk over a type, and so the depth of recursion.
pub const LARGEST_TYPE: usize = 10_000;
/// The most parts that all of a program's types and modules may have together.
pub const MOST_PARTS: usize = 10_000_000;
/// The level of a variable that has been generalised.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

impl Ty {
    /// `_`, which agrees with every type.
    pub const DYNAMIC: Ty = Ty(0);
    pub const UNIT: Ty = Ty(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Con(u32);

/// In the order of [`field_order`].
pub type Fields = Rc<[(Field, Ty)]>;

#[derive(Clone)]
pub enum Term {
    Dynamic,
    Variable(Variable),
    Link(Ty),
    Applied(Con, Rc<[Ty]>),
    Record(Fields),
    Arrow(Ty, Ty),
}

/// Of a type, how far it admits `=`. Of a variable, how far its type must.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Equality {
    #[default]
    None,
    /// As `real` does: DML compares reals, and Standard ML does not.
    InDml,
    Full,
}

/// A set of the kinds of type that overloaded names range over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(u8);

impl Class {
    pub const NONE: Class = Class(0);
    pub const INT: Class = Class(1);
    pub const WORD: Class = Class(2);
    pub const REAL: Class = Class(4);
    pub const TEXT: Class = Class(8);
    /// A list, a vector or an array, of any items.
    pub const SEQUENCE: Class = Class(16);
    pub const WHOLE: Class = Class(Class::INT.0 | Class::WORD.0);
    pub const NUMBER: Class = Class(Class::WHOLE.0 | Class::REAL.0);
    pub const ORDERED: Class = Class(Class::NUMBER.0 | Class::TEXT.0);

    /// The type variables that stand for the classes, in the library and in messages.
    pub const NAMES: [(Class, &str); 5] = [
        (Class::WORD, "'word"),
        (Class::WHOLE, "'whole"),
        (Class::NUMBER, "'number"),
        (Class::ORDERED, "'ordered"),
        (Class::SEQUENCE, "'sequence"),
    ];

    pub fn meet(self, other: Class) -> Class {
        Class(self.0 & other.0)
    }
}

#[derive(Clone, Default)]
pub struct Variable {
    level: u32,
    /// How many type constructors there were at its birth, if later ones must stay out of it.
    horizon: Option<Con>,
    pub equality: Equality,
    pub class: Option<Class>,
    /// It is a record with at least these.
    pub fields: Option<Fields>,
    /// In Standard ML the record's labels must become known, and be the same in each instance.
    spine: Option<u32>,
    pub name: Option<Symbol>,
    /// The program wrote it, so it stands for any type and must not be bound.
    is_rigid: bool,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Rc<str>,
    /// Generic variables.
    pub parameters: Rc<[Ty]>,
    /// The meaning of an abbreviation, or of a signature's type once that is known.
    pub definition: Option<Ty>,
    /// The program wrote the definition under this name, so the name is worth showing.
    pub is_abbreviation: bool,
    pub equality: Equality,
    /// Its values are compared by identity, whatever its arguments are.
    pub has_identity: bool,
    pub class: Class,
    unit: u32,
}

/// The type constructors that one phrase made. Library files that were read meanwhile have other units.
#[derive(Clone)]
pub struct Era {
    constructors: Range<Con>,
    unit: u32,
}

/// What is known of the labels of a record that is written with `...` or `#`.
enum Spine {
    Open(Span),
    Same(u32),
    Closed(Rc<[Field]>),
    /// The record is dynamic.
    Excused,
}

/// A walk met more than [`LARGEST_TYPE`] parts.
#[derive(Debug)]
pub struct TooLarge;

pub struct Store {
    terms: Vec<Term>,
    /// For each term, the phrase of the user's that made it or bound it.
    origins: Vec<Option<Span>>,
    constructors: Vec<Constructor>,
    spines: Vec<Spine>,
    settled_spines: usize,
    /// Variables of a class, which may need a default.
    overloaded: Vec<Ty>,
    steps_left: usize,
    other_parts: usize,
    pub context: Context,
}

/// What new terms take from the phrase being checked.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub level: u32,
    pub here: Option<Span>,
    /// 0 for the program, and another number for each library file.
    pub unit: u32,
    /// Standard ML's rules hold where DML's are looser.
    pub is_strict: bool,
}

pub fn field_order(field: Field) -> (bool, u32) {
    match field {
        Field::Number(number) => (false, number),
        Field::Name(name) => (true, name.0),
    }
}

pub fn find_field(fields: &[(Field, Ty)], label: Field) -> Option<Ty> {
    let position = fields.binary_search_by_key(&field_order(label), |(field, _)| field_order(*field));
    position.ok().map(|position| fields[position].1)
}

/// Whether these are the fields of a tuple of two or more.
pub fn is_tuple(fields: &[(Field, Ty)]) -> bool {
    fields.len() > 1 && fields.iter().zip(1..).all(|((field, _), position)| *field == Field::Number(position))
}

impl Store {
    pub fn new() -> Store {
        Store {
            terms: vec![Term::Dynamic, Term::Record(Rc::new([]))],
            origins: vec![None, None],
            constructors: Vec::new(),
            spines: Vec::new(),
            settled_spines: 0,
            overloaded: Vec::new(),
            steps_left: 0,
            other_parts: 0,
            context: Context::default(),
        }
    }

    /// Counts what is not a term, such as the members of a copied signature.
    pub fn charge(&mut self, parts: usize) {
        self.other_parts += parts;
    }

    pub fn is_exhausted(&self) -> bool {
        self.terms.len() + self.other_parts > MOST_PARTS
    }

    fn start_walk(&mut self) {
        self.steps_left = if self.is_exhausted() { 0 } else { LARGEST_TYPE };
    }

    fn step(&mut self) -> Result<(), TooLarge> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(TooLarge)?;
        Ok(())
    }

    fn add(&mut self, term: Term) -> Ty {
        self.terms.push(term);
        self.origins.push(self.context.here);
        Ty(self.terms.len() as u32 - 1)
    }

    pub fn term(&self, ty: Ty) -> &Term {
        &self.terms[ty.0 as usize]
    }

    fn link(&mut self, variable: Ty, target: Ty) {
        self.terms[variable.0 as usize] = Term::Link(target);
        self.origins[variable.0 as usize] = self.context.here;
    }

    /// Follows links, and shortens their chain. Each link takes the origin of the last, which decided it.
    pub fn resolve(&mut self, ty: Ty) -> Ty {
        let (mut end, mut last_link) = (ty, ty);
        while let Term::Link(next) = *self.term(end) {
            (last_link, end) = (end, next);
        }
        let mut current = ty;
        while let Term::Link(next) = *self.term(current) {
            self.terms[current.0 as usize] = Term::Link(end);
            self.origins[current.0 as usize] = self.origins[last_link.0 as usize];
            current = next;
        }
        end
    }

    /// The term past all links and abbreviations; dynamic if there are too many of those.
    pub fn meaning(&mut self, ty: Ty) -> Term {
        self.start_walk();
        self.unfold(ty).map_or(Term::Dynamic, |ty| self.term(ty).clone())
    }

    pub fn fresh(&mut self) -> Ty {
        self.variable(Variable::default())
    }

    fn variable(&mut self, variable: Variable) -> Ty {
        let horizon = self.context.is_strict.then(|| self.next_constructor());
        let is_overloaded = variable.class.is_some();
        let ty = self.add(Term::Variable(Variable { level: self.context.level, horizon, ..variable }));
        if is_overloaded {
            self.overloaded.push(ty);
        }
        ty
    }

    pub fn of_class(&mut self, class: Class) -> Ty {
        self.variable(Variable { class: Some(class), ..Variable::default() })
    }

    pub fn rigid(&mut self, name: Option<Symbol>, equality: Equality, class: Option<Class>) -> Ty {
        self.variable(Variable { name, equality, class, is_rigid: true, ..Variable::default() })
    }

    pub fn generic(&mut self, name: Symbol, equality: Equality, class: Option<Class>) -> Ty {
        self.add(Term::Variable(Variable {
            level: GENERIC,
            name: Some(name),
            equality,
            class,
            ..Variable::default()
        }))
    }

    /// Any record that has these fields.
    pub fn record_with(&mut self, fields: Vec<(Field, Ty)>) -> Ty {
        let spine = self.context.here.filter(|_| self.context.is_strict).map(|place| {
            self.spines.push(Spine::Open(place));
            self.spines.len() as u32 - 1
        });
        self.variable(Variable { fields: Some(sorted(fields)), spine, ..Variable::default() })
    }

    pub fn record(&mut self, fields: Vec<(Field, Ty)>) -> Ty {
        self.add(Term::Record(sorted(fields)))
    }

    pub fn tuple(&mut self, items: &[Ty]) -> Ty {
        self.add(Term::Record((1..).map(Field::Number).zip(items.iter().copied()).collect()))
    }

    pub fn arrow(&mut self, parameter: Ty, result: Ty) -> Ty {
        self.add(Term::Arrow(parameter, result))
    }

    pub fn applied(&mut self, con: Con, arguments: &[Ty]) -> Ty {
        self.add(Term::Applied(con, arguments.into()))
    }

    pub fn next_constructor(&self) -> Con {
        Con(self.constructors.len() as u32)
    }

    pub fn declare(&mut self, name: &str, parameters: Rc<[Ty]>, equality: Equality) -> Con {
        let con = self.next_constructor();
        self.constructors.push(Constructor {
            name: name.into(),
            parameters,
            definition: None,
            is_abbreviation: false,
            equality,
            has_identity: false,
            class: Class::NONE,
            unit: self.context.unit,
        });
        con
    }

    pub fn era_since(&self, first: Con) -> Era {
        Era { constructors: first..self.next_constructor(), unit: self.context.unit }
    }

    pub fn is_of(&self, con: Con, era: &Era) -> bool {
        era.constructors.contains(&con) && self[con].unit == era.unit
    }

    /// Names the type constructors that a structure made as they are named from outside it.
    pub fn qualify(&mut self, first: Con, structure: &str) {
        const LONGEST_NAME: usize = 60;
        let unit = self.context.unit;
        for constructor in &mut self.constructors[first.0 as usize..] {
            if constructor.unit == unit && constructor.name.len() < LONGEST_NAME {
                constructor.name = format!("{structure}.{}", constructor.name).into();
            }
        }
    }

    /// Messages show the meanings of these, whose names are in no scope.
    pub fn hide_abbreviations(&mut self, first: Con) {
        let unit = self.context.unit;
        for constructor in &mut self.constructors[first.0 as usize..] {
            constructor.is_abbreviation &= constructor.unit != unit;
        }
    }

    /// Makes one type constructor another name for a second, which takes as many arguments.
    pub fn identify(&mut self, con: Con, other: Con) {
        let parameters = self[con].parameters.clone();
        self[con].definition = Some(self.applied(other, &parameters));
    }

    /// The type constructor that this is just another name for, or else itself.
    pub fn original(&self, mut con: Con) -> Con {
        while let Some(Term::Applied(other, arguments)) = self[con].definition.map(|ty| self.term(ty))
            && *arguments == self[con].parameters
        {
            con = *other;
        }
        con
    }
}

/// A label that occurs twice is an error elsewhere, and counts once here.
fn sorted(mut fields: Vec<(Field, Ty)>) -> Fields {
    fields.sort_by_key(|(field, _)| field_order(*field));
    fields.dedup_by_key(|(field, _)| *field);
    fields.into()
}

impl std::ops::Index<Con> for Store {
    type Output = Constructor;

    fn index(&self, con: Con) -> &Constructor {
        &self.constructors[con.0 as usize]
    }
}

impl std::ops::IndexMut<Con> for Store {
    fn index_mut(&mut self, con: Con) -> &mut Constructor {
        &mut self.constructors[con.0 as usize]
    }
}
