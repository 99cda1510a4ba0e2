//! Reads messages. The protocol crate's own reader stops at the first malformed one, and this goes on.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

const LENGTH_HEADER: &str = "content-length:";
/// A length beyond this is taken for damage, and not waited for.
const LARGEST_MESSAGE: u64 = 1 << 28;
const LONGEST_HEADER: u64 = 1 << 16;

pub enum Incoming {
    Message(Message),
    /// With the id that it seems to have, or null.
    Malformed {
        id: Value,
        code: ErrorCode,
        reason: String,
    },
}

/// Reads on a thread of its own, so that the server can tell when no more edits are waiting.
pub fn listen(input: impl Read + Send + 'static) -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Ok(Some(body)) = read_body(&mut input) {
            if sender.send(decode(&body)).is_err() {
                break;
            }
        }
    });
    receiver
}

/// Whatever stands before the next length is skipped, even on the same line.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse().ok().filter(|&length| length <= LARGEST_MESSAGE);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

fn decode(body: &[u8]) -> Incoming {
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(error) => {
            return Incoming::Malformed {
                id: Value::Null,
                code: ErrorCode::ParseError,
                reason: error.to_string(),
            };
        }
    };
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        // A request with an id that the crate cannot hold would pass for a notification.
        Ok(Message::Notification(_)) if !id.is_null() => invalid(id),
        Ok(message) => Incoming::Message(message),
        Err(_) => invalid(id),
    }
}

fn invalid(id: Value) -> Incoming {
    Incoming::Malformed {
        id,
        code: ErrorCode::InvalidRequest,
        reason: String::from("this is not a valid message"),
    }
}

/// The crate's responses cannot have a null id.
pub fn refuse(output: &mut dyn Write, id: &Value, code: ErrorCode, reason: &str) -> io::Result<()> {
    let body =
        json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": reason}}).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
