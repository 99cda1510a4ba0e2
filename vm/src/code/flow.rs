//! What each instruction reads and writes, and where control goes from it.

use dml_compiler::bytecode::{Callee, Function, Handler, Instr, Label, MatchTable, Operand, Reg};
use smallvec::{SmallVec, smallvec};
use std::ops::Range;

pub(crate) fn reads(instr: &Instr, mut read: impl FnMut(Reg)) {
    use Instr::*;
    if let Call { callee, .. } | TailCall { callee, .. } = instr
        && let Callee::Value(closure) | Callee::Known(_, Some(closure)) = callee
    {
        read(*closure);
    }
    match instr {
        Const { .. } | GetGlobal { .. } | NewException { .. } | Jump { .. } => {}
        Captured { .. } => read(0),
        Move { src, .. }
        | SetGlobal { src, .. }
        | ConstructFrom { src, .. }
        | Select { src, .. }
        | Untuple { src, .. }
        | Fields { src, .. }
        | Argument { src, .. }
        | JumpIf { src, .. }
        | TestCon { src, .. }
        | TestLiteral { src, .. }
        | TestTuple { src, .. }
        | TestRecord { src, .. }
        | SwitchCon { src, .. }
        | SwitchInt { src, .. }
        | Return { src }
        | Raise { src }
        | Reraise { src } => read(*src),
        Arith { left, right, .. } | Compare { left, right, .. } | JumpCompare { left, right, .. } => {
            read(*left);
            if let Operand::Reg(right) = right {
                read(*right);
            }
        }
        Primitive { args: items, .. }
        | Tuple { items, .. }
        | Record { items, .. }
        | Construct { items, .. }
        | Closure { captures: items, .. }
        | TailCall { args: items, .. } => items.iter().copied().for_each(read),
        Tie { closure: other, src, .. }
        | Packet { exception: other, src, .. }
        | TestException { exception: other, src, .. } => [*other, *src].into_iter().for_each(read),
        Call { base, count, .. } => (base + 1..=base + count).for_each(read),
    }
}

pub(crate) fn writes(instr: &Instr) -> Range<Reg> {
    use Instr::*;
    match *instr {
        Untuple { dst, count, .. } | Fields { dst, count, .. } => dst..dst + count,
        Move { dst, .. }
        | Const { dst, .. }
        | GetGlobal { dst, .. }
        | Captured { dst, .. }
        | Arith { dst, .. }
        | Compare { dst, .. }
        | Primitive { dst, .. }
        | Tuple { dst, .. }
        | Record { dst, .. }
        | Construct { dst, .. }
        | ConstructFrom { dst, .. }
        | Closure { dst, .. }
        | NewException { dst, .. }
        | Packet { dst, .. }
        | Select { dst, .. }
        | Argument { dst, .. }
        | Call { dst, .. } => dst..dst + 1,
        _ => 0..0,
    }
}

/// Where a test of a match goes when it fails.
pub(crate) fn otherwise(instr: &Instr) -> Option<Label> {
    use Instr::*;
    match *instr {
        TestCon { otherwise, .. }
        | TestLiteral { otherwise, .. }
        | TestTuple { otherwise, .. }
        | TestRecord { otherwise, .. }
        | TestException { otherwise, .. }
        | SwitchCon { otherwise, .. }
        | SwitchInt { otherwise, .. } => Some(otherwise),
        _ => None,
    }
}

pub(crate) type Labels = SmallVec<[Label; 2]>;

/// Handlers aside.
pub(crate) fn successors(instr: &Instr, at: Label) -> Labels {
    use Instr::*;
    match instr {
        Return { .. } | TailCall { .. } | Raise { .. } | Reraise { .. } => smallvec![],
        Jump { target } => smallvec![*target],
        JumpIf { target, .. } | JumpCompare { target, .. } => smallvec![at + 1, *target],
        SwitchCon { targets, otherwise, .. } | SwitchInt { targets, otherwise, .. } => {
            targets.iter().copied().chain([*otherwise]).collect()
        }
        _ => std::iter::once(at + 1).chain(otherwise(instr)).collect(),
    }
}

/// A function cut into runs of instructions that are entered only at their first.
pub(crate) struct Graph {
    pub blocks: Vec<Block>,
    /// The match table that each instruction is a test of.
    tables: Vec<Option<u32>>,
}

pub(crate) struct Block {
    pub code: Range<Label>,
    pub successors: SmallVec<[u32; 2]>,
    pub handler: Option<Handler>,
}

impl Graph {
    pub fn of(function: &Function) -> Graph {
        let len = function.code.len();
        let mut starts: Vec<Label> = vec![0, len as Label];
        for (at, instr) in (0..).zip(&function.code) {
            let next = successors(instr, at);
            if next.as_slice() != [at + 1] {
                starts.extend(next.into_iter().chain([at + 1]));
            }
        }
        starts.extend(
            function.handlers.iter().flat_map(|handler| [handler.start, handler.end, handler.target]),
        );
        // Short blocks bound the cost of asking about one instruction.
        starts.extend((0..len as Label).step_by(256));
        starts.retain(|&start| start as usize <= len);
        starts.sort_unstable();
        starts.dedup();
        let block_at = |label: Label| starts.partition_point(|&start| start < label);
        let mut blocks: Vec<Block> = (starts.windows(2))
            .map(|pair| {
                let next = successors(&function.code[pair[1] as usize - 1], pair[1] - 1).into_iter();
                let successors =
                    next.filter(|&label| (label as usize) < len).map(|label| block_at(label) as u32);
                Block { code: pair[0]..pair[1], successors: successors.collect(), handler: None }
            })
            .collect();
        for handler in function.handlers.iter().rev() {
            for block in &mut blocks[block_at(handler.start)..block_at(handler.end)] {
                block.handler = Some(handler.clone());
            }
        }
        let mut tables = vec![None; len];
        for (number, table) in (0..).zip(&function.matches) {
            table.tests.iter().for_each(|&test| tables[test as usize] = Some(number));
        }
        Graph { blocks, tables }
    }

    pub fn block_of(&self, label: Label) -> usize {
        self.blocks.partition_point(|block| block.code.end <= label)
    }

    pub fn table_at<'f>(&self, function: &'f Function, label: Label) -> Option<&'f MatchTable> {
        self.tables[label as usize].map(|number| &function.matches[number as usize])
    }
}
