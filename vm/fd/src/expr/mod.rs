//! Expressions over variables, and their translation to constraints.
//!
//! A Boolean is the integer 0 or 1, so a comparison can be added up, and `Eq` compares Booleans too. A variable
//! that is used as a Boolean must be over 0 and 1. Every operation is total. Every helper variable is a function
//! of the expression's variables, and which helpers are made depends on the expression alone.
//!
//! ```
//! use dml_fd::{Store, expr::{Comparison, Exprs}};
//!
//! let (mut store, mut exprs) = (Store::default(), Exprs::default());
//! let x = store.new_var(-9, 9)?;
//! let (operand, goal) = (exprs.var(x), exprs.constant(49));
//! let square = exprs.mul(operand, operand);
//! let root = exprs.compare(square, Comparison::Eq, goal);
//! exprs.post(&mut store, root)?;
//! store.propagate()?;
//! assert_eq!(store.values(x).collect::<Vec<_>>(), [-7, 7]);
//! # Ok::<(), dml_fd::Halt>(())
//! ```

mod flatten;
mod least;
mod lower;

use crate::Var;

/// A node of an [`Exprs`], valid until that is cleared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub fn holds(self, a: i64, b: i64) -> bool {
        match self {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
    }

    fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    fn swapped(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            symmetric => symmetric,
        }
    }
}

