//! Which registers will still be read. A saved frame keeps only those, so that the collector sees
//! no stale pointers and a thread does not hold on to the part of a stream that it has read.

use super::flow::{Block, Graph, reads, writes};
use dml_compiler::bytecode::{Function, Label, Reg};
use smallvec::SmallVec;

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Registers(SmallVec<[u64; 1]>);

impl Registers {
    fn insert(&mut self, register: Reg) {
        let word = usize::from(register / 64);
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (register % 64);
    }

    fn remove(&mut self, register: Reg) {
        if let Some(word) = self.0.get_mut(usize::from(register / 64)) {
            *word &= !(1 << (register % 64));
        }
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    fn add_all(&mut self, other: &Registers) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    #[inline]
    pub fn contains(&self, register: usize) -> bool {
        self.0.get(register / 64).is_some_and(|word| word >> (register % 64) & 1 == 1)
    }

    #[inline]
    pub fn for_each_absent(&self, bound: usize, mut visit: impl FnMut(usize)) {
        for first in (0..bound).step_by(64) {
            let within = u64::MAX >> (64 - (bound - first).min(64));
            let mut absent = !self.0.get(first / 64).copied().unwrap_or(0) & within;
            while absent != 0 {
                visit(first + absent.trailing_zeros() as usize);
                absent &= absent - 1;
            }
        }
    }

    /// One past the highest.
    #[inline]
    pub fn bound(&self) -> usize {
        self.0.last().map_or(0, |word| 64 * self.0.len() - word.leading_zeros() as usize)
    }
}

/// A frame is saved either before an instruction, or while the call that it makes is under way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moment {
    Before = 0,
    During = 1,
}

pub(crate) struct Liveness {
    on_entry: Vec<Registers>,
}

impl Liveness {
    pub fn of(function: &Function, graph: &Graph) -> Liveness {
        let mut liveness = Liveness { on_entry: vec![Registers::default(); graph.blocks.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, block) in graph.blocks.iter().enumerate().rev() {
                let live = liveness.within(function, graph, block, block.code.start, Moment::Before);
                changed |= live != liveness.on_entry[number];
                liveness.on_entry[number] = live;
            }
        }
        let unwritten = liveness.on_entry[0].bound() > usize::from(function.arity) + 1;
        assert!(!unwritten, "{} reads a register that it has not written", function.name);
        liveness
    }

    pub fn at(&self, function: &Function, graph: &Graph, label: Label, moment: Moment) -> Registers {
        self.within(function, graph, &graph.blocks[graph.block_of(label)], label, moment)
    }

    fn within(
        &self,
        function: &Function,
        graph: &Graph,
        block: &Block,
        label: Label,
        moment: Moment,
    ) -> Registers {
        let mut live = Registers::default();
        block.successors.iter().for_each(|&next| live.add_all(&self.on_entry[next as usize]));
        let on_raise = block.handler.as_ref().map(|handler| {
            let mut live = self.on_entry[graph.block_of(handler.target)].clone();
            live.remove(handler.packet);
            live
        });
        for at in (label..block.code.end).rev() {
            let instr = &function.code[at as usize];
            writes(instr).for_each(|register| live.remove(register));
            on_raise.iter().for_each(|on_raise| live.add_all(on_raise));
            if at > label || moment == Moment::Before {
                reads(instr, |register| live.insert(register));
                let subjects = graph.table_at(function, at).map_or(&[][..], |table| &table.subjects);
                subjects.iter().for_each(|&register| live.insert(register));
            }
        }
        live
    }
}
