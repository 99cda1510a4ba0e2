//! The proxies that a space has for its parent's variables; see `store::links`.

use crate::heap::Visit;
use crate::value::Value;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// So few links, or relays of one variable, are quickly searched.
pub(crate) const FEW: usize = 16;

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
    pub(crate) fn proxy(&self, outer: Value) -> Option<Value> {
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
