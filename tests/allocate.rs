//! `dml allocate`: its tables, messages, exit status and report.

mod common;

use std::path::{Path, PathBuf};

const HOSTS: &str = "name,cpu,memory,zone\nbig,4,8Gi,east\nsüd,1.5,2Gi,west\n";
const ITEMS: &str = "name,cpu,memory,zone\ndb,3.5,6Gi,\nweb,1.5,1Gi,\njob,500m,512Mi,east\n";
const PLACED: &str = "item,host\ndb,big\nweb,süd\njob,big\n";

struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn folder(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("allocate").join(test);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn allocate(test: &str, hosts: impl AsRef<[u8]>, items: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let folder = folder(test);
    std::fs::write(folder.join("hosts.csv"), hosts).unwrap();
    std::fs::write(folder.join("items.csv"), items).unwrap();
    let mut command = common::dml();
    command.current_dir(folder).args(["allocate", "hosts.csv", "items.csv"]).args(flags);
    let output = command.output().unwrap();
    Run { status: output.status.code(), stdout: common::stdout(&output), stderr: common::stderr(&output) }
}

#[track_caller]
fn assert_ends(run: &Run, status: i32, message: &str) {
    assert_eq!(run.status, Some(status), "{}", run.stderr);
    assert!(run.stderr.contains(message), "{}", run.stderr);
    assert_eq!(run.stdout.is_empty(), status != 0);
}

#[test]
fn the_example_is_solved_to_optimality_for_each_objective() {
    let hosts = include_str!("../examples/allocate/hosts.csv");
    let items = include_str!("../examples/allocate/services.csv");
    for (objective, result) in [
        ("hosts", "3 hosts, lower bound 3: optimal"),
        ("moves", "2 moves, lower bound 2: optimal"),
        ("peak", "peak load 81.25%, lower bound 81.25%: optimal"),
    ] {
        assert_ends(&allocate("example", hosts, items, &["--minimize", objective]), 0, result);
    }
}

#[test]
fn tables_as_spreadsheets_save_them_give_the_clean_result() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let variants = [
        HOSTS.as_bytes().to_vec(),
        utf16(&format!("\u{feff}{}", HOSTS.replace(',', "\t").replace('\n', "\r\n"))),
        HOSTS.chars().map(|letter| letter as u8).collect(),
        HOSTS.replace(',', ";").replace('.', ",").into_bytes(),
        format!("sep=|\n{}", HOSTS.replace(',', "|")).into_bytes(),
        format!("Our hosts,,,\nAs of,2024-05-01\n\n{HOSTS},,,\nTotal,5.5,10Gi,\n").into_bytes(),
        ",Name , CPU,Memory,Zone,\n,\"big\", 4 ,\"8,192 MiB\",EAST,\n\n,süd,15e-1,2Gi,West,".into(),
    ];
    for hosts in variants {
        let run = allocate("variants", &hosts, ITEMS, &[]);
        assert_eq!(run.stdout, PLACED, "{}\n{}", String::from_utf8_lossy(&hosts), run.stderr);
    }
}

#[test]
fn a_bad_cell_is_named_by_its_row() {
    for (from, to, message) in [
        ("web", "db", "items.csv, row 3: \"db\" is already the name of row 2"),
        ("1.5", "-1.5", "items.csv, row 3: cpu of web is \"-1.5\", which is negative"),
        ("1Gi", "lots", "items.csv, row 3: memory of web is \"lots\", which is not a number"),
        ("web", "", "items.csv, row 3: the name is missing"),
        ("web", "\"web", "items.csv, row 3: a quote is opened and never closed"),
        ("east", "east,west", "items.csv, row 4: 5 cells under a header of 4"),
        ("zone", "host", "items.csv, row 4: hosts.csv has no host \"east\""),
    ] {
        assert_ends(&allocate("bad", HOSTS, ITEMS.replace(from, to), &[]), 2, message);
    }
    assert_ends(&allocate("bad", "name;cpu\nh;1.500\n", "name;cpu\na;2\n", &[]), 2, "thousands or decimals");
    assert_ends(&allocate("bad", "", ITEMS, &[]), 2, "hosts.csv is empty");
    assert_ends(&allocate("bad", HOSTS, "db,3,6Gi\nweb,1,1Gi\n", &[]), 2, "no column in common");
}

#[test]
fn an_ignored_column_gets_a_warning() {
    let run = allocate("ignored", HOSTS, ITEMS.replace("memory", "mem"), &[]);
    assert_ends(&run, 0, "warning: items.csv: column \"mem\" is ignored");
    assert_ends(&run, 0, "warning: hosts.csv: column \"memory\" is ignored");
}

#[test]
fn a_shortage_is_told_in_the_tables_own_terms() {
    let items = format!("{ITEMS}log,0,1Gi,west\nmail,0,1.5Gi,west\n");
    let reason = "log and mail need 2.5Gi memory, but the only host that can take them, süd, has 2Gi\n  limited to: zone west";
    assert_ends(&allocate("shortage", HOSTS, items, &[]), 3, reason);
}

#[test]
fn the_report_shows_loads_and_escapes_names() {
    let run =
        allocate("report", HOSTS, ITEMS.replace("web", "\"<b>a,\"\"b\"\"&\""), &["--report", "loads.html"]);
    assert!(run.stdout.contains("\n\"<b>a,\"\"b\"\"&\",süd\n"), "{}", run.stdout);
    let page = std::fs::read_to_string(folder("report").join("loads.html")).unwrap();
    assert!(page.contains("&lt;b&gt;a,&quot;b&quot;&amp;") && !page.contains("<b>a"));
    assert!(page.contains("6.5Gi of 8Gi (81%)"));
}

#[test]
fn the_report_never_replaces_a_table() {
    assert_ends(&allocate("overwrite", HOSTS, ITEMS, &["--report", "items.csv"]), 2, "would overwrite");
    assert_eq!(std::fs::read_to_string(folder("overwrite").join("items.csv")).unwrap(), ITEMS);
}
