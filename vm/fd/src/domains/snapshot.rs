//! Compact clones of a large state.
//!
//! A clone of a large state is a table of read-only pages. It copies only the pages written since the last clone
//! and shares the others, so what is dead or untouched costs nothing, and clones shrink with depth. It is spread
//! into flat arrays when it is first used: into those of a store that has just failed, where most pages are right
//! already.

use super::{Domain, Domains, Life};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// Below this many bytes, copying everything is faster.
const LARGE: usize = 48 << 10;

pub(super) const VARS_PER_PAGE: usize = 32;
pub(super) const WORDS_PER_PAGE: usize = 128;
const BYTES_PER_PAGE: usize = 1024;

type Pages<T> = Box<[Rc<[T]>]>;

#[derive(Default)]
pub(crate) struct Snapshot {
    vars: Pages<Domain>,
    words: Pages<u64>,
    flags: Pages<u8>,
    lives: Pages<Life>,
    var_count: usize,
    prop_count: usize,
    /// The size of the tables, and of the pages that were new.
    bytes: usize,
}

/// For each page, whether it is known to equal the snapshot's.
#[derive(Default)]
pub(super) struct Clean(RefCell<Vec<bool>>);

impl Clean {
    #[inline]
    pub fn soil(&mut self, page: usize) {
        if let Some(clean) = self.0.get_mut().get_mut(page) {
            *clean = false;
        }
    }

    pub fn soil_from(&mut self, page: usize) {
        self.0.get_mut().truncate(page);
    }

    fn has(&self, page: usize) -> bool {
        self.0.borrow().get(page) == Some(&true)
    }

    fn reset(&self, pages: usize) {
        let mut clean = self.0.borrow_mut();
        clean.clear();
        clean.resize(pages, true);
    }
}

/// How flat arrays relate to the snapshot that they were last packed into or spread from.
#[derive(Default)]
pub(super) struct Shadow {
    snapshot: RefCell<Option<Rc<Snapshot>>>,
    pub vars: Clean,
    pub words: Clean,
    /// A running mean of the snapshots' sizes.
    typical_bytes: Cell<usize>,
}

impl Shadow {
    fn set(&self, snapshot: &Rc<Snapshot>) {
        self.vars.reset(snapshot.vars.len());
        self.words.reset(snapshot.words.len());
        self.snapshot.replace(Some(snapshot.clone()));
    }
}

/// Cuts `flat` into pages, reusing those of `old` that `is_same`.
fn pack<T: Copy>(
    flat: &[T],
    per_page: usize,
    old: &Pages<T>,
    bytes: &mut usize,
    is_same: impl Fn(usize, &[T], &[T]) -> bool,
) -> Pages<T> {
    *bytes += flat.len().div_ceil(per_page) * size_of::<Rc<[T]>>();
    let page = |(index, items): (usize, &[T])| match old.get(index) {
        Some(page) if page.len() == items.len() && is_same(index, page, items) => page.clone(),
        _ => {
            *bytes += size_of_val(items);
            items.into()
        }
    };
    flat.chunks(per_page).enumerate().map(page).collect()
}

/// Without an early exit, so that it is vectorised.
fn equal<T: PartialEq>(_: usize, a: &[T], b: &[T]) -> bool {
    a.iter().zip(b).fold(true, |same, (a, b)| same & (a == b))
}

/// Makes `flat` equal `pages`, skipping those that it `holds`.
fn spread<T: Copy>(flat: &mut Vec<T>, pages: &Pages<T>, holds: impl Fn(usize) -> bool) {
    let (Some(first), Some(last)) = (pages.first(), pages.last()) else { return flat.clear() };
    let length = (pages.len() - 1) * first.len() + last.len();
    flat.reserve_exact(length.saturating_sub(flat.len()));
    flat.resize(length, first[0]);
    for (index, items) in flat.chunks_mut(first.len()).enumerate().filter(|(index, _)| !holds(*index)) {
        items.copy_from_slice(&pages[index]);
    }
}

fn shares<T>(a: &Pages<T>, b: &Pages<T>, index: usize) -> bool {
    a.get(index).is_some_and(|page| Rc::ptr_eq(page, &b[index]))
}

thread_local! {
    /// The arrays of the last large store that was done with them.
    static SPARE: Cell<Option<Box<Domains>>> = const { Cell::new(None) };
}

