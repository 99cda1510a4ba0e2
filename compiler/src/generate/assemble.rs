//! Lays out a function's blocks, and builds its side tables.

use crate::bytecode::{self, Function, Handler, InlinedCall, Instr, MatchTable, Reg, Span};
use crate::ir::{Clauses, Label, Supply};
use std::ops::Range;
use std::sync::Arc;

/// A handler or an inlined call, around some instructions.
struct Region {
    kind: RegionKind,
    parent: Option<u32>,
    depth: usize,
}

enum RegionKind {
    Handler(Label),
    Inlined(Arc<str>, Span),
}

struct Pending {
    instr: Instr,
    span: Span,
    region: Option<u32>,
    table: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct LabelInfo {
    block: u32,
    /// Where a handler's exception goes.
    packet: Reg,
}

/// Its tables span the unit, and serve one function after another.
pub struct Assembler {
    labels: Vec<LabelInfo>,
    code: Vec<Pending>,
    /// Where each block after the first starts. Every block ends in a jump, or leaves the function.
    block_starts: Vec<usize>,
    regions: Vec<Region>,
    region: Option<u32>,
    tables: Vec<(Clauses, Vec<Reg>)>,
    next_table: Option<u32>,
}

impl Assembler {
    pub fn new(supply: &Supply) -> Assembler {
        let (code, block_starts, regions, tables) = Default::default();
        let labels = vec![LabelInfo::default(); supply.label_count()];
        Assembler { labels, code, block_starts, regions, region: None, tables, next_table: None }
    }

    pub fn push(&mut self, instr: Instr, span: Span) {
        self.code.push(Pending { instr, span, region: self.region, table: self.next_table.take() });
    }

    pub fn place(&mut self, label: Label) {
        self.block_starts.push(self.code.len());
        self.labels[label.index()].block = self.block_starts.len() as u32;
    }

    pub fn place_handler(&mut self, label: Label, packet: Reg) {
        self.place(label);
        self.labels[label.index()].packet = packet;
    }

    pub fn open_handler(&mut self, label: Label) {
        self.open(RegionKind::Handler(label));
    }

    pub fn open_inlined(&mut self, callee: Arc<str>, call: Span) {
        self.open(RegionKind::Inlined(callee, call));
    }

    fn open(&mut self, kind: RegionKind) {
        let depth = self.region.map_or(0, |parent| self.regions[parent as usize].depth + 1);
        self.regions.push(Region { kind, parent: self.region, depth });
        self.region = Some(self.regions.len() as u32 - 1);
    }

    pub fn close(&mut self) {
        self.region = self.region.and_then(|region| self.regions[region as usize].parent);
    }

    /// Says that the next instruction is a test of this match.
    pub fn note_match(&mut self, clauses: &Clauses, subjects: Vec<Reg>) {
        let known = self.tables.iter().rposition(|it| Arc::ptr_eq(&it.0, clauses) && it.1 == subjects);
        self.next_table = Some(known.unwrap_or(self.tables.len()) as u32);
        self.tables.extend(known.is_none().then(|| (clauses.clone(), subjects)));
    }

    fn block(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.block_starts[before]);
        start..self.block_starts.get(index).copied().unwrap_or(self.code.len())
    }

    /// Turns labels into blocks, going past those that only jump forward.
    fn thread_jumps(&mut self) {
        let mut finals: Vec<u32> = (0..=self.block_starts.len() as u32).collect();
        for index in (0..finals.len()).rev() {
            let block = self.block(index);
            for pending in &mut self.code[block.clone()] {
                for_each_target(&mut pending.instr, |target| {
                    let block = self.labels[*target as usize].block;
                    *target = if block as usize > index { finals[block as usize] } else { block };
                });
            }
            if let [Pending { instr: Instr::Jump { target }, .. }] = self.code[block]
                && target as usize > index
            {
                finals[index] = target;
            }
        }
        // A loop that starts with another is such a block, and the jumps back must skip it as well.
        for pending in &mut self.code {
            for_each_target(&mut pending.instr, |target| *target = finals[*target as usize]);
        }
    }

    /// The blocks that are still reached. Those that only raise go last, out of the way.
    fn layout(&mut self) -> Vec<usize> {
        let mut is_reached = vec![false; self.block_starts.len() + 1];
        is_reached[0] = true;
        for region in &self.regions {
            if let RegionKind::Handler(label) = region.kind {
                is_reached[self.labels[label.index()].block as usize] = true;
            }
        }
        let (mut usual, mut rare) = (Vec::new(), Vec::new());
        for index in 0..is_reached.len() {
            if !is_reached[index] {
                continue;
            }
            let block = self.block(index);
            let mut is_rare = index > 0 && matches!(self.code[block.end - 1].instr, Instr::Raise { .. });
            for pending in &mut self.code[block] {
                for_each_target(&mut pending.instr, |target| {
                    is_reached[*target as usize] = true;
                    is_rare = false;
                });
            }
            if is_rare { &mut rare } else { &mut usual }.push(index);
        }
        usual.extend(rare);
        usual
    }

