//! An input stream with unbounded lookahead.

use std::io::{self, Read};
use std::ops::Range;

const CHUNK: usize = 1 << 16;

/// What a program waits for.
#[derive(Clone, Copy, Debug)]
pub enum Request {
    Bytes(usize),
    /// With its newline, if it has one.
    Line,
    /// The byte this far ahead, which is left unread.
    Peek(usize),
}

pub struct Reader {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The unread part of the buffer starts here.
    start: usize,
    /// This many unread bytes are known to have no newline.
    searched: usize,
    /// The source reported its end. Reading past it clears this, as a terminal or a file may go on.
    ended: bool,
}

impl Reader {
    pub fn new(source: impl Read + Send + 'static) -> Reader {
        Reader { source: Box::new(source), buffer: Vec::new(), start: 0, searched: 0, ended: false }
    }

    pub fn buffered(&self) -> usize {
        self.buffer.len() - self.start
    }

    /// Where in the unread bytes the answer lies, if it is known yet. It is short only at the end of input.
    pub fn extent(&mut self, request: Request) -> Option<Range<usize>> {
        let unread = &self.buffer[self.start..];
        let wanted = match request {
            Request::Peek(offset) => offset..offset + 1,
            Request::Bytes(count) => 0..count,
            Request::Line => {
                let newline = memchr::memchr(b'\n', &unread[self.searched..]);
                self.searched = newline.map_or(unread.len(), |offset| self.searched + offset);
                0..self.searched + 1
            }
        };
        let available = wanted.start.min(unread.len())..wanted.end.min(unread.len());
        (available == wanted || self.ended).then_some(available)
    }

    pub fn serve(&mut self, request: Request) -> Option<&[u8]> {
        let (extent, start) = (self.extent(request)?, self.start);
        if !matches!(request, Request::Peek(_) | Request::Bytes(0)) {
            self.ended &= !extent.is_empty();
            self.start += extent.end;
            self.searched = 0;
        }
        Some(&self.buffer[start..][extent])
    }

    /// Waits for one more piece of input, or for its end, unless the request can be served already.
    pub fn fill_for(&mut self, request: Request) -> io::Result<()> {
        if self.extent(request).is_some() {
            return Ok(());
        }
        self.buffer.drain(..self.start);
        self.start = 0;
        let kept = self.buffer.len();
        self.buffer.resize(kept + CHUNK, 0);
        let read = loop {
            match self.source.read(&mut self.buffer[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.buffer.truncate(kept + read.as_ref().map_or(0, |count| *count));
        self.ended = read? == 0;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(reader: &mut Reader, request: Request) -> String {
        loop {
            match reader.serve(request) {
                Some(bytes) => return String::from_utf8_lossy(bytes).into_owned(),
                None => reader.fill_for(request).unwrap(),
            }
        }
    }

    #[test]
    fn requests_span_the_pieces_in_which_input_arrives() {
        let mut reader = Reader::new(b"on".chain(&b"e\ntw"[..]).chain(&b"o\nend"[..]));
        assert_eq!(ask(&mut reader, Request::Line), "one\n");
        assert_eq!(ask(&mut reader, Request::Peek(2)), "o");
        assert_eq!(ask(&mut reader, Request::Peek(20)), "");
        assert_eq!(ask(&mut reader, Request::Bytes(4)), "two\n");
        assert_eq!(ask(&mut reader, Request::Line), "end");
        assert_eq!(ask(&mut reader, Request::Bytes(1)), "");
    }
}
