//! The style: how each kind of phrase is laid out.
//!
//! A comment at either end of a phrase stands outside the outermost phrase that ends there, so that it
//! breaks only the lines around that phrase and none inside it.

mod application;
mod declaration;
mod expression;

use crate::comments::Comments;
use crate::document::{Doc, Shape, docs, line, nothing, space};
use dml_compiler::Dialect;
use dml_compiler::tree::{Element, Fixity, Keyword, Kind, Node, Symbol, Tree};
use rustc_hash::FxHashMap;

/// One step of indentation.
const STEP: usize = 2;
/// Items that are all this short may share the lines of a broken list.
const SHORT_ITEM: usize = 24;

/// Tells a node from any other that may own comments.
type Identity = (usize, usize, u8);

struct Layout<'t> {
    tree: &'t Tree,
    dialect: Dialect,
    comments: Comments<'t>,
    /// For each token, the outermost node that starts with it, and that ends with it.
    starters: Vec<Option<Identity>>,
    enders: Vec<Option<Identity>>,
    /// A node may be part of several alternatives, and is laid out once.
    finished: FxHashMap<Identity, Doc<'t>>,
    /// The fixities that the file has declared, innermost last.
    fixities: Vec<(Symbol, Fixity)>,
}

pub fn program(tree: &Tree, dialect: Dialect) -> Doc<'_> {
    let (mut starters, mut enders) = (vec![None; tree.lexemes.len()], vec![None; tree.lexemes.len()]);
    for node in tree.nodes().filter(|node| !is_transparent(node.kind())) {
        starters[node.tokens().start] = Some(identity(node));
        enders[node.tokens().end - 1] = Some(identity(node));
    }
    let (finished, fixities) = Default::default();
    let mut layout =
        Layout { tree, dialect, comments: Comments::new(tree), starters, enders, finished, fixities };
    docs![layout.run(tree.root(), true), layout.closing_comments(tree.lexemes.len())]
}

fn identity(node: Node) -> Identity {
    (node.tokens().start, node.tokens().end, node.kind() as u8)
}

/// The parts of these are laid out by the phrase around them.
fn is_transparent(kind: Kind) -> bool {
    matches!(kind, Kind::Program | Kind::Declarations | Kind::Rules)
}

impl<'t> Layout<'t> {
    fn node(&mut self, node: Node<'t>) -> Doc<'t> {
        let bare = self.bare(node);
        self.commented(node, bare)
    }

    /// A node without the comments at its ends.
    fn bare(&mut self, node: Node<'t>) -> Doc<'t> {
        if let Some(doc) = self.finished.get(&identity(node)) {
            return doc.clone();
        }
        let doc = self.phrase(node);
        if node.children().len() > 0 {
            self.finished.insert(identity(node), doc.clone());
        }
        doc
    }

    fn commented(&self, node: Node, bare: Doc<'t>) -> Doc<'t> {
        let (first, last) = (node.tokens().start, node.tokens().end - 1);
        let owns = |owners: &[Option<Identity>], token: usize| {
            (owners[token] == Some(identity(node))).then_some(token)
        };
        self.with_comments(owns(&self.starters, first), bare, owns(&self.enders, last))
    }

    fn with_comments(&self, first: Option<usize>, bare: Doc<'t>, last: Option<usize>) -> Doc<'t> {
        let heading = first.and_then(|token| self.comments.heading(token));
        let inline = first.and_then(|token| self.comments.inline(token));
        match (heading, inline, last.and_then(|token| self.comments.remark(token))) {
            (None, None, None) => bare,
            (heading, inline, remark) => {
                Doc::sequence([heading, inline, Some(bare), remark].into_iter().flatten().collect())
            }
        }
    }

    fn token(&self, token: usize) -> Doc<'t> {
        let text = self.tree.token_text(token);
        let bare = Doc::new(if text.contains('\n') { Shape::Gapped(text) } else { Shape::Text(text) });
        let unowned = |owners: &[Option<Identity>]| owners[token].is_none().then_some(token);
        self.with_comments(unowned(&self.starters), bare, unowned(&self.enders))
    }

    fn first_token(&self, node: Node) -> Doc<'t> {
        self.token(node.tokens().start)
    }

    fn token_before(&self, node: Node) -> Doc<'t> {
        self.token(node.tokens().start - 1)
    }

    fn token_after(&self, node: Node) -> Doc<'t> {
        self.token(node.tokens().end)
    }

