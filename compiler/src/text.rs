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
    let (mut text, units, _) = characters(bytes);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Text { text, is_latin1: units == Units::Latin1 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Units {
    Utf8,
    Latin1,
    Utf16Little,
    Utf16Big,
}

/// The characters of a file, how they were stored, and the byte-order mark before them.
fn characters(bytes: &[u8]) -> (String, Units, &'static [u8]) {
    let marks: [&[u8]; 3] = [b"\xFF\xFE", b"\xFE\xFF", b"\xEF\xBB\xBF"];
    let mark = marks.into_iter().find(|mark| bytes.starts_with(mark)).unwrap_or_default();
    let rest = &bytes[mark.len()..];
    let (text, units) = match mark {
        [0xFF, 0xFE] => (utf16(rest, u16::from_le_bytes), Units::Utf16Little),
        [0xFE, 0xFF] => (utf16(rest, u16::from_be_bytes), Units::Utf16Big),
        [] if is_mostly_zero(rest, 1) => (utf16(rest, u16::from_le_bytes), Units::Utf16Little),
        [] if is_mostly_zero(rest, 0) => (utf16(rest, u16::from_be_bytes), Units::Utf16Big),
        _ => match std::str::from_utf8(rest) {
            Ok(text) => (text.to_owned(), Units::Utf8),
            Err(_) => (rest.iter().map(|&byte| char::from(byte)).collect(), Units::Latin1),
        },
    };
    (text, units, mark)
}

/// How a text file was saved, so that a changed text can be saved in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    units: Units,
    mark: &'static [u8],
    line_end: &'static str,
    has_ctrl_z: bool,
}

impl Encoding {
    /// None if the file is damaged, so that its text cannot be saved again without loss.
    /// Of mixed line ends, the first counts.
    pub fn of(bytes: &[u8]) -> Option<Encoding> {
        let (text, units, mark) = characters(bytes);
        let plain = Encoding { units, mark, line_end: "\n", has_ctrl_z: false };
        let from_first_end = &text[text.find(['\r', '\n']).unwrap_or(0)..];
        let line_end = ["\r\n", "\r"].into_iter().find(|end| from_first_end.starts_with(end)).unwrap_or("\n");
        (plain.encode(&text) == bytes).then_some(Encoding {
            line_end,
            has_ctrl_z: text.ends_with('\x1a'),
            ..plain
        })
    }

    /// The reverse of [`decode_text`], for a text with no characters but those of the file, and ASCII.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut text = text.replace('\n', self.line_end);
        text.extend(self.has_ctrl_z.then_some('\x1a'));
        let mut bytes = self.mark.to_vec();
        match self.units {
            Units::Utf8 => bytes.extend(text.bytes()),
            Units::Latin1 => bytes.extend(text.chars().map(|character| character as u8)),
            Units::Utf16Little => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Units::Utf16Big => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
        }
        bytes
    }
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
