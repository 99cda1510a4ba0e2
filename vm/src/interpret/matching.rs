//! A match waits only while the store leaves the choice of clause open.

use super::Interpreter;
use crate::ask::Verdict;
use crate::code::flow;
use crate::heap::Kind;
use crate::outcome::{Outcome, Stop};
use crate::term::Sort;
use crate::value::Value;
use dml_compiler::bytecode::{ConId, Constant, Instr, Label, MatchTable, Pattern};

impl Interpreter {
    /// The instruction needs `open`. If the clause is decided without it, every value of it leads
    /// to that clause, so the instruction goes on as if it were a value that matches nothing.
    pub(super) fn match_without(
        &mut self,
        open: Value,
        instr: &Instr,
        table: Option<&MatchTable>,
    ) -> Outcome<Option<Label>> {
        if open != Value::IRRELEVANT {
            let Some(table) = table else { return self.test_without(open, instr) };
            let mut needed = self.undecided_in(table);
            if !needed.is_empty() || self.is_merged_part(open, table) {
                needed.push(open);
                return Err(if self.is_telling() { Stop::Wait(open) } else { self.wait_for_any(&needed) });
            }
        }
        flow::writes(instr).for_each(|register| self.core.set(register, Value::IRRELEVANT));
        Ok(flow::otherwise(instr))
    }

    /// A match that tests one place has no table. What is known of the value may still rule the test out.
    fn test_without(&mut self, open: Value, instr: &Instr) -> Outcome<Option<Label>> {
        if self.is_plain(open) || self.is_telling() {
            return Err(Stop::Wait(open));
        }
        let constructor = |id: ConId| {
            let has_fields = self.program.constructors[id as usize].fields > 0;
            Pattern::Con(id, has_fields.then(|| Box::new(Pattern::Any)))
        };
        let taken = |targets: &[Label], otherwise: Label| {
            (0..targets.len() as u32).filter(|&at| targets[at as usize] != otherwise).collect::<Vec<_>>()
        };
        let (src, patterns): (_, Vec<Pattern>) = match *instr {
            Instr::TestCon { src, con, .. } => (src, vec![constructor(con)]),
            Instr::TestTuple { src, count, .. } => {
                (src, vec![Pattern::Tuple(vec![Pattern::Any; count.into()])])
            }
            Instr::TestRecord { src, shape, flexible, .. } => {
                let labels = self.program.shapes.labels(self.program.compiled_shapes[shape as usize]);
                let fields = labels.iter().map(|label| (label.clone(), Pattern::Any)).collect();
                (src, vec![Pattern::Record(fields, flexible)])
            }
            Instr::SwitchCon { src, first, ref targets, otherwise } => {
                (src, taken(targets, otherwise).into_iter().map(|at| constructor(first + at)).collect())
            }
            Instr::SwitchInt { src, chars, first, ref targets, otherwise } => {
                let literal = |at: u32| match i64::from(first) + i64::from(at) {
                    code if chars => Pattern::Literal(Constant::Char(code as u8)),
                    number => Pattern::Literal(Constant::Int(number.into())),
                };
                (src, taken(targets, otherwise).into_iter().map(literal).collect())
            }
            _ => return Err(Stop::Wait(open)),
        };
        let subject = self.core.get(src);
        if patterns.iter().any(|pattern| self.try_clause(vec![(subject, pattern)]).is_some()) {
            return Err(self.wait_for_any(&[open]));
        }
        Ok(flow::otherwise(instr))
    }

    /// False if what is known of an open value rules out a tuple, a record or an applied constructor.
    fn may_have_shape(&mut self, open: Value, pattern: &Pattern) -> bool {
        if let Some(options) = self.options_of(open) {
            let may_match =
                |option: Value| option.is_open() || self.try_clause(vec![(option, pattern)]).is_some();
            return options.into_iter().any(may_match);
        }
        let Some(known) = self.features(open) else {
            return matches!(self.sort(open), Sort::Tree | Sort::Unknown);
        };
        let (labels, flexible): (Vec<String>, _) = match pattern {
            Pattern::Tuple(items) => ((1..=items.len()).map(|number| number.to_string()).collect(), false),
            Pattern::Record(fields, flexible) => {
                (fields.iter().map(|field| field.0.clone()).collect(), *flexible)
            }
            _ => return false,
        };
        let others = known.fields.iter().filter(|field| !labels.contains(&field.0)).count();
        if flexible {
            known.width.is_none_or(|width| labels.len() + others <= width)
        } else {
            others == 0 && known.width.is_none_or(|width| width == labels.len())
        }
    }

