//! What the coordinator and its helpers say to each other.

use crate::Bytes;
use crate::board::Note;
use crate::ledger::Report;
use crate::wire::Wire;

#[derive(Debug)]
pub enum Message {
    /// To a helper: the program's digest, and the function to run on a seat.
    Job(u64, Bytes),
    /// The answer to `Take`; none if the search has ended.
    Task(Option<Bytes>),
    Want,
    Bound(i64),
    Cancel,
    Quit,
    /// To the coordinator.
    Take,
    Report(Report),
    Leave(Option<Bytes>),
    /// In place of taking a seat: the helper's program is not the coordinator's.
    Refuse,
    /// A member's note for the board, or the answer to it.
    Note(usize, Note),
}

impl Wire for Message {
    fn write(&self, out: &mut Vec<u8>) {
        let (tag, content) = match self {
            Message::Job(program, job) => (0, (*program, job.clone()).to_bytes()),
            Message::Task(task) => (1, task.to_bytes()),
            Message::Want => (2, Vec::new()),
            Message::Bound(bound) => (3, bound.to_bytes()),
            Message::Cancel => (4, Vec::new()),
            Message::Quit => (5, Vec::new()),
            Message::Take => (6, Vec::new()),
            Message::Report(report) => (7, report.to_bytes()),
            Message::Leave(error) => (8, error.to_bytes()),
            Message::Refuse => (9, Vec::new()),
            Message::Note(member, note) => (10, (*member, note.clone()).to_bytes()),
        };
        out.push(tag);
        out.extend(content);
    }

    fn read(input: &mut &[u8]) -> Option<Message> {
        Some(match input.split_off_first()? {
            0 => Message::Job(Wire::read(input)?, Wire::read(input)?),
            1 => Message::Task(Wire::read(input)?),
            2 => Message::Want,
            3 => Message::Bound(Wire::read(input)?),
            4 => Message::Cancel,
            5 => Message::Quit,
            6 => Message::Take,
            7 => Message::Report(Wire::read(input)?),
            8 => Message::Leave(Wire::read(input)?),
            9 => Message::Refuse,
            10 => Message::Note(Wire::read(input)?, Wire::read(input)?),
            _ => return None,
        })
    }
}
