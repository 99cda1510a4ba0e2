//! What a space makes of its ancestors' variables.
//!
//! To wait for or constrain such a variable, a space makes a proxy of its own, through which it
//! sees the variable from then on. A relay on the outer variable reports what the parent learns.
//! As in Oz, the space is not stable while a proxy is awaited, or says more than its original.

use super::Store;
use super::variables::Event;
use super::waiters::relay;
use crate::heap::{Kind, Object};
use crate::outcome::Outcome;
use crate::space::{FEW, Link, SpaceId};
use crate::term::Sort;
use crate::value::{Table, Value};

impl Store {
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

    pub(super) fn alert_child(&mut self, handle: Object) {
        if let Some(child) = self.own_version(handle).filter(|&child| !self.spaces[child].links.is_empty()) {
            self.spaces[child].must_check_links = true;
            self.schedule_space(child);
        }
    }

    /// Brings the current space's proxies up to date with its parent.
    pub(crate) fn check_links(&mut self) -> Outcome<()> {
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
    pub(crate) fn take_shared_links(&mut self, id: SpaceId) -> Vec<Link> {
        let links = self.spaces[id].links.take();
        let (adopted, shared): (Vec<Link>, Vec<Link>) =
            links.iter().partition(|link| self.is_adopted(id, link));
        self.spaces[id].links.extend(&adopted);
        shared
    }

    /// If no proxy of the current space matters, gives them all up. False if one does.
    #[inline]
    pub(crate) fn release_links(&mut self) -> bool {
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
