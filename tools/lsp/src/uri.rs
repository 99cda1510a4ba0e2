//! Between URIs and the names by which the compiler knows files.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Component, Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A file's path. Any other document, such as one never saved, is named by its URI.
pub fn name_of(uri: &Uri) -> String {
    match uri.as_str().strip_prefix("file:") {
        Some(_) => tidy(Path::new(&*percent_decode_str(uri.path().as_str()).decode_utf8_lossy())),
        None => uri.as_str().to_owned(),
    }
}

pub fn of_path(path: &str) -> Option<Uri> {
    format!("file://{}", utf8_percent_encode(path, ESCAPED)).parse().ok()
}

/// Without `.` and `..`. Links are not followed, since the editor's names for files do not follow them.
pub fn tidy(path: &Path) -> String {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !tidy.pop() {
            tidy.push(part);
        }
    }
    tidy.display().to_string()
}