impl Domains {
    #[inline]
    fn state_bytes(&self) -> usize {
        size_of_val(&self.vars[..]) + size_of_val(&self.words[..]) + self.flags.len() + self.lives.len()
    }

    #[inline]
    pub(crate) fn has_snapshot(&mut self) -> bool {
        self.shadow.snapshot.get_mut().is_some()
    }

    /// Whether a clone should be a snapshot.
    #[inline]
    pub(crate) fn wants_snapshot(&self) -> bool {
        self.state_bytes() >= LARGE && self.changes.is_empty()
    }

    pub(crate) fn clone_bytes(&self) -> usize {
        match self.shadow.typical_bytes.get() {
            0 => self.state_bytes(),
            typical => typical,
        }
    }

    pub(crate) fn snapshot(&self) -> Rc<Snapshot> {
        let (shadow, previous) = (&self.shadow, self.shadow.snapshot.take());
        let is_first = previous.is_none();
        let (old, mut bytes) = (previous.unwrap_or_default(), 0);
        let snapshot = Rc::new(Snapshot {
            vars: pack(&self.vars, VARS_PER_PAGE, &old.vars, &mut bytes, |page, _, _| shadow.vars.has(page)),
            words: pack(&self.words, WORDS_PER_PAGE, &old.words, &mut bytes, |page, _, _| {
                shadow.words.has(page)
            }),
            flags: pack(&self.flags, BYTES_PER_PAGE, &old.flags, &mut bytes, equal),
            lives: pack(&self.lives, BYTES_PER_PAGE, &old.lives, &mut bytes, equal),
            var_count: self.vars.len(),
            prop_count: self.lives.len(),
            bytes,
        });
        shadow.set(&snapshot);
        if !is_first {
            shadow
                .typical_bytes
                .update(|typical| if typical == 0 { bytes } else { (7 * typical + bytes) / 8 });
        }
        snapshot
    }

    /// Gives up the arrays for the next snapshot to be spread into, if they are of use for that.
    #[inline]
    pub(crate) fn donate(&mut self) {
        if self.has_snapshot() {
            // The spare is gone if the thread is ending.
            let _ = SPARE.try_with(|spare| spare.set(Some(Box::new(std::mem::take(self)))));
        }
    }

    /// For a store that has failed for good: gives up the arrays, leaving some earlier domains to be read.
    #[cold]
    pub(crate) fn abandon(&mut self) -> Option<Box<Parked>> {
        let counts = (self.vars.len(), self.lives.len());
        let snapshot = self
            .shadow
            .snapshot
            .get_mut()
            .clone()
            .filter(|last| (last.var_count, last.prop_count) == counts)?;
        self.donate();
        Some(Parked::new(snapshot))
    }
}

/// A store's state while it is only a snapshot.
pub(crate) struct Parked {
    pub snapshot: Rc<Snapshot>,
    /// Made if it is read.
    flat: OnceCell<Box<Domains>>,
}

impl Parked {
    pub fn new(snapshot: Rc<Snapshot>) -> Box<Parked> {
        Box::new(Parked { snapshot, flat: OnceCell::new() })
    }

    pub fn var_count(&self) -> usize {
        self.snapshot.var_count
    }

    pub fn bytes(&self) -> usize {
        self.snapshot.bytes + self.flat.get().map_or(0, |flat| flat.bytes())
    }

    #[cold]
    pub fn domains(&self) -> &Domains {
        self.flat.get_or_init(|| self.spread())
    }

    pub fn into_domains(mut self) -> Domains {
        *self.flat.take().unwrap_or_else(|| self.spread())
    }

    fn spread(&self) -> Box<Domains> {
        let mut flat = SPARE.take().unwrap_or_default();
        let Domains { vars, words, flags, lives, shadow, .. } = &mut *flat;
        let (old, new) = (shadow.snapshot.take().unwrap_or_default(), &self.snapshot);
        spread(vars, &new.vars, |page| shadow.vars.has(page) && shares(&old.vars, &new.vars, page));
        spread(words, &new.words, |page| shadow.words.has(page) && shares(&old.words, &new.words, page));
        spread(flags, &new.flags, |_| false);
        spread(lives, &new.lives, |_| false);
        shadow.set(new);
        flat.forget_history();
        flat
    }
}
