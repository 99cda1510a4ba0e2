//! What clones share: the propagators' descriptions and subscriptions.
//!
//! Additions go into the base while no clone shares it. After that they go into layers on top, each less than
//! half the size of the one below, so that adding a constraint never copies the model and a variable has few
//! places to look. Nothing is rearranged while a mark is open, so undoing only pops.

mod subscriptions;

pub(crate) use subscriptions::{Subscription, Subscriptions, code};

use crate::domains::{Life, flag};
use crate::propagator::Subscriber;
use crate::propagators::Prop;
use crate::store::{copy_rarely_filled, share};
use crate::{Domains, Store, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// Consecutive propagators, and the constants made meanwhile.
#[derive(Clone, Default)]
pub(crate) struct Entries {
    pub props: Vec<Prop>,
    origins: Vec<u32>,
    constants: FxHashMap<i64, Var>,
    /// The same constants, oldest first.
    constant_order: Vec<(i64, Var)>,
}

impl Entries {
    #[inline]
    fn is_empty(&self) -> bool {
        self.props.is_empty() && self.constant_order.is_empty()
    }

    fn len(&self) -> usize {
        self.props.len() + self.constant_order.len()
    }

    fn append(&mut self, mut later: Entries) {
        if self.is_empty() {
            *self = later;
        } else {
            self.props.append(&mut later.props);
            self.origins.append(&mut later.origins);
            self.constants.extend(later.constant_order.iter().copied());
            self.constant_order.append(&mut later.constant_order);
        }
    }

    fn exceeds(&self, props: usize, vars: usize) -> bool {
        self.props.len() > props || self.constant_order.last().is_some_and(|(_, var)| var.index() >= vars)
    }

    /// Keeps `props` propagators, telling `unsubscribe` the variables of the others.
    fn truncate(&mut self, props: usize, vars: usize, mut unsubscribe: impl FnMut(Var)) {
        let mut subscriber = Subscriber::default();
        for prop in self.props.drain(props.min(self.props.len())..) {
            prop.subscribe(&mut subscriber);
            subscriber.wanted.drain(..).for_each(|wanted| unsubscribe(wanted.var));
        }
        self.origins.truncate(props);
        while let Some((value, _)) = self.constant_order.pop_if(|(_, var)| var.index() >= vars) {
            self.constants.remove(&value);
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Base {
    pub entries: Entries,
    pub subscriptions: Subscriptions,
    /// How many propagators there were when the subscriptions were last laid out.
    laid_out: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Layer {
    /// The number of its first propagator.
    pub first: usize,
    pub entries: Entries,
    pub subscriptions: FxHashMap<Var, SmallVec<[Subscription; 2]>>,
}

#[derive(Default)]
pub(crate) struct Model {
    pub base: Option<Rc<Base>>,
    pub layers: Vec<Rc<Layer>>,
    /// Posted, and not yet subscribed.
    fresh: Option<Box<Entries>>,
}

impl Model {
    #[inline]
    pub fn copy_from(&mut self, source: &Model) {
        share(&mut self.base, &source.base);
        copy_rarely_filled(&mut self.layers, &source.layers);
        if self.fresh.is_some() || source.fresh.is_some() {
            self.fresh.clone_from(&source.fresh);
        }
    }

    pub fn unshared_bytes(&self) -> usize {
        // Counts a typical amount for what a propagator points to.
        const PER_PROP: usize = size_of::<Prop>() + 40;
        let base = self.base.iter().filter(|base| Rc::strong_count(base) == 1);
        let layers = self.layers.iter().filter(|layer| Rc::strong_count(layer) == 1);
        base.map(|base| base.entries.len() * PER_PROP + base.subscriptions.bytes()).sum::<usize>()
            + layers.map(|layer| layer.entries.len() * 2 * PER_PROP).sum::<usize>()
    }

    fn entries(&self) -> impl Iterator<Item = &Entries> {
        let layers = self.layers.iter().map(|layer| &layer.entries);
        self.base.iter().map(|base| &base.entries).chain(layers).chain(self.fresh.as_deref())
    }

    /// Every propagator with its origin, in order.
    pub fn props(&self) -> impl Iterator<Item = (&Prop, u32)> {
        self.entries().flat_map(|entries| entries.props.iter().zip(entries.origins.iter().copied()))
    }

    /// The entries that hold an installed propagator, and its place in them.
    #[inline]
    fn locate(&self, id: u32) -> (&Entries, usize) {
        match (self.layers.iter().rfind(|layer| layer.first <= id as usize), &self.base) {
            (Some(layer), _) => (&layer.entries, id as usize - layer.first),
            (None, Some(base)) => (&base.entries, id as usize),
            (None, None) => unreachable!("propagator {id} is not installed"),
        }
    }

    #[inline]
    pub fn prop(&self, id: u32) -> &Prop {
        let (entries, at) = self.locate(id);
        &entries.props[at]
    }

    pub fn origin(&self, id: u32) -> u32 {
        let (entries, at) = self.locate(id);
        entries.origins[at]
    }

    /// Whether no clone has this installed propagator.
    pub fn is_private(&self, id: u32) -> bool {
        match self.layers.iter().rfind(|layer| layer.first <= id as usize) {
            Some(layer) => Rc::strong_count(layer) == 1,
            None => self.base.as_ref().is_some_and(|base| Rc::strong_count(base) == 1),
        }
    }

    #[inline]
    pub fn has_fresh(&self) -> bool {
        self.fresh.is_some()
    }

    pub fn add(&mut self, prop: Prop, origin: u32) {
        let fresh = self.fresh.get_or_insert_default();
        fresh.props.push(prop);
        fresh.origins.push(origin);
    }

    pub fn constant(&self, value: i64) -> Option<Var> {
        self.entries().find_map(|entries| entries.constants.get(&value).copied())
    }

    pub fn add_constant(&mut self, value: i64, var: Var) {
        let fresh = self.fresh.get_or_insert_default();
        fresh.constants.insert(value, var);
        fresh.constant_order.push((value, var));
    }

    /// Visits the live propagators that subscribe to `var`.
    #[inline]
    pub fn for_each_live(&self, domains: &Domains, var: Var, mut visit: impl FnMut(u32)) {
        let mut scan = |subscriptions: &[Subscription]| {
            let props = subscriptions.iter().map(|subscription| subscription.prop);
            props.filter(|&prop| domains.lives[prop as usize] != Life::Dead).for_each(&mut visit);
        };
        self.base.iter().for_each(|base| scan(base.subscriptions.of(var, 0)));
        self.layers.iter().filter_map(|layer| layer.subscriptions.get(&var)).for_each(|list| scan(list));
    }

    /// Drops all but the first `props` propagators, and the constants that are not among the first `vars`.
    pub fn truncate(&mut self, props: usize, vars: usize) {
        self.fresh = None;
        while let Some(layer) = self.layers.last_mut() {
            let kept = props.saturating_sub(layer.first);
            if layer.entries.exceeds(kept, vars) {
                let Layer { entries, subscriptions, .. } = Rc::make_mut(layer);
                entries.truncate(kept, vars, |var| {
                    if let Some(list) = subscriptions.get_mut(&var) {
                        while list.last().is_some_and(|last| last.prop as usize >= props) {
                            list.pop();
                        }
                    }
                });
            }
            if !layer.entries.is_empty() {
                return;
            }
            self.layers.pop();
        }
        if let Some(base) = self.base.as_mut().filter(|base| base.entries.exceeds(props, vars)) {
            let Base { entries, subscriptions, .. } = Rc::make_mut(base);
            entries.truncate(props, vars, |var| subscriptions.pop_from(var, props as u32));
        }
    }

    fn install(&mut self, fresh: Entries, domains: &mut Domains) {
        let first = domains.lives.len() - fresh.props.len();
        let may_rearrange = !domains.trailing;
        let base = self.base.get_or_insert_default();
        let layered: usize = self.layers.iter().map(|layer| layer.entries.len()).sum();
        if may_rearrange && layered + fresh.len() > base.entries.len() + 64 {
            let base = Rc::make_mut(base);
            self.layers.drain(..).for_each(|layer| base.entries.append(Rc::unwrap_or_clone(layer).entries));
            base.entries.append(fresh);
            base.lay_out(domains);
        } else if let Some(base) = Rc::get_mut(base).filter(|_| self.layers.is_empty()) {
            base.entries.append(fresh);
            if may_rearrange && base.is_untidy() {
                base.lay_out(domains);
            } else {
                let props = &base.entries.props[first..];
                enumerate(props, first, domains, |var, entry| base.subscriptions.push(var, entry));
            }
        } else {
            self.add_to_layers(fresh, first, domains);
        }
    }

    fn add_to_layers(&mut self, mut fresh: Entries, mut first: usize, domains: &mut Domains) {
        while let Some(below) =
            self.layers.pop_if(|below| !domains.trailing && below.entries.len() <= 2 * fresh.len())
        {
            first = below.first;
            let mut entries =
                Rc::try_unwrap(below).map_or_else(|shared| shared.entries.clone(), |own| own.entries);
            entries.append(fresh);
            fresh = entries;
        }
        if self.layers.last().is_none_or(|top| Rc::strong_count(top) > 1) {
            self.layers.push(Rc::new(Layer { first, ..Layer::default() }));
        }
        let Some(top) = self.layers.last_mut().map(Rc::make_mut) else { return };
        let mut subscribed = SmallVec::<[Var; 8]>::new();
        enumerate(&fresh.props, first, domains, |var, entry| {
            top.subscriptions.entry(var).or_default().push(entry);
            subscribed.push(var);
        });
        subscribed.iter().for_each(|var| domains.flags[var.index()] |= flag::LAYERED);
        top.entries.append(fresh);
    }
}

impl Base {
    fn is_untidy(&self) -> bool {
        self.entries.props.len() > 2 * self.laid_out + 16
    }

    fn lay_out(&mut self, domains: &Domains) {
        let props = &self.entries.props;
        self.subscriptions = Subscriptions::default();
        self.subscriptions =
            Subscriptions::build(domains.var_count(), |add| enumerate(props, 0, domains, add));
        self.laid_out = props.len();
    }
}

/// Gives the subscriptions of `props`, numbered from `first`, that can still fire.
fn enumerate(props: &[Prop], first: usize, domains: &Domains, mut add: impl FnMut(Var, Subscription)) {
    let mut subscriber = Subscriber::default();
    for (id, prop) in (first..).zip(props).filter(|(id, _)| domains.lives[*id] != Life::Dead) {
        prop.subscribe(&mut subscriber);
        for wanted in subscriber.wanted.drain(..) {
            if !domains.is_fixed(wanted.var) || domains.flags[wanted.var.index()] & flag::QUEUED != 0 {
                add(wanted.var, Subscription::new(id as u32, prop.cost(), &wanted));
            }
        }
    }
}

impl Store {
    /// Subscribes the propagators posted since the last call, and makes them due.
    #[inline]
    pub(crate) fn install(&mut self) {
        if let Some(fresh) = self.model.fresh.take() {
            let count = self.domains.lives.len() as u32;
            self.due.extend(count - fresh.props.len() as u32..count);
            self.model.install(*fresh, &mut self.domains);
        }
    }

    /// Lays out the subscriptions again if many were added under marks, all now closed.
    pub(crate) fn tidy(&mut self) {
        if let Some(base) = self.model.base.as_mut().and_then(Rc::get_mut).filter(|base| base.is_untidy()) {
            base.lay_out(&self.domains);
        }
    }
}