    pub fn finish(&mut self, mut function: Function) -> Function {
        self.thread_jumps();
        let layout = self.layout();
        let mut addresses = vec![bytecode::Label::MAX; self.block_starts.len() + 1];
        let mut kept = Vec::with_capacity(self.code.len());
        for (order, &index) in layout.iter().enumerate() {
            addresses[index] = kept.len() as bytecode::Label;
            kept.extend(self.block(index));
            let next = layout.get(order + 1).copied();
            if let ([.., before, last], Some(next)) = (&kept[addresses[index] as usize..], next) {
                self.invert(*before, *last, index, next);
            }
            kept.pop_if(|&mut last| matches!(self.code[last].instr, Instr::Jump { target } if Some(target as usize) == next));
        }
        self.write_regions(&kept, &addresses, &mut function);
        let table = |(clauses, subjects): (Clauses, _)| MatchTable {
            subjects,
            clauses: clauses.to_vec(),
            tests: Vec::new(),
        };
        function.matches = self.tables.drain(..).map(table).collect();
        function.code.reserve_exact(kept.len());
        function.spans.reserve_exact(kept.len());
        for (address, index) in kept.into_iter().enumerate() {
            let pending = &mut self.code[index];
            for_each_target(&mut pending.instr, |target| *target = addresses[*target as usize]);
            function.code.push(std::mem::replace(&mut pending.instr, Instr::Jump { target: 0 }));
            function.spans.push(pending.span);
            pending
                .table
                .into_iter()
                .for_each(|table| function.matches[table as usize].tests.push(address as u32));
        }
        self.code.clear();
        self.block_starts.clear();
        self.regions.clear();
        function
    }

    /// Turns round a branch to the next block that only hops over a forward jump.
    fn invert(&mut self, branch: usize, jump: usize, block: usize, next: usize) {
        if let Ok([branch, jump]) = self.code.get_disjoint_mut([branch, jump])
            && let Instr::JumpIf { when, target, .. } | Instr::JumpCompare { when, target, .. } =
                &mut branch.instr
            && let Instr::Jump { target: further } = &mut jump.instr
            && *target as usize == next
            && *further as usize > block
        {
            *when = !*when;
            std::mem::swap(target, further);
        }
    }

    /// Writes a range for each stretch of a region, as it ends; so inner ones come first.
    fn write_regions(&self, kept: &[usize], addresses: &[bytecode::Label], function: &mut Function) {
        if self.regions.is_empty() {
            return;
        }
        let mut open: Vec<(u32, bytecode::Label)> = Vec::new();
        let regions = kept.iter().map(|&index| self.code[index].region).chain([None]);
        for (end, mut region) in (0..).zip(regions) {
            let mut entered = Vec::new();
            let is_open = |id: u32| open.get(self.regions[id as usize].depth).is_some_and(|it| it.0 == id);
            while let Some(id) = region.filter(|&id| !is_open(id)) {
                entered.push((id, end));
                region = self.regions[id as usize].parent;
            }
            for (id, start) in open.drain(region.map_or(0, |id| self.regions[id as usize].depth + 1)..).rev()
            {
                match &self.regions[id as usize].kind {
                    RegionKind::Handler(label) => {
                        let LabelInfo { block, packet } = self.labels[label.index()];
                        function.handlers.push(Handler {
                            start,
                            end,
                            target: addresses[block as usize],
                            packet,
                        });
                    }
                    // A wrapper with its own worker inside is one call, not two.
                    RegionKind::Inlined(callee, call)
                        if *call == function.span && **callee == function.name => {}
                    RegionKind::Inlined(callee, call) => {
                        function.inlined.push(InlinedCall {
                            start,
                            end,
                            callee: callee.to_string(),
                            call: *call,
                        });
                    }
                }
            }
            open.extend(entered.into_iter().rev());
        }
    }
}

fn for_each_target(instr: &mut Instr, mut visit: impl FnMut(&mut bytecode::Label)) {
    match instr {
        Instr::Jump { target } | Instr::JumpIf { target, .. } | Instr::JumpCompare { target, .. } => {
            visit(target)
        }
        Instr::TestCon { otherwise, .. }
        | Instr::TestLiteral { otherwise, .. }
        | Instr::TestTuple { otherwise, .. }
        | Instr::TestRecord { otherwise, .. }
        | Instr::TestException { otherwise, .. } => visit(otherwise),
        Instr::SwitchCon { targets, otherwise, .. } | Instr::SwitchInt { targets, otherwise, .. } => {
            targets.iter_mut().chain([otherwise]).for_each(visit);
        }
        _ => {}
    }
}
