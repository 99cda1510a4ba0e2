//! A growable table of values that clones share, page by page, until one of them writes.

use crate::heap::{Pass, Visit};
use crate::value::Value;
use std::cell::Cell;
use std::rc::Rc;

const PAGE: usize = 256;

const PAGES_WEIGHED: usize = 64;

/// Its items are `Cell`s, because the collector mends them in place while they are shared.
#[derive(Clone)]
struct Shared<T> {
    items: Vec<T>,
    may_be_young: Cell<bool>,
    visited_in: Cell<u64>,
}

impl<T: Clone> Shared<T> {
    #[inline]
    fn writable(shared: &mut Rc<Shared<T>>) -> &mut Vec<T> {
        let own = Rc::make_mut(shared);
        own.may_be_young.set(true);
        &mut own.items
    }

    /// The items, unless this pass has no need to see them or has done so.
    fn unvisited(&self, pass: Pass) -> &[T] {
        let is_due = self.visited_in.replace(pass.number) != pass.number
            && (!pass.young_only || self.may_be_young.take());
        if is_due { &self.items } else { &[] }
    }
}

type Page = Rc<Shared<Cell<Value>>>;

#[derive(Clone, Default)]
pub(super) struct Table(Option<Rc<Shared<Page>>>);

impl Table {
    #[inline]
    fn pages(&self) -> &[Page] {
        self.0.as_ref().map_or(&[], |pages| &pages.items)
    }

    #[inline]
    fn writable_pages(&mut self) -> &mut Vec<Page> {
        Shared::writable(self.0.get_or_insert_with(|| Rc::new(empty())))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.pages().last().map_or(0, |last| (self.pages().len() - 1) * PAGE + last.items.len())
    }

    /// About how much dropping it would free.
    pub fn unshared_bytes(&self) -> usize {
        let page_bytes = |page: &Page| 8 + 8 * page.items.len() / Rc::strong_count(page);
        match &self.0 {
            Some(pages) if Rc::strong_count(pages) == 1 => {
                // A running space is weighed at each turn, so that must not take longer as it grows.
                let stride = 1 + pages.items.len() / PAGES_WEIGHED;
                stride * pages.items.iter().step_by(stride).map(page_bytes).sum::<usize>()
            }
            _ => self.copy_bytes(),
        }
    }

    /// About how much a clone copies once it writes.
    pub fn copy_bytes(&self) -> usize {
        8 * (self.pages().len() + self.len().min(2 * PAGE))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.pages().get(index / PAGE)?.items.get(index % PAGE).map(Cell::get)
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: Value) {
        Shared::writable(&mut self.writable_pages()[index / PAGE])[index % PAGE].set(value);
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        let (page, pages) = (self.len() / PAGE, self.writable_pages());
        if page == pages.len() {
            pages.push(Rc::new(empty()));
        }
        Shared::writable(&mut pages[page]).push(Cell::new(value));
    }

    pub fn unshare(&mut self) {
        for page in self.writable_pages() {
            Shared::writable(page);
        }
    }

    pub fn visit(&self, pass: Pass, visit: Visit) {
        for cell in
            self.0.iter().flat_map(|pages| pages.unvisited(pass)).flat_map(|page| page.unvisited(pass))
        {
            let mut value = cell.get();
            visit(&mut value);
            cell.set(value);
        }
    }
}

fn empty<T>() -> Shared<T> {
    Shared { items: Vec::new(), may_be_young: Cell::new(true), visited_in: Cell::new(0) }
}
