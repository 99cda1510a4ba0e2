//! When to collect, and what the roots are.
//!
//! A space lives as long as its handle does, or while it has work to do. Its tables are outside the
//! heap, so a minor collection visits only the spaces that were touched since the last one.

use crate::fault::Fault;
use crate::heap::{Pass, Visit};
use crate::space::{SpaceId, Spaces, handle};
use crate::value::Value;
use crate::workers::Worker;

const SMALLEST_MAJOR: usize = 16 << 20;

pub(crate) struct Collector {
    passes: u64,
    live_after_major: usize,
    /// Collect at every chance, to find missed roots.
    is_stressed: bool,
}

impl Collector {
    pub fn new(is_stressed: bool) -> Collector {
        Collector { passes: 0, live_after_major: 0, is_stressed }
    }

    fn pass(&mut self, young_only: bool) -> Pass {
        self.passes += 1;
        Pass { number: self.passes, young_only }
    }

    /// No thread may be on the stack. `running` is the one that was.
    pub(crate) fn collect(&mut self, vm: &mut Worker, running: &mut Value) -> Result<(), Fault> {
        self.collect_young(vm, running);
        let used = |vm: &Worker| vm.heap.old_bytes() + vm.spaces.bytes;
        let (live, limit) = (self.live_after_major, vm.limits.memory);
        let due = (live * 5 / 2).max(live + SMALLEST_MAJOR).min(limit.max(live + live / 8));
        let stress_period = 1 + (used(vm) >> 6) as u64;
        let stressed = self.is_stressed && vm.statistics.minor_collections.is_multiple_of(stress_period);
        if used(vm) > due || stressed {
            self.collect_old(vm, running);
            self.live_after_major = used(vm);
        }
        vm.spaces.bytes_after_collection = vm.spaces.bytes;
        if self.live_after_major > limit {
            self.live_after_major = 0;
            return Err(Fault::MemoryLimit);
        }
        Ok(())
    }

    /// The spaces that are alive whether or not a program holds them.
    fn working_spaces(vm: &Worker) -> Vec<SpaceId> {
        vm.ready.iter().copied().chain([vm.spaces.current]).collect()
    }

    fn collect_young(&mut self, vm: &mut Worker, running: &mut Value) {
        vm.statistics.minor_collections += 1;
        let (pass, working) = (self.pass(true), Collector::working_spaces(vm));
        let (heap, spaces, mut visit_layers) = vm.roots();
        let mut promote = |value: &mut Value| *value = heap.promote(*value);
        promote(running);
        visit_layers(pass, &mut promote);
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

    fn collect_old(&mut self, vm: &mut Worker, running: &mut Value) {
        vm.statistics.major_collections += 1;
        let (marking, moving, working) = (self.pass(false), self.pass(false), Collector::working_spaces(vm));
        let (heap, spaces, mut visit_layers) = vm.roots();
        let mut visit_roots = |spaces: &mut Spaces, pass: Pass, visit: Visit| {
            visit(running);
            visit_layers(pass, visit);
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
