//! Collecting the operands of nested sums, and of nested associative operations.

use super::{Expr, Exprs, Kind};
use crate::{Halt, Outcome};

/// A sum with more terms than this gets a variable when a second constraint uses it.
const LONGEST_REPEATED: u8 = 16;
/// A sum that is multiplied by more than this gets a variable, so that coefficients stay within 64 bits.
const LARGEST_FACTOR: i128 = 1 << 60;

impl Exprs {
    /// Puts the terms of the sum of `parts` in `buffers.terms` and returns its constant. `owner` is the node that
    /// the sum is for.
    ///
    /// The youngest node is expanded first, so each is expanded once, with all its coefficients added up.
    pub(super) fn flatten_sum(&mut self, owner: Expr, parts: &[(Expr, i128)]) -> Outcome<i128> {
        let Exprs { nodes, buffers, .. } = self;
        let (heap, mut constant) = (&mut buffers.heap, 0i128);
        buffers.terms.clear();
        heap.clear();
        heap.extend(parts.iter().copied());
        while let Some((expr, mut factor)) = heap.pop() {
            while let Some(&(_, more)) = heap.peek().filter(|next| next.0 == expr) {
                factor += more;
                heap.pop();
            }
            let narrow = i64::try_from(factor).map_err(|_| Halt::Overflow)?;
            let node = &mut nodes[expr.0 as usize];
            let repeated = *node.flattened_for.get_or_insert(owner) != owner;
            let too_long = repeated && node.uses > 1 && node.terms > LONGEST_REPEATED;
            let scale = if let Kind::Scale(_, scale) = node.kind { scale.into() } else { 1 };
            let expands =
                expr == owner || node.var.is_none() && !too_long && (factor * scale).abs() <= LARGEST_FACTOR;
            match node.kind {
                _ if factor == 0 => {}
                Kind::Constant(value) => {
                    constant = constant.checked_add(factor * i128::from(value)).ok_or(Halt::Overflow)?;
                }
                Kind::Add(a, b) if expands => heap.extend([(a, factor), (b, factor)]),
                Kind::Sub(a, b) if expands => heap.extend([(a, factor), (b, -factor)]),
                Kind::Scale(a, _) if expands => heap.push((a, factor * scale)),
                Kind::Not(a) if expands => {
                    constant += factor;
                    heap.push((a, -factor));
                }
                _ => buffers.terms.push((narrow, expr)),
            }
        }
        Ok(constant)
    }

    /// Puts in `buffers.operands` the operands of `root` and of the unshared nodes below it that do the same
    /// thing, left to right. For `And` and `Or` they are disjuncts, each with its sign, of `root` if it is an `Or`
    /// and of its negation if not.
    pub(super) fn flatten_operands(&mut self, root: Expr) {
        let Exprs { nodes, buffers, .. } = self;
        let root_kind = nodes[root.0 as usize].kind;
        let logical = matches!(root_kind, Kind::And(..) | Kind::Or(..));
        buffers.operands.clear();
        buffers.pending.clear();
        buffers.pending.push((root, !matches!(root_kind, Kind::And(..)), true));
        while let Some((expr, sign, unshared)) = buffers.pending.pop() {
            let node = &nodes[expr.0 as usize];
            let opens = expr == root || unshared && node.uses <= 1 && node.var.is_none();
            let children = match (node.kind, root_kind) {
                (Kind::Not(a), _) if logical => {
                    buffers.pending.push((a, !sign, opens));
                    continue;
                }
                (Kind::Or(a, b), _) if logical && sign => Some([b, a]),
                (Kind::And(a, b), _) if logical && !sign => Some([b, a]),
                (Kind::Min(a, b), Kind::Min(..)) | (Kind::Max(a, b), Kind::Max(..)) => Some([b, a]),
                _ => None,
            };
            match children.filter(|_| opens) {
                Some(children) => buffers.pending.extend(children.map(|child| (child, sign, true))),
                None => buffers.operands.push((expr, sign)),
            }
        }
    }
}
