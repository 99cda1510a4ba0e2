//! Decoding users' text files.

/// A decoded file.
pub(crate) struct Text {
    pub text: String,
    /// The file was not Unicode, so each character stands for the byte of the same value.
    pub is_latin1: bool,
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Latin-1.
/// Every line of the result ends in a plain `\n`.
pub fn decode_text(bytes: &[u8]) -> String {
    decode(bytes).text
}

pub(crate) fn decode(bytes: &[u8]) -> Text {
    let (mut text, is_latin1) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes), false),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes), false),
        _ if is_mostly_zero(bytes, 1) => (utf16(bytes, u16::from_le_bytes), false),
        _ if is_mostly_zero(bytes, 0) => (utf16(bytes, u16::from_be_bytes), false),
        _ => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            match std::str::from_utf8(bytes) {
                Ok(text) => (text.to_owned(), false),
                Err(_) => (bytes.iter().map(|&byte| char::from(byte)).collect(), true),
            }
        }
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Text { text, is_latin1 }
}

/// UTF-16 without a mark shows in the high bytes of its ASCII characters.
fn is_mostly_zero(bytes: &[u8], parity: usize) -> bool {
    let pairs = bytes.chunks_exact(2).take(256);
    let count = pairs.len();
    let ascii = pairs.filter(|pair| pair[parity] == 0 && pair[1 - parity] != 0).count();
    bytes.len().is_multiple_of(2) && ascii * 2 > count
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
