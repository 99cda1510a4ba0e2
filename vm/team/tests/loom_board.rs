//! Every interleaving of a few members at a board. `.ci/loom` runs these.
#![cfg(loom)]

use dml_team::board::{Board, Note};
use loom::sync::Notify;
use loom::thread;
use std::sync::Arc;

/// loom reports a deadlock if a wake-up is lost.
fn exchange(board: &Board, member: usize, note: Note) -> Note {
    loop {
        let bell = Arc::new(Notify::new());
        let ring = bell.clone();
        match board.exchange(member, &note, Box::new(move || ring.notify())) {
            Some(news) => return news,
            None => bell.wait(),
        }
    }
}

fn note(member: usize, cost: i64) -> Note {
    let name = [member as u8, cost as u8];
    Note {
        best: Some((cost, name.into())),
        bound: Some(-cost),
        rumours: vec![name.into()],
        ..Note::default()
    }
}

/// Runs member 1 on a thread of its own and member 0 on this one.
fn meet<T: Send + 'static>(board: &Arc<Board>, part: fn(&Board, usize) -> T) -> [T; 2] {
    let shared = board.clone();
    let other = thread::spawn(move || part(&shared, 1));
    [part(board, 0), other.join().unwrap()]
}

#[test]
fn nothing_is_lost_or_repeated() {
    loom::model(|| {
        let board = Arc::new(Board::new(2, false));
        let read = meet(&board, |board, member| {
            [9, 5].map(|cost| exchange(board, member, note(member, cost - member as i64))).to_vec()
        });
        for (member, mut read) in read.into_iter().enumerate() {
            read.push(exchange(&board, member, Note::default()));
            let other = 1 - member;
            let rumours: Vec<_> = read.iter().flat_map(|news| news.rumours.clone()).collect();
            assert_eq!(rumours, [9, 5].map(|cost| note(other, cost - other as i64).rumours[0].clone()));
            assert_eq!(read[2].bound, Some(-4));
            let told_of_best = read.iter().filter(|news| news.best == note(1, 4).best).count();
            assert_eq!(told_of_best, usize::from(member == 0));
        }
    });
}

#[test]
fn in_lockstep_every_interleaving_reads_the_same() {
    loom::model(|| {
        let board = Arc::new(Board::new(2, true));
        let read =
            meet(&board, |board, member| [9, 5, 2].map(|cost| exchange(board, member, note(member, cost))));
        // Ties go to the first member, whichever posted first.
        let without_best = |cost| Note { best: None, ..note(1, cost) };
        assert_eq!(read[0], [Note::default(), without_best(9), without_best(5)]);
        assert_eq!(read[1], [Note::default(), note(0, 9), note(0, 5)]);
    });
}

#[test]
fn a_verdict_frees_those_who_would_wait_for_its_author() {
    loom::model(|| {
        let board = Arc::new(Board::new(2, true));
        let read = meet(&board, |board, member| match member {
            0 => [(); 3].map(|()| exchange(board, 0, Note::default()).verdict.is_some()).to_vec(),
            _ => vec![exchange(board, 1, Note { verdict: Some([1].into()), ..Note::default() }).is_closed],
        });
        assert_eq!(read[0], [false, true, true]);
    });
}

#[test]
fn closing_wakes_a_member_that_waits() {
    loom::model(|| {
        let board = Arc::new(Board::new(2, true));
        meet(&board, |board, member| match member {
            0 => board.close(),
            _ => {
                exchange(board, 1, Note::default());
                assert!(exchange(board, 1, Note::default()).is_closed);
            }
        });
    });
}
