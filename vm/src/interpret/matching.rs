//! A match waits only while the store leaves the choice of clause open.

use crate::code::flow;
use crate::heap::Kind;
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::store::Verdict;
use crate::value::Value;
use dml_compiler::bytecode::{Instr, Label, MatchTable, Pattern};

impl Machine {
    /// The instruction needs `open`. If the clause is decided without it, every value of it leads
    /// to that clause, so the instruction goes on as if it were a value that matches nothing.
    pub(super) fn match_without(
        &mut self,
        open: Value,
        instr: &Instr,
        table: Option<&MatchTable>,
    ) -> Outcome<Option<Label>> {
        if open != Value::IRRELEVANT {
            let Some(table) = table else { return Err(Stop::Wait(open)) };
            let mut needed = self.undecided_in(table);
            if !needed.is_empty() || self.is_merged_part(open, table) {
                needed.push(open);
                return Err(if self.is_telling() { Stop::Wait(open) } else { self.wait_for_any(&needed) });
            }
        }
        flow::writes(instr).for_each(|register| self.core.set(register, Value::IRRELEVANT));
        Ok(flow::otherwise(instr))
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
        while let Some((subject, pattern)) = work.pop() {
            let subject = self.deref(subject);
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
