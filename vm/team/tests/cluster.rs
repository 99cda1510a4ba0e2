//! The protocol between ranks, on a network of channels.
#![cfg(not(loom))]

use crossbeam::channel::{Receiver, Sender, unbounded};
use dml_team::board::Note;
use dml_team::cluster::{Coordinator, Helper, Network};
use dml_team::ledger::{Report, Tally};
use dml_team::pool::{Pool, Take};
use dml_team::seat::Seat;
use std::sync::Arc;
use std::time::Duration;

struct Channels {
    rank: usize,
    inbox: Receiver<(usize, Vec<u8>)>,
    outboxes: Vec<Sender<(usize, Vec<u8>)>>,
}

impl Network for Channels {
    fn send(&mut self, rank: usize, message: &[u8]) {
        self.outboxes[rank].send((self.rank, message.to_vec())).unwrap();
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.inbox.try_recv().ok()
    }
}

/// A task is a list of leaves, each of which is a solution with itself as the cost.
fn work(mut seat: Box<dyn Seat>) {
    while let Take::Task(task) = seat.take(Box::new(|| {})) {
        let mut leaves = task.to_vec();
        while let Some(leaf) = leaves.pop() {
            std::thread::sleep(Duration::from_micros(200));
            let given = (seat.signals().wanted && leaves.len() > 1)
                .then(|| leaves.split_off(leaves.len() / 2).into());
            let tally = Tally { nodes: leaf.into(), failures: 0, solutions: 1 };
            let best = Some((leaf.into(), [leaf][..].into()));
            seat.report(Report { tally, best, given, finished: leaves.is_empty(), ..Report::default() });
        }
    }
    seat.leave(None);
}

/// Shares two searches of program 7 among helpers that run these programs.
fn search_twice(programs: &[u64]) -> Vec<(dml_team::pool::News, Option<usize>)> {
    let (outboxes, inboxes): (Vec<_>, Vec<_>) = (0..=programs.len()).map(|_| unbounded()).unzip();
    let network = |rank: usize| Channels { rank, inbox: inboxes[rank].clone(), outboxes: outboxes.clone() };
    std::thread::scope(|scope| {
        for (rank, &program) in (1..).zip(programs) {
            let network = network(rank);
            scope.spawn(move || {
                let mut helper = Helper::new(rank, network);
                while let Some(job) = helper.next_job(Some(program)) {
                    work(job.seat);
                }
            });
        }
        let network = network(0);
        let coordinator = Coordinator::start(programs.len(), move || network);
        let search = |_| {
            let pool = Arc::new(Pool::new(vec![(1..=200).collect()], None, programs.len(), true));
            let (end, ended) = unbounded();
            coordinator.share(pool.clone(), 0, (7, [][..].into()), Box::new(move || end.send(()).unwrap()));
            ended.recv().unwrap();
            (pool.news(Box::new(|| {})).unwrap(), coordinator.traffic().refused)
        };
        (0..2).map(search).collect()
    })
}

#[test]
fn helpers_explore_each_leaf_once() {
    for (news, refused) in search_twice(&[7; 5]) {
        let tally = Tally { nodes: 200 * 201 / 2, failures: 0, solutions: 200 };
        assert_eq!((news.tally, news.improved, refused), (tally, Some((1, [1][..].into())), None));
        assert!(news.open.is_empty());
    }
}

#[test]
fn a_helper_with_another_program_is_named() {
    assert!(search_twice(&[7, 8]).iter().all(|(_, refused)| *refused == Some(2)));
}

#[test]
fn helpers_keep_step_at_a_board() {
    const ROUNDS: u8 = 5;
    let (outboxes, inboxes): (Vec<_>, Vec<_>) = (0..3).map(|_| unbounded()).unzip();
    let network = |rank: usize| Channels { rank, inbox: inboxes[rank].clone(), outboxes: outboxes.clone() };
    let note = |member: u8, round: u8| Note { rumours: vec![[member, round].into()], ..Note::default() };
    std::thread::scope(|scope| {
        for rank in 1..3 {
            let network = network(rank);
            scope.spawn(move || {
                let mut helper = Helper::new(rank, network);
                let mut seat = helper.next_job(Some(7)).unwrap().seat;
                let Take::Task(place) = seat.take(Box::new(|| {})) else { panic!("no place") };
                let mut post =
                    |round| seat.exchange(place[0].into(), &note(place[0], round), Box::new(|| {}));
                (0..).find(|&round| post(round).unwrap().is_closed);
                seat.leave(None);
            });
        }
        let network = network(0);
        let coordinator = Coordinator::start(2, move || network);
        let pool = Arc::new(Pool::with_board(vec![[1].into(), [2].into()], true));
        coordinator.share(pool.clone(), 0, (7, [][..].into()), Box::new(|| {}));
        for round in 0..ROUNDS {
            let news = loop {
                let (ring, bell) = unbounded();
                match pool.exchange(0, &note(0, round), Box::new(move || ring.send(()).unwrap())) {
                    Some(news) => break news,
                    None => bell.recv().unwrap(),
                }
            };
            let before = round.checked_sub(1).into_iter().flat_map(|round| [note(1, round), note(2, round)]);
            assert_eq!(news.rumours, before.flat_map(|note| note.rumours).collect::<Vec<_>>());
        }
    });
}
