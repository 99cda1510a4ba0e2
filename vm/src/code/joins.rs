//! Where the arms of a branch meet again: its immediate post-dominator, by the iterative algorithm
//! of Cooper, Harvey and Kennedy. Paths that end in a `raise` never meet, and do not count.

use super::flow::Graph;
use dml_compiler::bytecode::{Function, Instr, Label};

pub(crate) struct Joins {
    /// For each block, and the exit after them.
    post_dominator: Vec<Option<usize>>,
}

impl Joins {
    pub fn of(function: &Function, graph: &Graph) -> Joins {
        let exit = graph.blocks.len();
        let successors = |block: usize| {
            let last = &function.code[graph.blocks[block].code.end as usize - 1];
            let returns = matches!(last, Instr::Return { .. } | Instr::TailCall { .. });
            graph.blocks[block].successors.iter().map(|&next| next as usize).chain(returns.then_some(exit))
        };
        let mut predecessors = vec![Vec::new(); exit + 1];
        (0..exit).for_each(|block| successors(block).for_each(|next| predecessors[next].push(block)));

        let (mut order, mut rank) = (Vec::new(), vec![0; exit + 1]);
        let (mut path, mut seen) = (vec![exit], vec![false; exit + 1]);
        while let Some(&block) = path.last() {
            match predecessors[block].pop() {
                Some(earlier) if !std::mem::replace(&mut seen[earlier], true) => path.push(earlier),
                Some(_) => {}
                None => {
                    rank[block] = order.len();
                    order.extend(path.pop());
                }
            }
        }

        let mut post_dominator = vec![None; exit + 1];
        post_dominator[exit] = Some(exit);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in order.iter().rev().skip(1) {
                let meet = |mut left: usize, mut right: usize| {
                    while left != right {
                        let lower = if rank[left] < rank[right] { &mut left } else { &mut right };
                        *lower = post_dominator[*lower].unwrap_or(exit);
                    }
                    left
                };
                let found = successors(block).filter(|&next| post_dominator[next].is_some()).reduce(meet);
                changed |= std::mem::replace(&mut post_dominator[block], found) != found;
            }
        }
        Joins { post_dominator }
    }

    /// `None` if the arms meet only when the function has returned.
    pub fn after(&self, graph: &Graph, label: Label) -> Option<Label> {
        let block = graph.block_of(label);
        if label + 1 < graph.blocks[block].code.end {
            return Some(label + 1);
        }
        graph.blocks.get(self.post_dominator[block]?).map(|join| join.code.start)
    }
}