/// Operands are always older than the node.
#[derive(Clone, Copy)]
enum Kind {
    Constant(i64),
    Var(Var),
    Add(Expr, Expr),
    Sub(Expr, Expr),
    Scale(Expr, i64),
    Not(Expr),
    Mul(Expr, Expr),
    /// The divisor is never 0.
    Div(Expr, Expr),
    /// The divisor is never 0.
    Mod(Expr, Expr),
    Abs(Expr),
    Min(Expr, Expr),
    Max(Expr, Expr),
    /// The items are `Exprs::items[start..end]`. Out of range it gives the first.
    Index {
        index: Expr,
        start: u32,
        end: u32,
    },
    Compare(Expr, Comparison, Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    /// The variable that equals it, once there is one.
    var: Option<Var>,
    /// The node whose sum first took in this one's terms.
    flattened_for: Option<Expr>,
    /// How many operands are this node, up to 255.
    uses: u8,
    /// How many terms it has as a sum, up to 255.
    terms: u8,
    /// Whether it was posted as false, and as true.
    posted: [bool; 2],
    /// It is used as an index, so holes matter.
    indexes: bool,
    /// See `least`.
    may_be_least: bool,
}

/// An arena of expressions. It remembers what it has made in a store, so [`clear`](Exprs::clear) it before
/// using it with another store, and after an undo or a failure.
#[derive(Clone, Default)]
pub struct Exprs {
    nodes: Vec<Node>,
    items: Vec<Expr>,
    buffers: lower::Buffers,
}

impl Exprs {
    /// Forgets all expressions and keeps the memory.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.items.clear();
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0 as usize]
    }

    fn node_mut(&mut self, expr: Expr) -> &mut Node {
        &mut self.nodes[expr.0 as usize]
    }

    fn push(&mut self, kind: Kind, operands: &[Expr]) -> Expr {
        let mut terms = 0u8;
        for &operand in operands {
            let node = self.node_mut(operand);
            node.uses = node.uses.saturating_add(1);
            terms = terms.saturating_add(node.terms);
        }
        if !matches!(kind, Kind::Add(..) | Kind::Sub(..) | Kind::Scale(..)) {
            terms = 1;
        }
        let var = if let Kind::Var(var) = kind { Some(var) } else { None };
        self.nodes.push(Node {
            kind,
            var,
            flattened_for: None,
            uses: 0,
            terms,
            posted: [false; 2],
            indexes: false,
            may_be_least: false,
        });
        Expr(self.nodes.len() as u32 - 1)
    }

    /// The value of an expression that has folded to a constant.
    pub fn as_constant(&self, expr: Expr) -> Option<i64> {
        if let Kind::Constant(value) = self.node(expr).kind { Some(value) } else { None }
    }

    fn is_boolean(&self, expr: Expr) -> bool {
        use Kind::{And, Compare, Constant, Not, Or};
        matches!(self.node(expr).kind, Constant(0 | 1) | Not(_) | Compare(..) | And(..) | Or(..))
    }

    /// Computes `fold` now if both operands are constants and the result fits.
    fn binary(&mut self, a: Expr, b: Expr, kind: Kind, fold: impl Fn(i64, i64) -> Option<i64>) -> Expr {
        match self.as_constant(a).zip(self.as_constant(b)).and_then(|(a, b)| fold(a, b)) {
            Some(value) => self.constant(value),
            None => self.push(kind, &[a, b]),
        }
    }

    pub fn constant(&mut self, value: i64) -> Expr {
        self.push(Kind::Constant(value), &[])
    }

    pub fn boolean(&mut self, value: bool) -> Expr {
        self.constant(value.into())
    }

    pub fn var(&mut self, var: Var) -> Expr {
        self.push(Kind::Var(var), &[])
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(a, b, Kind::Add(a, b), i64::checked_add)
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(a, b, Kind::Sub(a, b), i64::checked_sub)
    }

    pub fn neg(&mut self, a: Expr) -> Expr {
        self.scale(a, -1)
    }

    fn scale(&mut self, a: Expr, factor: i64) -> Expr {
        match self.as_constant(a).and_then(|value| value.checked_mul(factor)) {
            Some(value) => self.constant(value),
            None if factor == 1 => a,
            None => self.push(Kind::Scale(a, factor), &[a]),
        }
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Expr {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(factor), _) => self.scale(b, factor),
            (_, Some(factor)) => self.scale(a, factor),
            _ => self.product_of_least(a, b).unwrap_or_else(|| self.push(Kind::Mul(a, b), &[a, b])),
        }
    }

    /// `divisor`, or 1 where that is 0.
    fn nonzero(&mut self, divisor: Expr) -> Expr {
        let zero = self.constant(0);
        let is_zero = self.compare(divisor, Comparison::Eq, zero);
        self.add(divisor, is_zero)
    }

    /// Rounds down. A divisor of 0 counts as 1.
    pub fn div(&mut self, a: Expr, b: Expr) -> Expr {
        if let Some(quotient) = self.quotient_of_least(a, b) {
            return quotient;
        }
        let b = self.nonzero(b);
        self.binary(a, b, Kind::Div(a, b), |a, b| {
            Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)))
        })
    }

    /// Has the divisor's sign. A divisor of 0 counts as 1.
    pub fn modulo(&mut self, a: Expr, b: Expr) -> Expr {
        if let Some(remainder) = self.remainder_of_least(a, b) {
            return remainder;
        }
        let b = self.nonzero(b);
        let adjust = |rest: i64, b: i64| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest };
        self.binary(a, b, Kind::Mod(a, b), |a, b| Some(adjust(a.checked_rem(b)?, b)))
    }

    pub fn abs(&mut self, a: Expr) -> Expr {
        match self.as_constant(a).and_then(i64::checked_abs) {
            Some(value) => self.constant(value),
            None => self.abs_of_least(a).unwrap_or_else(|| self.push(Kind::Abs(a), &[a])),
        }
    }

    pub fn min(&mut self, a: Expr, b: Expr) -> Expr {
        self.extreme_of_least(a, b, Kind::Max)
            .unwrap_or_else(|| self.binary(a, b, Kind::Min(a, b), |a, b| Some(a.min(b))))
    }

    pub fn max(&mut self, a: Expr, b: Expr) -> Expr {
        self.extreme_of_least(a, b, Kind::Min)
            .unwrap_or_else(|| self.binary(a, b, Kind::Max(a, b), |a, b| Some(a.max(b))))
    }

    /// The item at `index`, from 0. Out of range it is the first item, or 0 if there is none.
    pub fn index(&mut self, index: Expr, items: &[Expr]) -> Expr {
        match (items, self.as_constant(index)) {
            ([], _) => self.constant(0),
            (&[only], _) => only,
            (_, Some(at)) => *usize::try_from(at).ok().and_then(|at| items.get(at)).unwrap_or(&items[0]),
            _ => {
                let start = self.items.len() as u32;
                self.items.extend(items);
                let node = self.node_mut(index);
                (node.uses, node.indexes) = (node.uses.saturating_add(1), true);
                self.push(Kind::Index { index, start, end: self.items.len() as u32 }, items)
            }
        }
    }

    pub fn if_then_else(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        if let Some(truth) = self.as_constant(condition) {
            return if truth != 0 { then } else { otherwise };
        }
        let constants = (self.as_constant(then), self.as_constant(otherwise));
        if then == otherwise {
            then
        } else if self.is_boolean(then) && self.is_boolean(otherwise) {
            self.choose_boolean(condition, then, otherwise)
        } else if let (Some(a), Some(b)) = constants
            && let Some(step) = a.checked_sub(b)
        {
            let gain = self.scale(condition, step);
            self.add(gain, otherwise)
        } else {
            self.index(condition, &[otherwise, then])
        }
    }

    fn choose_boolean(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match (self.as_constant(then), self.as_constant(otherwise)) {
            (_, Some(0)) => self.and(condition, then),
            (Some(1), _) => self.or(condition, otherwise),
            (then_value, otherwise_value) => {
                let unless = self.not(condition);
                if then_value.is_some() {
                    return self.and(unless, otherwise);
                }
                let when_true = self.or(unless, then);
                if otherwise_value.is_some() {
                    return when_true;
                }
                let when_false = self.or(condition, otherwise);
                self.and(when_true, when_false)
            }
        }
    }

    pub fn compare(&mut self, a: Expr, comparison: Comparison, b: Expr) -> Expr {
        use Comparison::{Le, Lt, Ne};
        match (self.node(a).kind, self.node(b).kind) {
            (Kind::Constant(a), Kind::Constant(b)) => self.boolean(comparison.holds(a, b)),
            (Kind::Constant(_), _) => self.compare(b, comparison.swapped(), a),
            (Kind::Abs(inner), Kind::Constant(limit @ 0..)) if matches!(comparison, Ne | Lt | Le) => {
                let opposite = self.constant(-limit);
                let above = self.push(Kind::Compare(inner, comparison, b), &[inner, b]);
                let below = self.push(Kind::Compare(opposite, comparison, inner), &[opposite, inner]);
                self.and(above, below)
            }
            (_, Kind::Constant(value)) if self.is_boolean(a) => {
                match (comparison.holds(0, value), comparison.holds(1, value)) {
                    (false, true) => a,
                    (true, false) => self.not(a),
                    (always, _) => self.boolean(always),
                }
            }
            _ => self.push(Kind::Compare(a, comparison, b), &[a, b]),
        }
    }

    pub fn not(&mut self, a: Expr) -> Expr {
        match self.node(a).kind {
            Kind::Constant(value) => self.boolean(value == 0),
            Kind::Not(inner) => inner,
            _ => self.push(Kind::Not(a), &[a]),
        }
    }

    pub fn and(&mut self, a: Expr, b: Expr) -> Expr {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(0), _) | (None, Some(1)) => a,
            (Some(_), _) | (_, Some(0)) => b,
            _ => self.push(Kind::And(a, b), &[a, b]),
        }
    }

    pub fn or(&mut self, a: Expr, b: Expr) -> Expr {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(1), _) | (None, Some(0)) => a,
            (Some(_), _) | (_, Some(1)) => b,
            _ => self.push(Kind::Or(a, b), &[a, b]),
        }
    }
}
