//! Telling a variable's subscribers that it changed.

use super::{NOBODY, Run};
use crate::domains::{Life, flag};
use crate::model::{Subscription, code};
use crate::propagator::{Advice, Change, Events};
use crate::propagators::Prop;
use crate::{Domain, Lit, Outcome, Var};

/// A change, and what follows from it for every subscriber.
struct News {
    change: Change,
    events: Events,
    /// The propagator that made the change and need not run again for it.
    skip: u32,
}

/// Propagators, numbered from `first`.
#[derive(Clone, Copy)]
struct Props<'a> {
    first: usize,
    items: &'a [Prop],
}

impl Run<'_> {
    #[inline(always)]
    pub(super) fn announce(&mut self, var: Var, old: Domain) -> Outcome {
        let flags = self.domains.flags[var.index()];
        self.domains.flags[var.index()] = flags & !(flag::QUEUED | flag::OWN | flag::PUNCHED);
        let new = self.domains.domain(var);
        let bounds = u8::from(new.min != old.min) | u8::from(new.max != old.max) << 1;
        let subscriptions =
            self.subscriptions.of(var, usize::from(!new.is_fixed()) + usize::from(bounds == 0));
        let is_special = flags & (flag::WATCHED | flag::ACTIVE | flag::LAYERED) != 0;
        if subscriptions.is_empty() && !is_special {
            return Ok(());
        }
        let news = News {
            change: Change { var, old, new, punched: flags & flag::PUNCHED != 0 },
            events: Events(bounds | u8::from(new.is_fixed()) << 2) | Events::DOMAIN,
            skip: if flags & flag::OWN != 0 { self.at_fixpoint } else { NOBODY },
        };
        if is_special {
            self.announce_further(flags, &news)?;
        }
        self.notify(subscriptions, Props { first: 0, items: self.props }, &news)
    }

    #[inline(never)]
    fn announce_further(&mut self, flags: u8, news: &News) -> Outcome {
        let var = news.change.var;
        if flags & (flag::WATCHED | flag::REPORTED) == flag::WATCHED {
            self.domains.flags[var.index()] |= flag::REPORTED;
            self.reported.push(var);
        }
        if let Some(learning) = self.learning.filter(|_| flags & flag::ACTIVE != 0) {
            learning.note_activity(var);
        }
        for layer in self.model.layers.iter().filter(|_| flags & flag::LAYERED != 0) {
            if let Some(subscriptions) = layer.subscriptions.get(&var) {
                self.notify(subscriptions, Props { first: layer.first, items: &layer.entries.props }, news)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn notify(&mut self, mut subscriptions: &[Subscription], props: Props, news: &News) -> Outcome {
        while let [subscription, rest @ ..] = subscriptions {
            let here = std::mem::replace(&mut subscriptions, rest);
            if !subscription.wants(news.events) {
                continue;
            }
            let Change { old, new, .. } = &news.change;
            let (id, code) = (subscription.prop, subscription.code());
            let index = if code == code::ADVISE {
                subscription.operand() as usize
            } else if code < code::ADVISE {
                match subscription.operand().checked_sub(1).filter(|_| new.is_fixed()) {
                    Some(index) => index as usize,
                    None => {
                        self.enqueue(id, code as usize, news);
                        continue;
                    }
                }
            } else if code == code::ON_THRESHOLD {
                let value = subscription.signed_operand();
                if !((old.min <= value) & (value < old.max) & ((value < new.min) | (new.max <= value))) {
                    continue;
                }
                0
            } else {
                match code {
                    code::ON_VALUE => subscriptions = self.notify_on_values(here, props, news)?,
                    code::DIFFER => subscriptions = self.differ(here, new.min)?,
                    _ => {
                        self.current = id;
                        self.domains.set_true(Lit::from_bits(subscription.operand()))?;
                    }
                }
                continue;
            };
            self.advise(id, index, props, news)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn advise(&mut self, id: u32, index: usize, props: Props, news: &News) -> Outcome {
        if self.domains.lives[id as usize] != Life::Dead {
            let prop = &props.items[id as usize - props.first];
            self.current = id;
            self.propagations += 1;
            match prop.advise(self.domains, index, &news.change)? {
                Advice::Skip => {}
                Advice::Run => self.enqueue(id, prop.cost() as usize, news),
                Advice::Subsumed => self.domains.kill(id),
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn enqueue(&mut self, id: u32, queue: usize, news: &News) {
        let life = &mut self.domains.lives[id as usize];
        if (*life == Life::Idle) & (id != news.skip) {
            *life = Life::Queued;
            self.scratch.queues[queue].push_back(id);
        }
    }

    /// Serves the leading subscriptions that wait for one value each, and returns the others.
    #[inline(never)]
    fn notify_on_values<'s>(
        &mut self,
        mut subscriptions: &'s [Subscription],
        props: Props,
        news: &News,
    ) -> Outcome<&'s [Subscription]> {
        let Change { old, new, punched, .. } = news.change;
        // For a small domain, the values that went or are now certain, from its old least value up.
        let decided = match (old.small_bits(), new.small_bits()) {
            (Some(before), Some(after)) if !new.is_fixed() => before & !(after << (new.min - old.min)),
            (before, _) => before.unwrap_or(u64::MAX),
        };
        let untouched = if new.is_small() || punched { 0 } else { new.width() };
        while let [subscription, rest @ ..] = subscriptions
            && subscription.code() == code::ON_VALUE
        {
            let value = subscription.signed_operand();
            let offset = value.wrapping_sub(old.min) as u64;
            if (offset <= old.width())
                & (decided >> (offset & 63) & 1 == 1)
                & (value.wrapping_sub(new.min) as u64 >= untouched)
            {
                self.advise(subscription.prop, 0, props, news)?;
            }
            subscriptions = rest;
        }
        Ok(subscriptions)
    }

    /// Serves the leading disequalities of a variable that is now `value`, and returns the other subscriptions.
    /// Those with the same other variable prune it together.
    #[inline(never)]
    fn differ<'s>(
        &mut self,
        mut subscriptions: &'s [Subscription],
        value: i64,
    ) -> Outcome<&'s [Subscription]> {
        let mut gone = 0;
        while let [subscription, rest @ ..] = subscriptions
            && subscription.code() == code::DIFFER
        {
            let (other, bit) = subscription.difference();
            gone |= 1 << bit;
            self.domains.kill_again(subscription.prop);
            if rest.first().is_none_or(|next| next.code() != code::DIFFER || next.difference().0 != other) {
                self.current = subscription.prop;
                self.propagations += 1;
                self.domains.remove_bits(
                    other,
                    value + Subscription::LEAST_DIFFERENCE,
                    std::mem::take(&mut gone),
                )?;
            }
            subscriptions = rest;
        }
        Ok(subscriptions)
    }
}
