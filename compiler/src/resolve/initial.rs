//! The names that every file starts with.

use super::scope::{Builtin, Constructor, Entity, Namespace, Value};
use crate::Dialect;
use crate::bytecode::{ArithOp, BUILTIN_CONSTRUCTORS, CompareOp, ConId, con};
use crate::symbol::{Symbol, Symbols};
use crate::syntax::ast::Fixity;
use std::ops::RangeInclusive;
use std::sync::Arc;

const INFIXES: &[(Fixity, &[&str])] = &[
    (Fixity::Left(7), &["*", "/", "div", "mod"]),
    (Fixity::Left(6), &["+", "-", "^"]),
    (Fixity::Right(5), &["::", "@"]),
    (Fixity::Left(4), &["=", "<>", "<", "<=", ">", ">="]),
    (Fixity::Left(3), &[":=", "o"]),
    (Fixity::Left(0), &["before"]),
];

const DML_OPERATORS: &[(&str, Fixity)] = &[("<-", Fixity::Left(3)), ("==", Fixity::Left(4))];

const BUILTINS: &[(&str, Builtin)] = &[
    ("+", Builtin::Arith(ArithOp::Add)),
    ("-", Builtin::Arith(ArithOp::Sub)),
    ("*", Builtin::Arith(ArithOp::Mul)),
    ("div", Builtin::Arith(ArithOp::Div)),
    ("mod", Builtin::Arith(ArithOp::Mod)),
    ("/", Builtin::Arith(ArithOp::Divide)),
    ("=", Builtin::Compare(CompareOp::Eq)),
    ("<>", Builtin::Compare(CompareOp::Ne)),
    ("<", Builtin::Compare(CompareOp::Lt)),
    ("<=", Builtin::Compare(CompareOp::Le)),
    (">", Builtin::Compare(CompareOp::Gt)),
    (">=", Builtin::Compare(CompareOp::Ge)),
    ("o", Builtin::Compose),
    ("before", Builtin::Before),
    ("ignore", Builtin::Ignore),
    ("use", Builtin::Use),
];

const PRIMITIVES: &[(&str, usize)] = &[("!", 1), (":=", 2), ("~", 1), ("abs", 1), ("not", 1)];

const DATATYPES: &[(&str, RangeInclusive<ConId>)] = &[
    ("bool", con::FALSE..=con::TRUE),
    ("list", con::NIL..=con::CONS),
    ("option", con::NONE..=con::SOME),
    ("order", con::LESS..=con::GREATER),
];

pub struct Initial {
    pub common: Namespace,
    /// What DML has besides.
    pub dml: Namespace,
}

pub fn is_standard_infix(name: &str) -> bool {
    standard_fixity(name, Dialect::Dml) != Fixity::Nonfix
}

/// The fixity of a name that the program has declared none for.
pub fn standard_fixity(name: &str, dialect: Dialect) -> Fixity {
    let common = INFIXES.iter().find(|(_, names)| names.contains(&name)).map(|(fixity, _)| *fixity);
    let added = DML_OPERATORS.iter().find(|(text, _)| *text == name && dialect == Dialect::Dml);
    common.or(added.map(|(_, fixity)| *fixity)).unwrap_or(Fixity::Nonfix)
}

impl Initial {
    pub fn new(symbols: &mut Symbols) -> Initial {
        let builtin = |builtin| Entity::Value(Value::Builtin(builtin));
        let mut common = constructors(con::FALSE..=con::UNIFY, DATATYPES, symbols);
        let status = [("status", con::FAILED..=con::ALTERNATIVES)];
        let others = constructors(con::SITUATED..=BUILTIN_CONSTRUCTORS.len() as ConId - 1, &status, symbols);
        common.insert(symbols.intern("Builtin"), Entity::Structure(Arc::new(others)));
        let reference = Value::Constructor(Constructor::Ref);
        common.insert(Symbol::REF, Entity::Type(Arc::new([(Symbol::REF, reference.clone())])));
        common.insert(Symbol::REF, Entity::Value(reference));
        for &(fixity, names) in INFIXES {
            names.iter().for_each(|name| common.insert(symbols.intern(name), Entity::Fixity(fixity)));
        }
        for &(name, meaning) in BUILTINS {
            common.insert(symbols.intern(name), builtin(meaning));
        }
        for &(name, arity) in PRIMITIVES {
            let name = symbols.intern(name);
            common.insert(name, builtin(Builtin::Primitive(name, arity)));
        }
        let mut dml = Namespace::default();
        for &(name, fixity) in DML_OPERATORS {
            let name = symbols.intern(name);
            dml.insert(name, Entity::Fixity(fixity));
            dml.insert(name, builtin(Builtin::Primitive(name, 2)));
        }
        Initial { common, dml }
    }
}

fn constructors(
    ids: RangeInclusive<ConId>,
    datatypes: &[(&str, RangeInclusive<ConId>)],
    symbols: &mut Symbols,
) -> Namespace {
    let constructor = |id: ConId, symbols: &mut Symbols| {
        let (name, fields) = BUILTIN_CONSTRUCTORS[id as usize];
        (symbols.intern(name), Value::Constructor(Constructor::Static { id, fields }))
    };
    let values = ids.map(|id| constructor(id, symbols));
    let mut namespace: Namespace = values.map(|(name, value)| (name, Entity::Value(value))).collect();
    for (name, ids) in datatypes {
        let variants = ids.clone().map(|id| constructor(id, symbols)).collect();
        namespace.insert(symbols.intern(name), Entity::Type(variants));
    }
    namespace
}
