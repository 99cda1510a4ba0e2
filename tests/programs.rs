//! Runs every program in `tests/programs`, every example, and every sample in the manual.

mod common;

use common::{ROOT, check_all, files_under, scratch};
use std::path::{Path, PathBuf};

fn programs() -> Vec<PathBuf> {
    let all = files_under(&Path::new(ROOT).join("tests/programs"), &["dml", "sml", "sf", "fzn"]);
    // A file with no marks is one that others include.
    let has_marks = |text: &str| {
        ["=> ", "! "]
            .iter()
            .any(|sign| ["(*", "//", "%"].iter().any(|start| text.contains(&format!("{start}{sign}"))))
    };
    all.into_iter()
        .filter(|path| has_marks(&String::from_utf8_lossy(&std::fs::read(path).unwrap())))
        .collect()
}

#[test]
fn programs_do_what_their_comments_say() {
    check_all(&programs(), false, false);
}

#[test]
fn programs_do_the_same_with_the_collector_running_at_every_chance() {
    check_all(&programs(), true, false);
}

#[test]
fn examples_run() {
    check_all(&files_under(&Path::new(ROOT).join("examples"), &["dml"]), false, true);
}

/// A sample stands alone, unless it starts with `(* continued *)`.
#[test]
fn samples_in_the_manual_run() {
    let mut pages = files_under(&Path::new(ROOT).join("docs"), &["md"]);
    pages.push(Path::new(ROOT).join("README.md"));
    let mut samples = Vec::new();
    for page in pages {
        let (text, mut program) = (std::fs::read_to_string(&page).unwrap(), String::new());
        for (number, block) in text.split("```sml\n").skip(1).enumerate() {
            if !block.starts_with("(* continued *)") {
                program.clear();
            }
            program += block.split("```").next().unwrap();
            samples.push(scratch(&format!("{}-{number}.dml", page.file_stem().unwrap().display()), &program));
        }
    }
    check_all(&samples, false, true);
}
