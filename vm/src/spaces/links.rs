//! What a space makes of its ancestors' variables.
//!
//! To wait for or constrain such a variable, a space makes a proxy of its own, through which it
//! sees the variable from then on. A relay on the outer variable reports what the parent learns.
//! As in Oz, the space is not stable while a proxy is awaited, or says more than its original.

use super::SpaceId;
use crate::collect::Visit;
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::Outcome;
use crate::store::Event;
use crate::tell::Sort;
use crate::threads::relay;
use crate::value::{Table, Value};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// So few links, or relays of one variable, are quickly searched.
const FEW: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// A variable of the parent.
    pub outer: Value,
    pub proxy: Value,
}

/// A space's links, in the order made.
#[derive(Default)]
pub(crate) struct Links {
    list: Vec<Link>,
    /// The proxies by their outer variables. It is made when needed, and dropped when those may move.
    index: OnceCell<FxHashMap<Value, Value>>,
}

impl std::ops::Deref for Links {
    type Target = [Link];
    fn deref(&self) -> &[Link] {
        &self.list
    }
}

impl Links {
    #[inline]
    fn proxy(&self, outer: Value) -> Option<Value> {
        if self.list.len() <= FEW {
            return self.list.iter().find(|link| link.outer == outer).map(|link| link.proxy);
        }
        let index =
            self.index.get_or_init(|| self.list.iter().rev().map(|link| (link.outer, link.proxy)).collect());
        index.get(&outer).copied()
    }

    #[inline]
    pub fn extend(&mut self, links: &[Link]) {
        self.list.extend_from_slice(links);
        if let Some(index) = self.index.get_mut() {
            index.extend(links.iter().map(|link| (link.outer, link.proxy)));
        }
    }

    #[inline]
    pub fn take(&mut self) -> Vec<Link> {
        std::mem::take(self).list
    }

    pub fn visit(&mut self, visit: Visit) {
        self.index.take();
        self.list.iter_mut().flat_map(|link| [&mut link.outer, &mut link.proxy]).for_each(visit);
    }
}

impl Machine {
    #[inline]
    pub(crate) fn proxy_of(&self, open: Value) -> Option<Value> {
        let home = open.home();
        if home >= self.spaces.depth() {
            return None;
        }
        let plain = open.as_integer_variable().map_or(open, |local| local.value());
        let proxy = self.spaces.at_depth(home + 1).links.proxy(plain)?;
        Some(if open.is_in(Table::Boolean) { proxy.to_boolean() } else { proxy })
    }

    /// The current space's own version of an open value that has been followed.
    #[inline]
    pub(crate) fn own(&mut self, open: Value) -> Outcome {
        if open.home() == self.spaces.depth() || open.as_kind(Kind::Term).is_some() {
            return Ok(open);
        }
        let path: Vec<SpaceId> = self.spaces.path[open.home() + 1..].to_vec();
        let (here, mut variable) =
            (self.spaces.current, Ok(open.as_integer_variable().map_or(open, |at| at.value())));
        for id in path {
            variable = variable.and_then(|outer| self.link(id, outer));
        }
        self.enter(here);
        variable.map(|own| if open.is_in(Table::Boolean) { own.to_boolean() } else { own })
    }

    fn link(&mut self, id: SpaceId, outer: Value) -> Outcome {
        if self.spaces[id].adopts_outer {
            if let Some((_, var)) = self.domain_of(outer) {
                return self.adopt_variable(id, outer, var);
            } else if self.sort(outer) == Sort::Real {
                let problem = "the script uses a real variable of its caller; make it in the script";
                return Err(self.exception(dml_compiler::bytecode::con::FAIL, problem));
            }
        }
        // A relay from an earlier link is rare, and a second one is harmless.
        self.listen(id, outer, FEW);
        let proxy = if let Some(domain) = self.domain_as_set(outer) {
            self.new_integer_variable(&domain, false)?
        } else if self.features(outer).is_some() {
            self.new_variable_with(self.content(outer))
        } else if self.sort(outer) == Sort::Real {
            self.new_future_real()
        } else {
            self.new_variable()
        };
        self.spaces[id].links.extend(&[Link { outer, proxy }]);
        Ok(proxy)
    }

