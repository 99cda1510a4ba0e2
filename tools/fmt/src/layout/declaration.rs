//! Declarations, specifications and the blocks that hold them.

use super::{Layout, STEP, hanging};
use crate::document::{Doc, docs, empty_line, line, newline, nothing, space};
use dml_compiler::tree::{Element, Kind, Node};

/// The width of `fun `, which later clauses line up with.
const CLAUSE_INDENT: usize = 4;
/// A signature of one specification may stay on one line up to this width.
const SHORT_SIGNATURE: usize = 40;

/// One of the things that follow each other on lines of their own.
struct Entry<'t> {
    first_token: usize,
    doc: Doc<'t>,
    /// Its width on one line, if empty lines should set it apart when it takes more.
    prominence: usize,
}

impl<'t> Layout<'t> {
    /// A new line, or an empty one if the source has that.
    pub(super) fn break_before(&self, token: usize) -> Doc<'t> {
        if self.comments.has_empty_line_before(token) { empty_line() } else { newline() }
    }

    fn stack(&self, entries: Vec<Entry<'t>>) -> Doc<'t> {
        let mut parts = Vec::new();
        let mut previous = None;
        for Entry { first_token, doc, prominence } in entries {
            if let Some(previous) = previous.replace(prominence) {
                parts.push(self.break_before(first_token));
                parts.push(Doc::either(prominence.max(previous), nothing(), empty_line()));
            }
            parts.push(doc);
        }
        Doc::sequence(parts)
    }

    /// `Declarations`, or a whole `Program`. Outside expressions, long functions and modules stand apart.
    pub(super) fn run(&mut self, node: Node<'t>, is_spacious: bool) -> Doc<'t> {
        let flatten = |element| match element {
            Element::Node(inner) if inner.kind() == Kind::Declarations => inner.elements(),
            _ => vec![element],
        };
        let mut entries: Vec<Entry> = Vec::new();
        for element in node.elements().into_iter().flat_map(flatten) {
            let doc = self.element(element);
            match (element, entries.last_mut()) {
                (Element::Token(_), Some(last)) => last.doc = docs![last.doc.clone(), doc],
                (Element::Token(first_token), None) => {
                    entries.push(Entry { first_token, doc, prominence: 0 })
                }
                (Element::Node(phrase), _) => {
                    let is_prominent = matches!(phrase.kind(), Kind::Fun | Kind::Local | Kind::Abstype)
                        || matches!(phrase.kind(), Kind::Structure | Kind::Signature | Kind::Functor);
                    let prominence = if is_spacious && is_prominent { self.bare(phrase).width() } else { 0 };
                    entries.push(Entry { first_token: phrase.tokens().start, doc, prominence });
                }
            }
        }
        self.stack(entries)
    }

    /// A keyword and its bindings, each on a line of its own. What follows the last is left out.
    pub(super) fn bindings(&mut self, node: Node<'t>) -> Doc<'t> {
        let mut entries = Vec::new();
        let mut words = Vec::new();
        for element in node.elements() {
            match element {
                Element::Node(binding) if binding.kind() == Kind::Binding => {
                    let first_token =
                        if entries.is_empty() { node.tokens().start } else { binding.tokens().start - 1 };
                    let words = self.spaced(&std::mem::take(&mut words));
                    let bare = self.binding(binding, node.kind());
                    let prominence =
                        if node.kind() == Kind::Fun { bare.width().saturating_add(CLAUSE_INDENT) } else { 0 };
                    let doc = docs![words, space(), self.commented(binding, bare)];
                    entries.push(Entry { first_token, doc, prominence });
                }
                Element::Node(withtype) if withtype.kind() == Kind::Type => {
                    entries.push(Entry {
                        first_token: withtype.tokens().start,
                        doc: self.node(withtype),
                        prominence: 0,
                    });
                }
                _ => words.push(element),
            }
        }
        self.stack(entries)
    }

    fn binding(&mut self, binding: Node<'t>, declaration: Kind) -> Doc<'t> {
        let elements = binding.elements();
        match (declaration, binding.last().kind()) {
            (Kind::Fun, _) => self.clauses(binding),
            (Kind::Exception, Kind::Variant) => {
                let bare = self.definition(&binding.last().elements(), STEP);
                self.commented(binding.last(), bare)
            }
            (Kind::Datatype | Kind::Abstype, Kind::Variant) => {
                let count = binding.children_of(Kind::Variant).count();
                let (head, variants) = elements.split_at(elements.len() + 1 - 2 * count);
                let head = self.spaced(head);
                let first =
                    docs![line(), self.element(variants[0])].indent(if count == 1 { STEP } else { 2 * STEP });
                let others =
                    variants[1..].chunks(2).map(|variant| docs![line(), self.spaced(variant)]).collect();
                docs![head, first, Doc::sequence(others).indent(STEP)].group()
            }
            _ => self.definition(&elements, STEP),
        }
    }

    fn clauses(&mut self, function: Node<'t>) -> Doc<'t> {
        let indent = if function.children().len() == 1 { 0 } else { CLAUSE_INDENT };
        let mut parts = Vec::new();
        for clause in function.children() {
            if !parts.is_empty() {
                let bar = clause.tokens().start - 1;
                parts.push(docs![self.break_before(bar), self.token(bar), space()].indent(STEP));
            }
            let bare = self.clause(clause);
            parts.push(self.commented(clause, bare).indent(indent));
        }
        Doc::sequence(parts)
    }

    /// A head that is too long goes on further in than the body.
    fn clause(&mut self, clause: Node<'t>) -> Doc<'t> {
        let body = clause.last();
        let item = |part: Node<'t>| match part.kind() {
            Kind::Annotation => {
                let bare = docs![self.first_token(part), space(), self.node(part.child(0))];
                self.commented(part, bare)
            }
            _ => self.node(part),
        };
        let items = clause.children().take(clause.children().len() - 1).map(item).collect();
        let head = docs![Doc::fill(items), space(), self.token_before(body)].indent(2 * STEP);
        hanging(head, self.node(body), STEP)
    }

    /// A keyword and names, which run on over as many lines as they need.
    pub(super) fn listing(&mut self, node: Node<'t>) -> Doc<'t> {
        if node.kind() == Kind::Fixity {
            self.fixities.extend(node.children().map(|name| (name.symbol(), node.fixity())));
        }
        let items = node.elements()[1..].iter().map(|&element| self.element(element)).collect();
        docs![self.first_token(node), space(), Doc::fill(items).align()]
    }

    /// From `let`, `local`, `abstype`, `struct` or `sig` to `end`.
    pub(super) fn block(&mut self, node: Node<'t>) -> Doc<'t> {
        let (outer_fixities, is_in_expression) = (self.fixities.len(), node.kind() == Kind::Let);
        let (mut parts, sections) = match node.kind() {
            Kind::Abstype => {
                let head = self.bindings(node);
                (vec![head, newline(), self.token_before(node.last())], vec![node.last()])
            }
            _ => (vec![self.first_token(node)], node.children().collect()),
        };
        for section in sections {
            let content = match section.kind() {
                Kind::Declarations => self.run(section, !is_in_expression),
                _ => self.node(section),
            };
            let may_be_flat = match node.kind() {
                Kind::Sig => content.width() <= SHORT_SIGNATURE,
                _ => node.kind() == Kind::Struct && section.tokens().is_empty(),
            };
            let separator = if may_be_flat { line() } else { newline() };
            let closer = section.tokens().end;
            parts.push(docs![separator.clone(), content, self.closing_comments(closer)].indent(STEP));
            parts.extend([separator, self.closer(closer)]);
        }
        if matches!(node.kind(), Kind::Let | Kind::Struct) {
            self.fixities.truncate(outer_fixities);
        }
        Doc::sequence(parts).group().align()
    }

    pub(super) fn module_part(&mut self, node: Node<'t>) -> Doc<'t> {
        match node.kind() {
            Kind::Ascription => self.followed_by(self.first_token(node), node.child(0), STEP),
            Kind::Refined => {
                let signature = self.node(node.child(0));
                let realisations = node.children().skip(1).map(|it| docs![line(), self.node(it)]).collect();
                docs![signature, Doc::sequence(realisations).indent(STEP)].group().align()
            }
            Kind::Instance => {
                let (functor, argument) = (self.node(node.child(0)), self.node(node.last()));
                hanging(functor, argument, STEP).align()
            }
            _ => {
                let elements = node.elements();
                let content = match node.child(0).kind() {
                    Kind::Declarations => self.run(node.child(0), false),
                    _ => self.spaced(&elements[1..elements.len() - 1]),
                };
                docs![self.first_token(node), docs![content, self.token(node.tokens().end - 1)].align()]
            }
        }
    }
}
