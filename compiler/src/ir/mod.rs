//! The core language, between the resolver and the code generator.
//!
//! A function's body is a flat list of [`Step`]s in which every variable is set once. Labels take
//! parameters, and are reached only by jumps, never by falling in. Every jump goes forward, except to
//! a `Loop`; so each use of a variable comes after the step that sets it, and one sweep forward or
//! backward is enough for most passes.

mod code;
mod constants;

pub use code::{Code, Supply};
pub use constants::{ConstId, Constants, Data};

use crate::bytecode::{ArithOp, CompareOp, ConId, FunctionId, GlobalId, Pattern, Span, con};
use crate::symbol::{Field, Symbol};
use smallvec::SmallVec;
use std::sync::Arc;

/// Variables and labels are numbered from 0 in each unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Label {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operand. All but `Var` mean the same in every unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Int(i32),
    /// A constructor without an argument.
    Con(ConId),
    Const(ConstId),
    /// A compiled function that captures nothing.
    Function(FunctionId),
    Global(GlobalId),
    /// A library function that may not be compiled yet. The optimiser never sees one.
    Dormant(crate::dormant::DormantId),
}

impl Atom {
    pub const UNIT: Atom = Atom::Const(ConstId::UNIT);

    pub fn bool(value: bool) -> Atom {
        Atom::Con(if value { con::TRUE } else { con::FALSE })
    }

    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }
}

pub type Atoms = SmallVec<[Atom; 3]>;
pub type Vars = SmallVec<[Var; 4]>;
/// The sorted labels of a record.
pub type Shape = Arc<[Field]>;
/// The rows of a [`MatchTable`](crate::bytecode::MatchTable).
pub type Clauses = Arc<Vec<Vec<Pattern>>>;

#[derive(Clone, Debug)]
pub struct Step {
    pub op: Op,
    pub inputs: Atoms,
    pub outputs: Vars,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// Puts its input in a register. A large constant occurs nowhere else, so it is never copied.
    Load,
    Arith(ArithOp),
    Compare(CompareOp),
    Primitive(Symbol),
    Tuple,
    Record(Shape),
    Construct(ConId),
    /// With the number of fields.
    ConstructFrom(ConId, u16),
    NewException(Symbol),
    Packet,
    Select(Field),
    Untuple,
    Fields,
    Argument,
    /// The callee, then its argument or the items of its argument.
    Call,
    /// Functions that may call each other; the outputs are their variables.
    Functions(Vec<Lambda>),
    SetGlobal(GlobalId),
    /// Tells later units that the input is the value of this variable of the resolver's.
    Export(Var),

    /// The outputs are the parameters.
    Label(Label),
    /// A label that is also jumped to from below.
    Loop(Label),
    /// Where a handler starts; the output is the exception.
    Catch(Label),
    Jump(Label),
    /// Goes on if the test holds. With clauses, the inputs end with the subjects of the match.
    Test {
        test: Test,
        otherwise: Label,
        clauses: Option<Clauses>,
    },
    Switch(Box<Switch>),
    Return,
    Raise,
    Reraise,

    /// The steps up to the matching `EndTry` are handled at this label. None of them returns.
    Try(Label),
    EndTry,
    /// The steps up to the matching `EndInlined` stand for a call of this function.
    Inlined(Symbol),
    EndInlined,

    // Only after closure conversion:
    /// The input is the function's own closure.
    Captured(u16),
    Closure(FunctionId),
    Tie(u16),
    /// A call, whose first input is the callee unless that is known and needs no closure.
    Invoke {
        known: Option<FunctionId>,
        has_callee: bool,
        is_tail: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Bool(bool),
    /// The comparison of two inputs has this result.
    Compare(CompareOp, bool),
    Con(ConId),
    Literal(Atom),
    Tuple(u16),
    Record {
        shape: Shape,
        flexible: bool,
    },
    /// The second input is the generative exception.
    Exception,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SwitchKind {
    Con,
    Int,
    Char,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub kind: SwitchKind,
    pub first: i32,
    pub targets: Vec<Label>,
    pub otherwise: Label,
    pub clauses: Option<Clauses>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LambdaKind {
    /// Declared outside every expression, so what it names from around it can be global.
    TopLevel,
    Local,
    /// Made by the compiler, to use an operator, a constructor or a curried function as a value.
    Wrapper,
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Symbol,
    pub span: Span,
    pub kind: LambdaKind,
    /// Several parameters stand for a tuple.
    pub parameters: Vars,
    pub body: Vec<Step>,
}

impl Step {
    pub fn new(op: Op, inputs: &[Atom], outputs: &[Var], span: Span) -> Step {
        Step { op, inputs: Atoms::from_slice(inputs), outputs: Vars::from_slice(outputs), span }
    }

    pub fn input_vars(&self) -> impl Iterator<Item = Var> {
        self.inputs.iter().filter_map(|atom| atom.var())
    }
}

/// Visits the inputs of the steps, and of the functions inside them.
pub fn for_each_input(body: &mut [Step], visit: &mut impl FnMut(&mut Atom)) {
    for step in body {
        step.inputs.iter_mut().for_each(&mut *visit);
        if let Op::Functions(lambdas) = &mut step.op {
            lambdas.iter_mut().for_each(|lambda| for_each_input(&mut lambda.body, visit));
        }
    }
}

impl Op {
    /// Control never reaches the next step.
    pub fn is_terminator(&self) -> bool {
        matches!(self, Op::Jump(_) | Op::Switch(_) | Op::Return | Op::Raise | Op::Reraise)
            || matches!(self, Op::Invoke { is_tail: true, .. })
    }

    /// It cannot wait, raise or have an effect, so it may go if its outputs are not used.
    pub fn is_pure(&self) -> bool {
        matches!(self, Op::Load | Op::Tuple | Op::Record(_) | Op::Construct(_) | Op::NewException(_))
            || matches!(self, Op::Packet | Op::Fields | Op::Argument | Op::Primitive(Symbol::REF))
    }

    pub fn placed_label(&self) -> Option<Label> {
        match self {
            Op::Label(label) | Op::Loop(label) | Op::Catch(label) => Some(*label),
            _ => None,
        }
    }

    /// Visits the labels that control may go to from here.
    pub fn for_each_target(&self, mut visit: impl FnMut(Label)) {
        match self {
            Op::Jump(label) | Op::Try(label) | Op::Test { otherwise: label, .. } => visit(*label),
            Op::Switch(switch) => switch.targets.iter().chain([&switch.otherwise]).copied().for_each(visit),
            _ => {}
        }
    }

    /// Replaces every label, placed or targeted.
    pub fn map_labels(&mut self, mut map: impl FnMut(Label) -> Label) {
        match self {
            Op::Label(label) | Op::Loop(label) | Op::Catch(label) => *label = map(*label),
            Op::Jump(label) | Op::Try(label) | Op::Test { otherwise: label, .. } => *label = map(*label),
            Op::Switch(switch) => {
                switch
                    .targets
                    .iter_mut()
                    .chain([&mut switch.otherwise])
                    .for_each(|label| *label = map(*label));
            }
            _ => {}
        }
    }
}

impl Test {
    /// How many inputs it reads.
    pub fn operands(&self) -> usize {
        if matches!(self, Test::Compare(..) | Test::Exception) { 2 } else { 1 }
    }
}
