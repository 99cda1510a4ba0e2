//! When to collect, and what the roots are.
//!
//! A space lives as long as its handle does, or while it has work to do. Its tables are outside the
//! heap, so a minor collection visits only the spaces that were touched since the last one.

use crate::fault::Fault;
use crate::machine::Machine;
use crate::spaces::{SpaceId, Spaces, handle};
use crate::value::Value;

pub(crate) type Visit<'a> = &'a mut dyn FnMut(&mut Value);

/// One pass over the roots.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    /// Tables that clones share note it, so as to be visited once.
    pub number: u64,
    pub young_only: bool,
}

const SMALLEST_MAJOR: usize = 16 << 20;
/// Making this much of spaces counts as filling the nursery.
const SPACE_BYTES_PER_MINOR: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct Collector {
    passes: u64,
    live_after_major: usize,
    space_bytes_after_minor: usize,
}

impl Machine {
    fn pass(&mut self, young_only: bool) -> Pass {
        self.collector.passes += 1;
        Pass { number: self.collector.passes, young_only }
    }

    pub(crate) fn note_space_growth(&mut self) {
        self.heap.wants_collection |=
            self.spaces.bytes > self.collector.space_bytes_after_minor + SPACE_BYTES_PER_MINOR;
    }

    /// No thread may be on the stack. `running` is the one that was.
    pub(crate) fn collect(&mut self, running: &mut Value) -> Result<(), Fault> {
        self.collect_young(running);
        let used = |vm: &Machine| vm.heap.old_bytes() + vm.spaces.bytes;
        let (live, limit) = (self.collector.live_after_major, self.config.memory_limit);
        let due = (live * 5 / 2).max(live + SMALLEST_MAJOR).min(limit.max(live + live / 8));
        let stress_period = 1 + (used(self) >> 6) as u64;
        let stressed =
            self.config.stress_collector && self.statistics.minor_collections.is_multiple_of(stress_period);
        if used(self) > due || stressed {
            self.collect_old(running);
            self.collector.live_after_major = used(self);
        }
        self.collector.space_bytes_after_minor = self.spaces.bytes;
        if self.collector.live_after_major > limit {
            self.collector.live_after_major = 0;
            return Err(Fault::MemoryLimit);
        }
        Ok(())
    }

    /// The spaces that are alive whether or not a program holds them.
    fn working_spaces(&self) -> Vec<SpaceId> {
        self.scheduler.ready.iter().copied().chain([self.spaces.current]).collect()
    }

    fn collect_young(&mut self, running: &mut Value) {
        self.statistics.minor_collections += 1;
        let (pass, working) = (self.pass(true), self.working_spaces());
        let Machine { heap, spaces, scheduler, trail, workers, .. } = self;
        let mut promote = |value: &mut Value| *value = heap.promote(*value);
        promote(running);
        scheduler.visit(&mut promote);
        trail.visit(pass, &mut promote);
        workers.visit(&mut promote);
        for id in working {
            heap.promote(spaces[id].handle);
        }
        let mut unvisited = spaces.take_touched();
        loop {
            heap.promote_reachable();
            let before = unvisited.len();
            unvisited.retain(|&id| {
                let alive = heap.has_survived(spaces[id].handle);
                if alive {
                    heap.promote(spaces[spaces[id].parent].handle);
                    spaces[id].visit(pass, &mut |value| *value = heap.promote(*value));
                }
                !alive
            });
            if unvisited.len() == before {
                break;
            }
        }
        unvisited.into_iter().for_each(|id| spaces.forget(id));
        heap.reset_nursery();
        spaces.touch_path();
    }

    fn collect_old(&mut self, running: &mut Value) {
        self.statistics.major_collections += 1;
        let (marking, moving, working) = (self.pass(false), self.pass(false), self.working_spaces());
        let Machine { heap, spaces, scheduler, trail, workers, .. } = self;
        let mut visit_roots = |spaces: &mut Spaces, pass: Pass, visit: Visit| {
            visit(running);
            scheduler.visit(visit);
            trail.visit(pass, visit);
            workers.visit(visit);
            spaces[Spaces::TOP].visit(pass, visit);
        };
        let mut marker = heap.start_marking();
        visit_roots(spaces, marking, &mut |value| marker.mark(*value));
        working.into_iter().for_each(|id| marker.mark(spaces[id].handle));
        marker.mark_reachable();
        while let Some(reached) = marker.reached_spaces.pop() {
            if let Some(id) = handle::space_of(reached) {
                marker.mark(spaces[spaces[id].parent].handle);
                spaces[id].visit(marking, &mut |value| marker.mark(*value));
                marker.mark_reachable();
            }
        }
        let dead: Vec<SpaceId> =
            spaces.subspaces().filter(|&id| !marker.is_marked(spaces[id].handle)).collect();
        dead.into_iter().for_each(|id| spaces.forget(id));

        marker.plan_moves();
        let mut mend = |value: &mut Value| *value = marker.moved(*value);
        visit_roots(spaces, moving, &mut mend);
        for id in spaces.subspaces().collect::<Vec<_>>() {
            spaces[id].visit(moving, &mut mend);
            spaces[id].horizon = marker.moved_offset(spaces[id].horizon);
        }
        heap.compact(&marker);
    }
}
