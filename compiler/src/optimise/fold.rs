//! What is known of each variable, and the steps that this settles.

use super::Template;
use crate::bytecode::{ArithOp, CompareOp, ConId, Constant, con};
use crate::ir::{
    Atom, Atoms, Constants, Data, Label, Lambda, Op, Shape, Step, Switch, SwitchKind, Test, Var,
};
use crate::symbol::{Field, Symbol};
use smallvec::smallvec;
use std::sync::Arc;

#[derive(Default)]
pub enum Fact {
    #[default]
    Unknown,
    Alias(Atom),
    Tuple(Atoms),
    Record(Shape, Box<[Atom]>),
    Con(ConId, Atoms),
    Function {
        arity: usize,
        template: Option<Arc<Template>>,
    },
    /// A function held back for its only call, and its size with those held back for it.
    Deferred(Box<Lambda>, usize),
}

#[derive(Default)]
pub struct Facts(Vec<Fact>);

/// The outermost part of a value.
enum Form<'a> {
    Scalar,
    Tuple(&'a [Atom]),
    Record(&'a [Field], &'a [Atom]),
    Con(ConId, &'a [Atom]),
}

impl Facts {
    pub fn get(&self, atom: Atom) -> &Fact {
        atom.var().and_then(|var| self.0.get(var.index())).unwrap_or(&Fact::Unknown)
    }

    /// Gives the fact that this one replaces.
    pub fn set(&mut self, var: Var, fact: Fact) -> Fact {
        if var.index() >= self.0.len() {
            self.0.resize_with(var.index() + 64, Fact::default);
        }
        std::mem::replace(&mut self.0[var.index()], fact)
    }

    pub fn alias(&mut self, vars: &[Var], values: &[Atom]) {
        vars.iter().zip(values).for_each(|(&var, &value)| drop(self.set(var, Fact::Alias(value))));
    }

    pub fn resolve(&self, atom: Atom) -> Atom {
        if let Fact::Alias(value) = self.get(atom) { *value } else { atom }
    }

    fn form<'a>(&'a self, atom: Atom, constants: &'a Constants) -> Option<Form<'a>> {
        Some(match (atom, self.get(atom), constants.data(atom)) {
            (Atom::Int(_), ..) | (.., Some(Data::Scalar(_))) => Form::Scalar,
            (Atom::Con(id), ..) => Form::Con(id, &[]),
            (_, Fact::Tuple(items), _) => Form::Tuple(items),
            (_, Fact::Record(shape, items), _) => Form::Record(shape, items),
            (_, Fact::Con(id, items), _) => Form::Con(*id, items),
            (.., Some(Data::Tuple(items))) => Form::Tuple(items),
            (.., Some(Data::Con(id, items))) => Form::Con(*id, items),
            _ => return None,
        })
    }

    /// The values of a step's outputs, if they are known. If not, the step may still be made simpler.
    pub fn fold(&mut self, step: &mut Step, constants: &mut Constants) -> Option<Atoms> {
        let first = *step.inputs.first()?;
        match (&step.op, self.form(first, constants)) {
            (Op::Arith(op), _) => {
                return arithmetic(*op, &step.inputs).map(|value| smallvec![Atom::Int(value)]);
            }
            (Op::Compare(op), _) => {
                return compare(*op, &step.inputs).map(|holds| smallvec![Atom::bool(holds)]);
            }
            (Op::Primitive(Symbol::NOT), _) => {
                return boolean(first).map(|value| smallvec![Atom::bool(!value)]);
            }
            (Op::Untuple, Some(Form::Tuple(items))) | (Op::Fields, Some(Form::Con(_, items))) => {
                return (items.len() == step.outputs.len()).then(|| items.into());
            }
            (Op::Select(Field::Number(number)), Some(Form::Tuple(items))) => {
                return items.get(*number as usize - 1).map(|&item| smallvec![item]);
            }
            (Op::Select(field), Some(Form::Record(shape, items))) => {
                return shape.iter().position(|it| it == field).map(|position| smallvec![items[position]]);
            }
            (Op::Argument, Some(Form::Con(_, [only]))) => return Some(smallvec![*only]),
            (Op::Argument, Some(Form::Con(_, items @ [_, ..]))) => {
                (step.op, step.inputs) = (Op::Tuple, items.into())
            }
            (&Op::ConstructFrom(id, fields), Some(Form::Tuple(items)))
                if items.len() == usize::from(fields) =>
            {
                (step.op, step.inputs) = (Op::Construct(id), items.into());
            }
            _ => {}
        }
        let (constructor, fact) = match &step.op {
            Op::Tuple => (None, Fact::Tuple(step.inputs.clone())),
            Op::Construct(id) => (Some(*id), Fact::Con(*id, step.inputs.clone())),
            Op::Record(shape) => {
                self.set(step.outputs[0], Fact::Record(shape.clone(), step.inputs[..].into()));
                return None;
            }
            _ => return None,
        };
        self.set(step.outputs[0], fact);
        let constant = constants.compound(constructor, &step.inputs)?;
        (!constants.is_large(constant)).then(|| smallvec![constant])
    }

    /// Whether a test is sure to hold, or sure not to.
    pub fn decide(&self, test: &Test, inputs: &[Atom], constants: &Constants) -> Option<bool> {
        match (test, self.form(inputs[0], constants)?) {
            (Test::Bool(expected), _) => boolean(inputs[0]).map(|value| value == *expected),
            (Test::Compare(op, expected), _) => compare(*op, inputs).map(|holds| holds == *expected),
            (Test::Con(wanted), form) => Some(matches!(form, Form::Con(id, _) if id == *wanted)),
            (Test::Literal(wanted), _) => Some(inputs[0] == *wanted),
            (Test::Tuple(count), form) => {
                Some(matches!(form, Form::Tuple(items) if items.len() == usize::from(*count)))
            }
            (Test::Record { shape: wanted, flexible }, Form::Record(shape, _)) => Some(
                wanted.iter().all(|field| shape.contains(field))
                    && (*flexible || wanted.len() == shape.len()),
            ),
            _ => None,
        }
    }

    pub fn select(&self, switch: &Switch, subject: Atom, constants: &Constants) -> Option<Label> {
        let key = match (switch.kind, self.form(subject, constants)?, subject, constants.as_scalar(subject)) {
            (SwitchKind::Con, Form::Con(id, _), ..) => i64::from(id),
            (SwitchKind::Int, _, Atom::Int(value), _) => i64::from(value),
            (SwitchKind::Char, .., Some(Constant::Char(byte))) => i64::from(*byte),
            _ => return Some(switch.otherwise),
        };
        let target =
            usize::try_from(key - i64::from(switch.first)).ok().and_then(|index| switch.targets.get(index));
        Some(target.copied().unwrap_or(switch.otherwise))
    }
}

fn boolean(atom: Atom) -> Option<bool> {
    match atom {
        Atom::Con(con::TRUE) => Some(true),
        Atom::Con(con::FALSE) => Some(false),
        _ => None,
    }
}

fn arithmetic(op: ArithOp, inputs: &[Atom]) -> Option<i32> {
    let [Atom::Int(left), Atom::Int(right)] = *inputs else { return None };
    match op {
        ArithOp::Add => left.checked_add(right),
        ArithOp::Sub => left.checked_sub(right),
        ArithOp::Mul => left.checked_mul(right),
        // With a positive divisor, Euclid's rounding is SML's.
        ArithOp::Div if right > 0 => Some(left.div_euclid(right)),
        ArithOp::Mod if right > 0 => Some(left.rem_euclid(right)),
        _ => None,
    }
}

fn compare(op: CompareOp, inputs: &[Atom]) -> Option<bool> {
    let order = match (op, inputs[0], inputs[1]) {
        (_, Atom::Int(left), Atom::Int(right)) => left.cmp(&right),
        (CompareOp::Eq | CompareOp::Ne, Atom::Con(left), Atom::Con(right)) => left.cmp(&right),
        _ => return None,
    };
    Some(match op {
        CompareOp::Eq => order.is_eq(),
        CompareOp::Ne => order.is_ne(),
        CompareOp::Lt => order.is_lt(),
        CompareOp::Le => order.is_le(),
        CompareOp::Gt => order.is_gt(),
        CompareOp::Ge => order.is_ge(),
    })
}
