//! The expressions that keywords make.

use super::{Layout, STEP, hanging};
use crate::document::{Doc, docs, line, newline, space};
use dml_compiler::tree::{Kind, Node};

impl<'t> Layout<'t> {
    pub(super) fn control(&mut self, node: Node<'t>) -> Doc<'t> {
        let doc = match node.kind() {
            Kind::Sequence => self.steps(node),
            Kind::If => self.conditional(node),
            Kind::Case => self.case(node),
            Kind::Fn => self.rules_after_keyword(node.child(0)),
            Kind::Handle => {
                docs![self.node(node.child(0)), line(), self.rules_after_keyword(node.last())].group()
            }
            Kind::While | Kind::Prefer => {
                let elements = node.elements();
                let head = self.spaced(&elements[..elements.len() - 1]);
                hanging(head, self.node(node.last()), STEP)
            }
            Kind::Choice => {
                let alternatives = Doc::join(self.led_by_separators(node), &line());
                docs![self.first_token(node), space(), alternatives.indent(bar_column("choice"))].group()
            }
            _ => self.spaced(&node.elements()),
        };
        doc.align()
    }

    fn steps(&mut self, sequence: Node<'t>) -> Doc<'t> {
        let mut parts = Vec::new();
        for step in sequence.children() {
            if !parts.is_empty() {
                parts.extend([self.token_before(step), self.break_before(step.tokens().start)]);
            }
            parts.push(self.node(step));
        }
        Doc::sequence(parts)
    }

    /// On one line; or else a line for each arm; or else, if some arm is too long for that, two.
    fn conditional(&mut self, mut node: Node<'t>) -> Doc<'t> {
        let mut arms = Vec::new();
        let mut opening = self.first_token(node);
        let otherwise = loop {
            let [condition, consequence, alternative] = [0, 1, 2].map(|position| node.child(position));
            let test =
                docs![opening, space(), self.node(condition).align(), line(), self.token_after(condition)];
            arms.push((test.group(), self.node(consequence)));
            opening = self.token_before(alternative);
            if alternative.kind() != Kind::If || self.comments.has_leading(alternative.tokens().start) {
                break self.node(alternative);
            }
            opening = docs![opening, space(), self.first_token(alternative)];
            node = alternative;
        };
        let separator = if arms.len() == 1 { line() } else { newline() };
        let (mut compact, mut spread, mut widest) = (Vec::new(), Vec::new(), 0);
        for (test, consequence) in arms {
            let arm = docs![test.clone(), space(), consequence.clone()];
            widest = widest.max(arm.width_before_remark().unwrap_or(arm.width()));
            compact.extend([arm, separator.clone()]);
            spread.extend([test, docs![newline(), consequence].indent(STEP), newline()]);
        }
        compact.push(hanging(opening.clone(), otherwise.clone(), STEP));
        spread.extend([opening, docs![newline(), otherwise].indent(STEP)]);
        Doc::either(widest, Doc::sequence(compact).group(), Doc::sequence(spread))
    }

    fn case(&mut self, node: Node<'t>) -> Doc<'t> {
        let (subject, rules) = (node.child(0), node.last());
        let head = docs![
            self.first_token(node),
            space(),
            self.node(subject).align(),
            space(),
            self.token_after(subject)
        ];
        let first = docs![line(), self.node(rules.child(0))].indent(STEP);
        docs![head, first, self.later_rules(rules)].group()
    }

    /// The rules of `fn` or `handle`, with the keyword.
    fn rules_after_keyword(&mut self, rules: Node<'t>) -> Doc<'t> {
        let (keyword, first) = (self.token_before(rules), rules.child(0));
        if rules.children().len() == 1 && !self.comments.has_leading(first.tokens().start) {
            let head = docs![keyword, space(), self.spaced(&first.elements()[..2])];
            let bare = hanging(head, self.node(first.last()), STEP);
            return self.commented(first, bare);
        }
        let column = bar_column(self.tree.token_text(rules.tokens().start - 1));
        let first = self.node(first).indent(column + STEP);
        docs![keyword, space(), first, self.later_rules(rules).indent(column)]
    }

    fn later_rules(&mut self, rules: Node<'t>) -> Doc<'t> {
        let later = rules.children().skip(1).map(|rule| {
            let bar = rule.tokens().start - 1;
            docs![self.break_before(bar), self.token(bar), space(), self.node(rule).indent(STEP)]
        });
        Doc::sequence(later.collect())
    }
}

/// A `|` stands under the keyword's last letter, so that what follows each lines up.
fn bar_column(keyword: &str) -> usize {
    keyword.len() - 1
}
