//! Variables that have crossed. A link joins a variable to its twin on another worker.
//!
//! The side that binds first sends the value, and the other acknowledges it. If both bind at once, each
//! takes the other's value as the acknowledgement. Either way each value meets the other variable exactly
//! once, so a disagreement is always seen, and both ends are then forgotten.

use rustc_hash::FxHashMap;

/// Names one end of a link: the original's is even, and the twin's is one more.
pub type End = u64;

pub fn opposite(end: End) -> End {
    end ^ 1
}

struct Link<V> {
    peer: usize,
    variable: V,
    has_sent: bool,
}

/// One worker's ends of links, with variables of type `V`.
pub struct Links<V> {
    ends: FxHashMap<End, Link<V>>,
}

impl<V> Default for Links<V> {
    fn default() -> Links<V> {
        Links { ends: FxHashMap::default() }
    }
}

impl<V: Copy> Links<V> {
    /// Gives this side's end. The peer must `import` the opposite one before it hears more of the link.
    /// No other link, of any worker, has this serial.
    pub fn export(&mut self, serial: u64, peer: usize, variable: V) -> End {
        self.import(2 * serial, peer, variable);
        2 * serial
    }

    pub fn import(&mut self, end: End, peer: usize, variable: V) {
        self.ends.insert(end, Link { peer, variable, has_sent: false });
    }

    /// The peer and the variable, while no value has crossed.
    pub fn open(&self, end: End) -> Option<(usize, V)> {
        self.ends.get(&end).filter(|link| !link.has_sent).map(|link| (link.peer, link.variable))
    }

    /// The variable is bound. Gives the peer to send its value to, unless the value came from there.
    pub fn bound_here(&mut self, end: End) -> Option<usize> {
        let link = self.ends.get_mut(&end)?;
        (!std::mem::replace(&mut link.has_sent, true)).then_some(link.peer)
    }

    /// A value has come. Gives the variable to unify it with, and whether to acknowledge it.
    pub fn bound_there(&mut self, end: End) -> Option<(V, bool)> {
        self.ends.remove(&end).map(|link| (link.variable, !link.has_sent))
    }

    pub fn acknowledged(&mut self, end: End) {
        self.ends.remove(&end);
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// For the collector; in no particular order.
    pub fn variables_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.ends.values_mut().map(|link| &mut link.variable)
    }
}