    /// Adds a relay, unless the space has one among this many of the latest. Leaves the space current.
    fn listen(&mut self, id: SpaceId, outer: Value, latest: usize) {
        self.enter(self.spaces[id].parent);
        if !self
            .relays(outer, relay::SPACE)
            .take(latest)
            .any(|known| self.own_version(known.object()) == Some(id))
        {
            self.add_relay(outer, Event::Changed, relay::SPACE, self.spaces[id].handle);
        }
        self.enter(id);
    }

    pub(crate) fn alert_child(&mut self, handle: Object) {
        if let Some(child) = self.own_version(handle).filter(|&child| !self.spaces[child].links.is_empty()) {
            self.spaces[child].must_check_links = true;
            self.schedule_space(child);
        }
    }

    /// Brings the current space's proxies up to date with its parent.
    pub(super) fn check_links(&mut self) -> Outcome<()> {
        let id = self.spaces.current;
        self.spaces[id].must_check_links = false;
        let links = self.take_shared_links(id);
        let (open, decided): (Vec<Link>, Vec<Link>) =
            links.iter().partition(|link| self.deref(link.outer) == link.outer);
        self.spaces[id].links.extend(&open);
        for Link { outer, proxy } in open {
            self.listen(id, outer, usize::MAX);
            if let Some(domain) = self.domain_as_set(outer) {
                self.confine(proxy, domain)?;
            } else if let Some(features) = self.features(outer) {
                self.tell_features(proxy, features)?;
            } else if let Some(raised) = self.spoilage(outer).filter(|_| self.is_plain(proxy)) {
                self.bind(proxy, raised.value());
            }
        }
        decided.into_iter().try_for_each(|link| self.unify(link.proxy, link.outer))
    }

    /// Takes out the links that are not to copies.
    pub(super) fn take_shared_links(&mut self, id: SpaceId) -> Vec<Link> {
        let links = self.spaces[id].links.take();
        let (adopted, shared): (Vec<Link>, Vec<Link>) =
            links.iter().partition(|link| self.is_adopted(id, link));
        self.spaces[id].links.extend(&adopted);
        shared
    }

    /// If no proxy of the current space matters, gives them all up. False if one does.
    #[inline]
    pub(super) fn release_links(&mut self) -> bool {
        self.spaces.here().links.is_empty() || self.release_some_links()
    }

    fn release_some_links(&mut self) -> bool {
        let mut ends = rustc_hash::FxHashSet::default();
        let links: Vec<Link> = self
            .spaces
            .here()
            .links
            .iter()
            .filter(|link| !self.is_adopted(self.spaces.current, link))
            .map(|link| Link { proxy: self.deref(link.proxy), ..*link })
            .collect();
        if !links.iter().all(|&link| ends.insert(link.proxy) && self.says_nothing_new(link)) {
            return false;
        }
        if !links.is_empty() {
            self.take_shared_links(self.spaces.current);
        }
        for Link { outer, proxy } in links {
            if proxy.is_logic_variable() { self.bind(proxy, outer) } else { self.set_alias(proxy, outer) }
        }
        true
    }

    fn says_nothing_new(&mut self, Link { outer, proxy }: Link) -> bool {
        if !proxy.is_open() || proxy.home() != self.spaces.depth() || self.is_awaited(proxy) {
            return false;
        }
        if let Some((domains, var)) = self.domain_of(proxy) {
            let is_same =
                self.domain_of(outer).is_some_and(|(all, at)| all.ranges(at).eq(domains.ranges(var)));
            return is_same && domains.degree(var) == 0;
        }
        let summary = |value| self.features(value).map(|known| (known.width, known.fields.len()));
        proxy.is_logic_variable() && summary(proxy) == summary(outer)
    }
}
