//! Merging a child that is at rest into the current space: its store, threads, choices and children.

use super::SpaceTree;
use super::translate::Absorbed;
use crate::heap::Pass;
use crate::outcome::Outcome;
use crate::space::{Alternatives, Key, SpaceId, handle};
use crate::store::stop_for;
use crate::value::Value;
use dml_fd::Var;

impl SpaceTree {
    /// Gives the child's root. At top level, what the child has told about outer variables holds in full or not at all.
    pub(crate) fn merge(&mut self, child: SpaceId) -> Outcome {
        if self.spaces.depth() > 0 || self.spaces[child].links.is_empty() {
            return self.take_in(child);
        }
        let mark = self.mark(false);
        let root = self.take_in(child);
        self.conclude(mark, root)
    }

    fn take_in(&mut self, child: SpaceId) -> Outcome {
        let (absorbed, first_age) = (self.absorb_solvers(child)?, self.spaces.here().next_age);
        let named = self.spaces[child].cells.entries();
        let mut below = self.spaces[child].children.clone();
        let mut roots = vec![self.spaces[child].root];
        let space = &self.spaces[child];
        roots.extend(space.choices.iter().map(|choice| choice.thread).chain(space.runnable.iter().copied()));
        roots.extend(space.links.iter().map(|link| link.proxy));
        roots.extend(
            named
                .iter()
                .filter(|(key, _)| matches!(key, Key::Fixed(_) | Key::Changed(_)))
                .map(|entry| entry.1),
        );
        let mut next = 0;
        while let Some(&id) = below.get(next) {
            below.extend_from_slice(&self.spaces[id].children);
            self.visit_own_copy(id, &mut |value| roots.push(*value));
            next += 1;
        }

        let integers = absorbed.integers.clone();
        let translation = self.translate(child, &roots, Some(absorbed));
        let images: rustc_hash::FxHashMap<Value, Value> =
            roots.iter().map(|&root| (root, translation.of(self, root))).collect();
        for id in below {
            self.raise_one_level(id, &images);
        }
        let here = self.spaces.current;
        for grandchild in std::mem::take(&mut self.spaces[child].children) {
            self.spaces.adopt(here, grandchild);
        }
        let links = self.take_shared_links(child);
        let space = &mut self.spaces[child];
        let (choices, runnable) = (std::mem::take(&mut space.choices), std::mem::take(&mut space.runnable));
        let (ages, threads, pending) = (space.next_age, space.threads, space.pending);
        self.end_space(child, handle::USED_UP);

        let space = self.spaces.here_mut();
        (space.next_age, space.threads, space.pending) =
            (first_age + ages, space.threads + threads, space.pending + pending);
        for mut choice in choices {
            (choice.age, choice.thread) = (first_age + choice.age, images[&choice.thread]);
            if let Alternatives::Split(decision) = &mut choice.alternatives {
                decision.var = integers[decision.var.index()];
            }
            space.choices.push(choice);
        }
        runnable.iter().for_each(|thread| self.make_runnable(images[thread]));
        for (key, value) in named {
            match key {
                Key::Fixed(_) | Key::Changed(_) => self.wake_chain(images[&value]),
                Key::Child(_) => self.set_named(key, value),
                _ => {}
            }
        }
        links.into_iter().try_for_each(|link| self.unify(images[&link.proxy], link.outer))?;
        self.propagate()?;
        Ok(images[&roots[0]])
    }

    /// A solution, in which every variable is fixed, adds nothing to the solvers.
    fn absorb_solvers(&mut self, child: SpaceId) -> Outcome<Absorbed> {
        let mut absorbed =
            Absorbed { integers: Vec::new(), reals: crate::store::reals::absorb(self, child)? };
        let here = self.spaces.current;
        let pair = self.spaces.slots.get_disjoint_mut([here.0 as usize, child.0 as usize]);
        let [here, child] = pair.expect("a space is not its own child");
        let is_open = |number| !child.domains.is_fixed(Var(number));
        if !child.choices.is_empty() || (0..child.domains.var_count() as u32).any(is_open) {
            let first_age = here.next_age;
            here.must_propagate = true;
            absorbed.integers =
                here.domains.absorb(&child.domains, |_| None, |age| first_age + age).map_err(stop_for)?;
        }
        Ok(absorbed)
    }

    fn visit_own_copy(&mut self, id: SpaceId, visit: &mut dyn FnMut(&mut Value)) {
        let pass = Pass { number: u64::MAX - self.serial(), young_only: false };
        self.spaces.touch(id);
        self.spaces[id].cells.rekey(|key| key);
        self.spaces[id].visit(pass, visit);
    }

    fn raise_one_level(&mut self, id: SpaceId, images: &rustc_hash::FxHashMap<Value, Value>) {
        self.visit_own_copy(id, &mut |value| *value = images[value]);
        let one_level =
            Value::local(crate::value::Table::Integer, 1, 0).0 - crate::value::Table::Integer as u64;
        let horizon = self.spaces.here().horizon;
        let space = &mut self.spaces[id];
        space.cells.rekey(|key| match key {
            Key::Alias(variable) => Key::Alias(variable - one_level),
            Key::Changed(variable) => Key::Changed(variable - one_level),
            Key::Fixed(variable) => Key::Fixed(variable - one_level),
            other => other,
        });
        (space.depth, space.horizon) = (space.depth - 1, horizon);
        if !space.links.is_empty() {
            space.must_check_links = true;
        }
    }
}
