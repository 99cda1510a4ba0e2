//! Source files as other systems save them.

use crate::host::{compile_file, listing};
use dml_compiler::{File, decode_text};

const CLEAN: &str = "(* café *)\nval () = print \"a\\\n  \\b\"\n";

fn code(bytes: Vec<u8>) -> String {
    listing(&compile_file(File { name: "test.dml".to_owned(), bytes }).unwrap().units)
}

#[test]
fn every_encoding_gives_the_same_program() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{CLEAN}");
    let variants = [
        marked.clone().into_bytes(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        format!("{CLEAN}\x1a").into_bytes(),
        CLEAN.chars().map(|character| character as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
    ];
    for bytes in variants {
        assert_eq!(decode_text(&bytes), CLEAN);
        assert_eq!(code(bytes), code(CLEAN.into()));
    }
}

#[test]
fn strings_keep_their_bytes() {
    assert!(code(b"print \"\xE9\"".to_vec()).contains(r#""\xe9""#));
    assert!(code("print \"é\"".into()).contains(r#""\xc3\xa9""#));
}

#[test]
fn a_script_may_name_its_interpreter() {
    assert_eq!(code(format!("#!/usr/bin/env dml\n{CLEAN}").into()), code(CLEAN.into()));
}
