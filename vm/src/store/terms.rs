//! Making terms.

use super::Store;
use crate::heap::{Kind, Object};
use crate::term::{HEIGHT_BITS, MAY_BE_REAL, Op, Sort, height, operands};
use crate::value::Value;

impl Store {
    pub(crate) fn new_term(&mut self, op: Op, sort: Sort, parts: &[Value]) -> Value {
        let term = self.heap.allocate_blank(Kind::Term, op as u32 | (sort as u32) << 8, 1 + parts.len());
        (1..).zip(parts).for_each(|(index, &part)| term.init(index, part));
        let tallest = parts.iter().map(|&part| height(part)).max().unwrap_or(0);
        term.init(0, Value::count((tallest + 1).min((1 << HEIGHT_BITS) - 1)));
        self.renew_identity(term);
        if op != Op::Same && (sort == Sort::Real || operands(term).any(|part| self.may_be_real(part))) {
            term.set_tag(term.tag() | MAY_BE_REAL);
        }
        term.value()
    }

    pub(crate) fn renew_identity(&mut self, term: Object) {
        term.init(0, Value::count((self.serial() as usize) << HEIGHT_BITS | height(term.value())));
    }

    pub(crate) fn select_term(&mut self, index: Value, items: &[Value]) -> Value {
        let items: Vec<Value> = items.iter().map(|&item| self.deref(item)).collect();
        let sort = match items.iter().fold(Sort::Unknown, |sort, &item| sort.either(self.sort(item))) {
            // The real solver cannot choose among values, so that is done by cases.
            Sort::Real | Sort::Unknown => Sort::Tree,
            sort => sort,
        };
        let items = self.new_vector(&items);
        self.new_term(Op::Select, sort, &[index, items])
    }

    pub(crate) fn not_term(&mut self, truth: Value) -> Value {
        match (truth.as_bool(), truth.as_kind(Kind::Term)) {
            (Some(truth), _) => Value::bool(!truth),
            (_, Some(term)) if Op::of(term) == Op::Not => term.get(1),
            _ => self.new_term(Op::Not, Sort::Boolean, &[truth]),
        }
    }

    pub(crate) fn and_term(&mut self, left: Value, right: Value) -> Value {
        self.junction(Op::And, Value::TRUE, left, right)
    }

    pub(crate) fn or_term(&mut self, left: Value, right: Value) -> Value {
        self.junction(Op::Or, Value::FALSE, left, right)
    }

    fn junction(&mut self, op: Op, neutral: Value, left: Value, right: Value) -> Value {
        if left == neutral || left == right || (right != neutral && !right.is_open()) {
            right
        } else if right == neutral || !left.is_open() {
            left
        } else {
            self.new_term(op, Sort::Boolean, &[left, right])
        }
    }

    /// `if condition then yes else no`
    pub(crate) fn if_term(&mut self, condition: Value, yes: Value, no: Value) -> Value {
        if yes == no {
            return yes;
        }
        let sort = Some(self.sort(yes).either(self.sort(no)))
            .filter(|&sort| sort != Sort::Unknown)
            .unwrap_or(Sort::Tree);
        match (yes.as_bool(), no.as_bool()) {
            _ if sort != Sort::Boolean => {}
            (Some(true), _) => return self.or_term(condition, no),
            (_, Some(false)) => return self.and_term(condition, yes),
            (None, None) => {}
            (Some(false), _) | (_, Some(true)) => {
                let opposite = self.not_term(condition);
                return self.if_term(opposite, no, yes);
            }
        }
        self.new_term(Op::If, sort, &[condition, yes, no])
    }

    pub(crate) fn number_equation(&mut self, left: Value, right: Value) -> Value {
        let is_outside =
            self.domain_of(left).zip(right.as_small()).is_some_and(|((all, var), at)| !all.contains(var, at));
        let is_outside = is_outside && !(self.is_wishing() && left.is_open());
        if is_outside || !(left.is_open() || right.is_open()) {
            return Value::bool(!is_outside && left == right);
        }
        self.new_term(Op::Eq, Sort::Boolean, &[left, right])
    }
}
