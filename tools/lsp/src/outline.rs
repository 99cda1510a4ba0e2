//! The declarations of a document, as a tree.

use crate::text::Text;
use crate::workspace::Reading;
use dml_compiler::Dialect;
use dml_compiler::tree::{Fixity, Kind, Node, Symbols, Tree, on_large_stack, standard_fixity};
use lsp_types::{DocumentSymbol, SymbolKind};
use std::collections::HashSet;

/// Editors' readers of JSON do not take any depth.
const DEEPEST_SYMBOL: usize = 16;

struct Outliner<'o> {
    reading: &'o Reading,
    text: &'o Text,
    /// The names that the file declares infix, anywhere.
    infixes: HashSet<&'o str>,
}

pub fn symbols(name: &str, text: &Text) -> Vec<DocumentSymbol> {
    let reading = Reading::new(name, &text.for_compiler());
    let Ok(tree) =
        Tree::parse(reading.mended.text.as_str().into(), 0, Dialect::of_file(name), &mut Symbols::default())
    else {
        return Vec::new();
    };
    let fixities = tree.nodes().filter(|node| node.kind() == Kind::Fixity && node.fixity() != Fixity::Nonfix);
    let outliner = Outliner {
        reading: &reading,
        text,
        infixes: fixities.flat_map(Node::children).map(Node::text).collect(),
    };
    on_large_stack(|| outliner.inside(tree.root(), 0))
}

impl Outliner<'_> {
    /// Inside a function, only functions are listed.
    fn inside(&self, node: Node, depth: usize) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        for child in node.children().filter(|_| depth < DEEPEST_SYMBOL) {
            match (node.kind(), child.kind()) {
                (_, Kind::Variant) => {
                    symbols.extend(self.symbol(child.child(0), child, SymbolKind::ENUM_MEMBER, Vec::new()))
                }
                (declaration, Kind::Binding) => self.binding(declaration, child, depth, &mut symbols),
                _ => symbols.append(&mut self.inside(child, depth)),
            }
        }
        symbols
    }

    fn binding(&self, declaration: Kind, binding: Node, depth: usize, symbols: &mut Vec<DocumentSymbol>) {
        let (names, kind) = match declaration {
            Kind::Exception => return symbols.append(&mut self.inside(binding, depth)),
            Kind::Val => (variables(binding.child(0)), SymbolKind::VARIABLE),
            Kind::Fun => (vec![self.function_name(binding.child(0))], SymbolKind::FUNCTION),
            Kind::Type => (Vec::from_iter(binding.find(Kind::Name)), SymbolKind::CLASS),
            Kind::Datatype | Kind::Abstype => (Vec::from_iter(binding.find(Kind::Name)), SymbolKind::ENUM),
            Kind::Signature => (vec![binding.child(0)], SymbolKind::INTERFACE),
            _ => (vec![binding.child(0)], SymbolKind::MODULE),
        };
        let mut children = self.inside(binding, depth + 1);
        if matches!(declaration, Kind::Val | Kind::Fun) {
            children.retain(|child| child.kind == SymbolKind::FUNCTION);
        }
        symbols.extend(
            names
                .into_iter()
                .filter_map(|name| self.symbol(name, binding, kind, std::mem::take(&mut children))),
        );
    }

    fn function_name<'t>(&self, clause: Node<'t>) -> Node<'t> {
        let is_infix = |it: &Node| {
            it.bare_name().is_some()
                && (self.infixes.contains(it.text())
                    || standard_fixity(it.text(), Dialect::Dml) != Fixity::Nonfix)
        };
        let first = clause.child(0);
        let bracketed = first.find(Kind::Flat).map(|pair| pair.child(1));
        [Some(clause.child(1)), bracketed].into_iter().flatten().find(is_infix).unwrap_or(first)
    }

    /// None for a name that mending made up.
    #[expect(deprecated, reason = "the protocol's structure still has the field")]
    fn symbol(
        &self,
        name: Node,
        whole: Node,
        kind: SymbolKind,
        children: Vec<DocumentSymbol>,
    ) -> Option<DocumentSymbol> {
        let name = name.children().next().filter(|_| name.kind() == Kind::Name).unwrap_or(name);
        let bytes = Some(self.reading.original(name.bytes())).filter(|bytes| !bytes.is_empty())?;
        Some(DocumentSymbol {
            name: name.text().to_owned(),
            kind,
            range: self.text.range(self.reading.original(whole.bytes())),
            selection_range: self.text.range(bytes),
            children: Some(children).filter(|children| !children.is_empty()),
            detail: None,
            tags: None,
            deprecated: None,
        })
    }
}

/// The names in a pattern, but for those that constructors take.
fn variables(pattern: Node<'_>) -> Vec<Node<'_>> {
    match pattern.kind() {
        Kind::Name => vec![pattern],
        Kind::Flat | Kind::Annotation => Vec::new(),
        _ => pattern.children().flat_map(variables).collect(),
    }
}
