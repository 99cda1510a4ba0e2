//! What a space makes of its ancestors' variables.
//!
//! To wait for or constrain such a variable, a space makes a proxy of its own, through which it
//! sees the variable from then on. A relay on the outer variable reports what the parent learns.
//! As in Oz, the space is not stable while a proxy is awaited, or says more than its original.

use super::SpaceId;
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::Outcome;
use crate::store::Event;
use crate::threads::relay;
use crate::value::{Table, Value};

#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// A variable of the parent.
    pub outer: Value,
    pub proxy: Value,
}

impl Machine {
    #[inline]
    pub(crate) fn proxy_of(&self, open: Value) -> Option<Value> {
        let home = open.home();
        if home >= self.spaces.depth() {
            return None;
        }
        let plain = open.as_integer_variable().map_or(open, |local| local.value());
        let link = self.spaces.at_depth(home + 1).links.iter().find(|link| link.outer == plain)?;
        Some(if open.is_in(Table::Boolean) { link.proxy.to_boolean() } else { link.proxy })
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
        self.listen(id, outer);
        let proxy = if let Some(domain) = self.domain_as_set(outer) {
            self.new_integer_variable(&domain, false)?
        } else if self.features(outer).is_some() {
            self.new_variable_with(self.content(outer))
        } else {
            self.new_variable()
        };
        self.spaces[id].links.push(Link { outer, proxy });
        Ok(proxy)
    }

    /// Leaves the space current.
    fn listen(&mut self, id: SpaceId, outer: Value) {
        self.enter(self.spaces[id].parent);
        if !self.relays(outer, relay::SPACE).any(|known| self.own_version(known.object()) == Some(id)) {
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
        let links = std::mem::take(&mut self.spaces[id].links);
        let (open, decided): (Vec<Link>, Vec<Link>) =
            links.iter().partition(|link| self.deref(link.outer) == link.outer);
        self.spaces[id].links.clone_from(&open);
        for Link { outer, proxy } in open {
            self.listen(id, outer);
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
            .map(|link| Link { proxy: self.deref(link.proxy), ..*link })
            .collect();
        if !links.iter().all(|&link| ends.insert(link.proxy) && self.says_nothing_new(link)) {
            return false;
        }
        self.spaces.here_mut().links.clear();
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
