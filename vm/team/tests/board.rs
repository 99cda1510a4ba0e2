//! What a board keeps and whom it tells. `loom_board.rs` checks it under threads.
#![cfg(not(loom))]

use dml_team::Bytes;
use dml_team::board::{Board, MOST_RUMOUR_BYTES, Note};
use dml_team::wire::Wire;

fn bytes(text: &str) -> Bytes {
    text.as_bytes().into()
}

fn exchange(board: &Board, member: usize, note: Note) -> Option<Note> {
    board.exchange(member, &note, Box::new(|| {}))
}

fn read(board: &Board, member: usize) -> Note {
    exchange(board, member, Note::default()).unwrap()
}

fn solution(cost: i64, text: &str) -> Note {
    Note { best: Some((cost, bytes(text))), ..Note::default() }
}

#[test]
fn the_best_solution_reaches_each_other_member_once() {
    let board = Board::new(3, false);
    assert_eq!(exchange(&board, 0, solution(7, "first")).unwrap().best, None);
    assert_eq!(exchange(&board, 1, solution(9, "worse")).unwrap(), solution(7, "first"));
    assert_eq!(exchange(&board, 1, solution(5, "better")).unwrap().best, None);
    for member in [0, 2] {
        assert_eq!(read(&board, member), solution(5, "better"));
        assert_eq!(read(&board, member), Note::default());
    }
}

#[test]
fn the_bound_only_rises() {
    let board = Board::new(2, false);
    exchange(&board, 0, Note { bound: Some(-3), ..Note::default() });
    assert_eq!(exchange(&board, 1, Note { bound: Some(-8), ..Note::default() }).unwrap().bound, Some(-3));
}

#[test]
fn a_slow_reader_loses_only_the_oldest_rumours() {
    let board = Board::new(2, false);
    let rumours: Vec<Bytes> = (0..6).map(|byte| vec![byte; MOST_RUMOUR_BYTES / 4].into()).collect();
    let echo = exchange(&board, 0, Note { rumours: rumours.clone(), ..Note::default() }).unwrap();
    assert!(echo.rumours.is_empty());
    assert!(read(&board, 1).rumours == rumours[2..]);
    assert!(read(&board, 1).rumours.is_empty());
}

#[test]
fn the_first_verdict_stands_with_its_solution() {
    let board = Board::new(2, false);
    exchange(&board, 1, Note { verdict: Some(bytes("optimal")), ..solution(4, "last") });
    let news = exchange(&board, 0, Note { verdict: Some(bytes("late")), ..solution(4, "other") }).unwrap();
    assert_eq!(news, Note { verdict: Some(bytes("optimal")), is_closed: true, ..solution(4, "last") });
    assert_eq!(Note::from_bytes(&news.to_bytes()), Some(news));
}

#[test]
fn closing_shows_the_notes_of_an_unfinished_round() {
    let board = Board::new(3, true);
    exchange(&board, 1, solution(4, "pending"));
    assert_eq!(read(&board, 0), Note::default());
    assert_eq!(exchange(&board, 0, Note::default()), None);
    board.close();
    assert_eq!(read(&board, 0), Note { is_closed: true, ..solution(4, "pending") });
}
