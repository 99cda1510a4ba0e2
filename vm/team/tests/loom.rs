//! Every interleaving of small runs of the shipped code. `.ci/loom` runs these.
#![cfg(loom)]

use dml_team::Bytes;
use dml_team::ledger::{Report, Tally};
use dml_team::links::{End, Links, opposite};
use dml_team::pool::{News, Pool, Take, Waker};
use dml_team::post::{Bell, MAIN, Post};
use loom::sync::{Condvar, Mutex};
use loom::thread;
use std::sync::Arc;

fn model(run: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(3);
    builder.check(run);
}

/// Asks until there is an answer. loom reports a deadlock if a wake-up is lost.
fn patiently<T>(mut ask: impl FnMut(Waker) -> Option<T>) -> T {
    loop {
        let (sleep, ring) = bell();
        match ask(Box::new(move || ring())) {
            Some(answer) => return answer,
            None => sleep(),
        }
    }
}

fn take(pool: &Pool, seat: usize) -> Option<Bytes> {
    patiently(|waker| match pool.take(seat, waker) {
        Take::Task(task) => Some(Some(task)),
        Take::Done => Some(None),
        Take::Wait => None,
    })
}

/// A task is a list of leaves. Each leaf is a solution, and counts as its own number of nodes.
fn pool_of(leaves: &[u8], seats: usize) -> Arc<Pool> {
    Arc::new(Pool::new(vec![leaves.into()], None, seats, true))
}

/// Explores as `Thief` does.
fn work(pool: &Pool, seat: usize) {
    while let Some(task) = take(pool, seat) {
        let mut leaves = task.to_vec();
        while !leaves.is_empty() && !pool.is_cancelled() {
            let tally = Tally { nodes: leaves.remove(0).into(), failures: 0, solutions: 1 };
            let given = (leaves.len() > 1 && pool.shortage() > 0).then(|| leaves.split_off(1).into());
            let (left, finished) = (Some(leaves[..].into()), leaves.is_empty());
            pool.report(seat, Report { tally, given, left, finished, ..Report::default() });
        }
    }
    pool.leave(None);
}

fn spawn<T: Send + Sync + 'static>(
    shared: &Arc<T>,
    run: impl FnOnce(&T) + Send + 'static,
) -> thread::JoinHandle<()> {
    let shared = shared.clone();
    thread::spawn(move || run(&shared))
}

/// All the news up to the end, added up.
fn outcome(pool: &Pool) -> News {
    let mut sum = News::default();
    while !sum.over {
        let news = patiently(|waker| pool.news(waker));
        sum.tally += news.tally;
        sum = News {
            tally: sum.tally,
            improved: news.improved.or(sum.improved),
            error: sum.error.or(news.error),
            ..news
        };
    }
    sum
}

fn covered(news: &News) -> u64 {
    news.tally.nodes + news.open.iter().flat_map(|task| task.iter()).map(|&leaf| u64::from(leaf)).sum::<u64>()
}

/// A pool has news from the start, so the first question never waits.
fn first_news(pool: &Pool) -> News {
    pool.news(Box::new(|| {})).unwrap()
}

#[test]
fn stealing_explores_each_leaf_once() {
    static STOLEN: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    model(|| {
        let pool = pool_of(&[1, 4, 16], 2);
        let thief = spawn(&pool, |pool| work(pool, 1));
        work(&pool, 0);
        thief.join().unwrap();
        let news = outcome(&pool);
        assert!(news.complete);
        assert_eq!(news.tally, Tally { nodes: 21, failures: 0, solutions: 3 });
    });
    model(|| {
        let pool = pool_of(&[1, 4, 16], 2);
        let task = take(&pool, 0).unwrap();
        let thief = spawn(&pool, |pool| {
            if take(pool, 1).is_some() {
                STOLEN.store(true, std::sync::atomic::Ordering::Relaxed);
            }
        });
        let given = (pool.shortage() > 0).then_some(task);
        pool.report(0, Report { given, finished: true, ..Report::default() });
        thief.join().unwrap();
    });
    assert!(STOLEN.load(std::sync::atomic::Ordering::Relaxed), "some schedule has a theft");
}

#[test]
fn the_news_covers_each_leaf_once() {
    model(|| {
        let pool = pool_of(&[1, 4, 16], 2);
        let workers = [0, 1].map(|seat| spawn(&pool, move |pool| work(pool, seat)));
        assert_eq!(covered(&first_news(&pool)), 21);
        workers.into_iter().for_each(|worker| worker.join().unwrap());
    });
}

#[test]
fn the_bound_only_falls_and_belongs_to_the_best_solution() {
    let offer = |pool: &Pool, seat: usize, cost: u8| {
        pool.report(seat, Report { best: Some((cost.into(), [cost][..].into())), ..Report::default() });
        assert!(pool.bound() <= cost.into());
    };
    model(move || {
        let pool = pool_of(&[1], 2);
        let workers = [(0, 7), (1, 3)].map(|(seat, cost)| spawn(&pool, move |pool| offer(pool, seat, cost)));
        let (earlier, later) = (pool.bound(), pool.bound());
        assert!(later <= earlier);
        let heard = first_news(&pool).improved;
        assert!(heard.as_ref().map_or(i64::MAX, |best| best.0) <= later, "no bound without its solution");
        workers.into_iter().for_each(|worker| worker.join().unwrap());
        let best = pool.news(Box::new(|| {})).and_then(|news| news.improved).or(heard);
        assert_eq!((pool.bound(), best), (3, Some((3, [3][..].into()))));
    });
}