    /// Under `tell`, a part that was taken out by cases is a new term. The table cannot speak for it, since
    /// the subject may be decided first.
    fn is_merged_part(&self, open: Value, table: &MatchTable) -> bool {
        let subjects = || table.subjects.iter().map(|&register| self.core.get(register)).collect::<Vec<_>>();
        self.telling.is_some() && !self.any_part(&subjects(), |part| part == open)
    }

    /// What the first clause that may match still depends on.
    fn undecided_in(&mut self, table: &MatchTable) -> Vec<Value> {
        for clause in &table.clauses {
            let subjects = table.subjects.iter().map(|&register| self.core.get(register));
            if let Some(needed) = self.try_clause(subjects.zip(clause).collect()) {
                return needed;
            }
        }
        Vec::new()
    }

    /// `None` if the clause cannot match.
    fn try_clause(&mut self, mut work: Vec<(Value, &Pattern)>) -> Option<Vec<Value>> {
        let (mut needed, mut literals) = (Vec::new(), Vec::new());
        let mut at_open: Vec<(Value, &Pattern)> = Vec::new();
        while let Some((subject, pattern)) = work.pop() {
            let subject = self.deref(subject);
            if subject.is_open() {
                let has_parts =
                    matches!(pattern, Pattern::Tuple(_) | Pattern::Record(..) | Pattern::Con(_, Some(_)));
                if at_open.iter().any(|&(other, earlier)| other == subject && !overlap(earlier, pattern))
                    || has_parts && !self.may_have_shape(subject, pattern)
                {
                    return None;
                }
                at_open.push((subject, pattern));
            }
            match pattern {
                Pattern::Any => {}
                Pattern::Literal(literal) => literals.push((subject, self.constant(literal))),
                Pattern::Con(constructor, None) => literals.push((subject, Value::nullary(*constructor))),
                // The caller adds the variable that it met.
                Pattern::Opaque => needed.push(subject),
                Pattern::Record(fields, flexible) => {
                    match self.has_labels(subject, fields.iter().map(|field| field.0.as_str()), *flexible) {
                        Some(false) => return None,
                        Some(true) => {}
                        None => needed.push(subject),
                    }
                    work.extend(
                        fields
                            .iter()
                            .filter_map(|(label, inner)| Some((self.feature(subject, label)?, inner))),
                    );
                }
                _ if subject.is_open() => needed.push(subject),
                Pattern::Tuple(items) if items.is_empty() => literals.push((subject, Value::UNIT)),
                Pattern::Tuple(items) => {
                    let tuple = subject.as_kind(Kind::Tuple).filter(|tuple| tuple.len() == items.len())?;
                    work.extend(tuple.fields().zip(items));
                }
                Pattern::Con(constructor, Some(inner)) => {
                    let applied =
                        subject.as_object().filter(|_| subject.constructor() == Some(*constructor))?;
                    work.push((self.argument(applied), inner));
                }
            }
        }
        match self.entails(&literals) {
            Verdict::Differ => return None,
            Verdict::Equal => {}
            Verdict::Open(variables) => needed.extend(variables),
        }
        Some(needed)
    }
}

/// False if no value matches both. The table's patterns are shallow, so this may recurse.
fn overlap(left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Any | Pattern::Opaque, _) | (_, Pattern::Any | Pattern::Opaque) => true,
        (Pattern::Literal(left), Pattern::Literal(right)) => left == right,
        (Pattern::Con(left, left_inner), Pattern::Con(right, right_inner)) => {
            left == right && left_inner.iter().zip(right_inner).all(|(left, right)| overlap(left, right))
        }
        (Pattern::Tuple(left), Pattern::Tuple(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| overlap(left, right))
        }
        (Pattern::Record(left, left_is_open), Pattern::Record(right, right_is_open)) => {
            let fits = |fields: &[(String, Pattern)], others: &[(String, Pattern)], is_open: bool| {
                fields.iter().all(|(label, inner)| {
                    others
                        .iter()
                        .find(|other| other.0 == *label)
                        .map_or(is_open, |other| overlap(inner, &other.1))
                })
            };
            fits(left, right, *right_is_open) && fits(right, left, *left_is_open)
        }
        (Pattern::Tuple(_), Pattern::Record(..)) | (Pattern::Record(..), Pattern::Tuple(_)) => true,
        _ => false,
    }
}