    fn element(&mut self, element: Element<'t>) -> Doc<'t> {
        match element {
            Element::Token(token) => self.token(token),
            Element::Node(node) => self.node(node),
        }
    }

    fn spaced(&mut self, elements: &[Element<'t>]) -> Doc<'t> {
        Doc::join(elements.iter().map(|&element| self.element(element)).collect(), &space())
    }

    /// The node's children, each but the first after its separator and a space.
    fn led_by_separators(&mut self, node: Node<'t>) -> Vec<Doc<'t>> {
        let item = |(index, child)| match index {
            0 => self.node(child),
            _ => docs![self.token_before(child), space(), self.node(child).align()],
        };
        node.children().enumerate().map(item).collect()
    }

    fn phrase(&mut self, node: Node<'t>) -> Doc<'t> {
        match node.kind() {
            Kind::Literal | Kind::Wildcard | Kind::TypeVariable => self.first_token(node),
            Kind::Name | Kind::Label if node.tokens().len() == 1 => self.first_token(node),
            Kind::Selector | Kind::Tellfeature => docs![self.first_token(node), self.node(node.child(0))],
            Kind::Parameters if node.tokens().len() == 1 => self.node(node.child(0)),
            Kind::Parentheses | Kind::List | Kind::Record | Kind::Parameters => self.bracketed(node),
            Kind::Field | Kind::Rule | Kind::Realisation | Kind::Variant => {
                self.definition(&node.elements(), STEP).align()
            }
            Kind::Annotation => hanging(self.first_token(node), self.node(node.child(0)), STEP),
            Kind::Typed | Kind::Ascribed => self.spaced(&node.elements()).align(),
            Kind::Flat => self.flat(node),
            Kind::Layered | Kind::Product => Doc::fill(self.led_by_separators(node)).align(),
            Kind::Andalso | Kind::Orelse | Kind::Arrow => {
                Doc::join(self.led_by_separators(node), &line()).group().align()
            }
            Kind::Open | Kind::Include | Kind::Sharing | Kind::Fixity => self.listing(node),
            Kind::Val | Kind::Fun | Kind::Type | Kind::Datatype | Kind::Exception => self.bindings(node),
            Kind::Structure | Kind::Signature | Kind::Functor => self.bindings(node),
            Kind::Let | Kind::Local | Kind::Abstype | Kind::Struct | Kind::Sig => self.block(node),
            Kind::Argument | Kind::Ascription | Kind::Refined | Kind::Instance => self.module_part(node),
            Kind::Name | Kind::Label | Kind::Applied | Kind::Primitive => self.spaced(&node.elements()),
            _ => self.control(node),
        }
    }

    /// Words, and a last phrase that goes on the next line if it does not fit after them.
    fn definition(&mut self, elements: &[Element<'t>], indent: usize) -> Doc<'t> {
        match elements {
            [head @ .., Element::Token(_), Element::Node(body)] if !head.is_empty() => {
                let head = self.spaced(&elements[..elements.len() - 1]);
                self.followed_by(head, *body, indent)
            }
            _ => self.spaced(elements),
        }
    }

    /// `struct` and `sig` are not indented under their heads.
    fn followed_by(&mut self, head: Doc<'t>, body: Node<'t>, indent: usize) -> Doc<'t> {
        let doc = self.node(body);
        let is_block =
            doc.is_multiline() && (body.starts_with(Keyword::Struct) || body.starts_with(Keyword::Sig));
        hanging(head, doc, if is_block { 0 } else { indent })
    }

    /// Items under the first: one to a line, or as many as fit if all are short and plain.
    fn bracketed(&mut self, node: Node<'t>) -> Doc<'t> {
        let elements = node.elements();
        let mut items: Vec<Doc<'t>> = Vec::new();
        for &element in &elements[1..elements.len() - 1] {
            let doc = self.element(element);
            let is_comma =
                matches!(element, Element::Token(it) if self.tree.keyword(it) == Some(Keyword::Comma));
            match items.pop_if(|_| is_comma) {
                Some(item) => items.push(docs![item, doc]),
                None => items.push(doc),
            }
        }
        let is_plain = |item: Node| match item.kind() {
            Kind::List | Kind::Record => false,
            Kind::Field => item.children().len() == 1,
            _ => true,
        };
        let is_dense =
            items.iter().all(|item| item.width_before_remark().unwrap_or(item.width()) <= SHORT_ITEM)
                && node.children().all(is_plain);
        let content = if is_dense { Doc::fill(items) } else { Doc::join(items, &line()) };
        docs![self.first_token(node), docs![content, self.token(node.tokens().end - 1)].align()].group()
    }

    /// The comments on the lines before a token that closes a block. They are indented with its content.
    fn closing_comments(&self, token: usize) -> Doc<'t> {
        self.comments.heading(token).map_or_else(nothing, |heading| docs![self.break_before(token), heading])
    }

    /// Such a token, without those comments.
    fn closer(&self, token: usize) -> Doc<'t> {
        let remark = self.comments.remark(token).filter(|_| self.enders[token].is_none());
        let word = Doc::new(Shape::Text(self.tree.token_text(token)));
        Doc::sequence([self.comments.inline(token), Some(word), remark].into_iter().flatten().collect())
    }
}

/// The body follows the head on its line if all fits, and is otherwise indented on the next.
fn hanging<'t>(head: Doc<'t>, body: Doc<'t>, indent: usize) -> Doc<'t> {
    docs![head, docs![line(), body].indent(indent)].group()
}