#[test]
fn the_caller_hears_of_the_end_after_every_result() {
    model(|| {
        let pool = pool_of(&[1, 4], 2);
        let workers = [0, 1].map(|seat| spawn(&pool, move |pool| work(pool, seat)));
        let news = outcome(&pool);
        assert!(news.complete);
        assert_eq!(news.tally.nodes, 5);
        workers.into_iter().for_each(|worker| worker.join().unwrap());
    });
}

#[test]
fn cancelling_wakes_waiting_workers_and_loses_no_work() {
    model(|| {
        let pool = pool_of(&[1, 4], 2);
        take(&pool, 0).unwrap();
        let waiter = spawn(&pool, |pool| work(pool, 1));
        pool.cancel();
        waiter.join().unwrap();
        pool.leave(None);
        let news = outcome(&pool);
        assert!(!news.complete);
        assert_eq!(covered(&news), 5);
    });
}

#[test]
fn an_error_stops_the_others_and_reaches_the_caller() {
    model(|| {
        let pool = pool_of(&[1, 4], 2);
        take(&pool, 0).unwrap();
        let failing = spawn(&pool, |pool| pool.leave(Some([9][..].into())));
        let other = spawn(&pool, |pool| work(pool, 1));
        assert_eq!(outcome(&pool).error, Some([9][..].into()));
        [failing, other].into_iter().for_each(|worker| worker.join().unwrap());
    });
}

/// A way to sleep, and the bell that ends it.
fn bell() -> (impl Fn(), Bell) {
    let shared = Arc::new((Mutex::new(false), Condvar::new()));
    let rung = shared.clone();
    let sleep = move || {
        let mut has_rung = shared.0.lock().unwrap();
        while !std::mem::take(&mut *has_rung) {
            has_rung = shared.1.wait(has_rung).unwrap();
        }
    };
    let ring = move || {
        *rung.0.lock().unwrap() = true;
        rung.1.notify_one();
    };
    (sleep, Arc::new(ring))
}

/// The main worker's loop: it handles mail until the post is quiet.
fn until_quiet<M>(post: &Post<M>, mut handle: impl FnMut(M)) {
    let (sleep, ring) = bell();
    post.attend(MAIN, ring);
    loop {
        if post.has_mail(MAIN) {
            post.collect(MAIN).into_iter().for_each(&mut handle);
        } else if post.is_quiet() {
            return;
        } else {
            sleep();
        }
    }
}

/// Another worker's loop, until `handle` has had enough.
fn attend<M>(post: &Post<M>, worker: usize, mut handle: impl FnMut(M) -> bool) {
    let (sleep, ring) = bell();
    post.attend(worker, ring);
    let mut wants_more = true;
    while wants_more {
        if post.rest(worker) {
            sleep();
        }
        post.collect(worker).into_iter().for_each(|message| wants_more &= handle(message));
    }
    assert!(post.rest(worker));
}

#[test]
fn the_post_is_not_quiet_while_a_message_is_on_its_way() {
    model(|| {
        let post = Arc::new(Post::new(2));
        let relay = |worker: usize, next: usize| {
            spawn(&post, move |post: &Post<u8>| {
                attend(post, worker, |hops| {
                    post.send(next, hops + 1);
                    false
                })
            })
        };
        let relays = [relay(1, 2), relay(2, MAIN)];
        post.send(1, 0);
        let mut arrived = Vec::new();
        until_quiet(&post, |hops| arrived.push(hops));
        assert_eq!(arrived, [2]);
        relays.into_iter().for_each(|relay| relay.join().unwrap());
    });
}

enum Note {
    Crossed(End),
    Bound(End, u8),
    Acknowledged(End),
}

/// A worker with one linked variable, and the values that were unified with it.
struct Side {
    links: Links<()>,
    values: Vec<u8>,
}

impl Side {
    fn bind(&mut self, post: &Post<Note>, end: End, value: u8) {
        if self.values.is_empty() {
            self.values.push(value);
        }
        if let Some(peer) = self.links.bound_here(end) {
            post.send(peer, Note::Bound(opposite(end), self.values[0]));
        }
    }

    fn hear(&mut self, post: &Post<Note>, peer: usize, note: Note) {
        match note {
            Note::Crossed(end) => self.links.import(end, peer, ()),
            Note::Acknowledged(end) => self.links.acknowledged(end),
            Note::Bound(end, value) => {
                let ((), acknowledge) = self.links.bound_there(end).expect("the link is known");
                self.values.push(value);
                if acknowledge {
                    post.send(peer, Note::Acknowledged(opposite(end)));
                }
            }
        }
    }
}

#[test]
fn both_sides_of_a_variable_learn_every_binding() {
    model(|| {
        let post = Arc::new(Post::new(1));
        let shared = post.clone();
        let twin = thread::spawn(move || {
            let mut side = Side { links: Links::default(), values: Vec::new() };
            attend(&shared, 1, |note| {
                let crossed = if let Note::Crossed(end) = note { Some(end) } else { None };
                side.hear(&shared, MAIN, note);
                crossed.into_iter().for_each(|end| side.bind(&shared, end, 2));
                !side.links.is_empty()
            });
            side.values
        });
        let mut side = Side { links: Links::default(), values: Vec::new() };
        let end = side.links.export(1, 1, ());
        post.send(1, Note::Crossed(opposite(end)));
        post.collect(MAIN).into_iter().for_each(|note| side.hear(&post, 1, note));
        side.bind(&post, end, 1);
        until_quiet(&post, |note| side.hear(&post, 1, note));

        let mut theirs = twin.join().unwrap();
        assert!(side.links.is_empty() && side.values.contains(&2));
        theirs.sort_unstable();
        side.values.sort_unstable();
        assert_eq!(side.values, theirs);
    });
}
