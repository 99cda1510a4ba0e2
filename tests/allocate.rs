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
        format!("Fleet,draft,by,ops\n{HOSTS}").into_bytes(),
        ",cpu,memory,zone\nbig,4000m,8Gi,east\nsüd,1500m,2Gi,west\n".into(),
        ",Name , CPU,Memory,Zone,\n,\"big\", 4 ,\"8,192 MiB\",EAST,\n\n,süd,15e-1,2Gi,West,".into(),
    ];
    for hosts in variants {
        let run = allocate("variants", &hosts, ITEMS, &[]);
        assert_eq!(run.stdout, PLACED, "{}\n{}", String::from_utf8_lossy(&hosts), run.stderr);
    }
}

#[test]
fn columns_may_be_aligned_with_spaces() {
    let hosts = "NAME   CPU   MEMORY   NODE ZONE\nbig    4     8Gi      east\nsüd    1.5   2Gi      west\n";
    let items = "NAMESPACE   NAME   CPU      MEMORY   NODE ZONE
shop        db     3.5      6Gi      <none>
shop        web    1.5               west
lab         web    <none>   512Mi    east
";
    let run = allocate("aligned", hosts, items, &[]);
    assert_eq!(run.stdout, "item,host\nshop/db,big\nshop/web,süd\nlab/web,big\n", "{}", run.stderr);
}

#[test]
fn windows_letters_are_kept_and_unicode_spellings_are_one_name() {
    let run = allocate("windows", "name,cpu\nn,4\n", b"name,cpu\n\x8akoda \x80,1\n", &[]);
    assert_eq!(run.stdout, "item,host\nŠkoda €,n\n");
    let items = "name,cpu,apart\na,1,caf\u{e9}\nb,1,cafe\u{301}\n";
    assert_ends(&allocate("spellings", "name,cpu\nn,4\n", items, &[]), 3, "to be apart");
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
fn a_table_that_probably_means_something_else_gets_a_warning() {
    for (hosts, items, message) in [
        ("name,cpu\nh,4 cores\n", "name,cpu\na,4 cores\nb,4 cores\n", "cpu is a label and is not added up"),
        ("name,mem\nh,1G\n", "name,mem\na,512m\n", "m, which is a thousandth"),
        ("name,cpu\nh,4\n", "name,cpu,apart\na,1,b\nb,1,a\n", "only one item is in \"b\" and \"a\""),
        ("g,4\nh,4\n", "a,4\nb,4\n", "row 1: taken as the header"),
    ] {
        assert_ends(&allocate("doubtful", hosts, items, &[]), 0, message);
    }
}

#[test]
fn dashes_do_not_turn_a_resource_into_a_label() {
    let run = allocate("dashes", "name,gpu\nf,-\ng,-\nh,2\n", "name,gpu\na,-\nb,2\nc,2\nd,-\n", &[]);
    assert_ends(&run, 2, "hosts.csv, row 2: gpu of f is \"-\", which is not a number");
}

#[test]
fn names_stay_text_in_the_placement_and_are_read_back() {
    let items = "name,cpu\n=1+1,1\n\"@a,b\",0\n-1,0\n-x,0\n\"two\nlines\",0\na;=b,0\n'tis,0\n";
    let run = allocate("formulas", "name,cpu\n+h,1\n", items, &[]);
    let rows = ["'=1+1", "\"'@a,b\"", "-1", "'-x", "\"two\nlines\"", "\"a;=b\"", "'tis"];
    assert_eq!(run.stdout, format!("item,host\n{}", rows.map(|item| format!("{item},'+h\n")).concat()));
    assert_ends(&run, 0, "an apostrophe is put before =1+1, @a,b, -x and +h");
    assert_eq!(allocate("formulas", "name\ng\n+h\n", &run.stdout, &[]).stdout, run.stdout);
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

#[test]
fn cost_is_the_price_of_the_hosts_in_use_and_moves_break_ties() {
    let hosts = "name,cpu,price\nbig,8,$0.34\nleft,4,$0.13\nright,4,$0.13\n";
    let items = "name,cpu,current\na,3,right\nb,3,big\n";
    let run = allocate("cost", hosts, items, &["--minimize", "cost", "--strict"]);
    assert_eq!(run.stdout, "item,host\na,right\nb,left\n");
    assert_ends(&run, 0, "cost 0.26, lower bound 0.26: optimal; 1 move");
    assert_ends(&allocate("cost", hosts, items, &["--minimize", "cost", "--max-moves", "0"]), 0, "cost 0.47");
    assert_ends(&allocate("cost", HOSTS, ITEMS, &["--minimize", "cost"]), 2, "needs a column named price");
    let crowded = "name,cpu,current\na,3,left\nb,3,left\n";
    assert_ends(&allocate("cost", hosts, crowded, &["--max-moves", "0"]), 3, "at least 1 move");
}

#[test]
fn a_plan_goes_through_a_spare_host_or_says_what_must_stop() {
    let swap = "name,cpu,host,current\na,3,y,x\nb,2,x,y\n";
    let parked = "name,cpu,host,current\na,3,y,x\nb,2,x|spare,y\nnew,2,spare,\n";
    let run = allocate("plan", "name,cpu\nx,4\ny,4\nspare,2\n", parked, &["--plan", "-"]);
    assert_eq!(run.stdout, "step,item,from,to\n1,b,y,spare\n2,a,x,y\n3,b,spare,x\n4,new,,spare\n");
    let run = allocate("plan", "name,cpu\nx,4\ny,4\n", swap, &["--plan", "-"]);
    assert_eq!(run.stdout, "step,item,from,to\n1,b,y,\n2,a,x,y\n3,b,,x\n");
    assert_ends(&run, 0, "there is no order in which every item keeps running; these must stop first: b");
    assert_ends(&allocate("plan", HOSTS, ITEMS, &["--plan", "hosts.csv"]), 2, "would overwrite");
}

#[test]
fn a_label_may_be_refused_and_a_group_spread_over_one() {
    let hosts = "name,cpu,pool,zone\ng,9,gpu,a\nh,8,!odd,a\ni,7,plain,a\nj,1,plain,b\n";
    let run = allocate("refusal", hosts, "name,cpu,pool\nx,1,!gpu|!!odd\ny,1,!odd\n", &[]);
    assert_eq!(run.stdout, "item,host\nx,i\ny,h\n");
    let run = allocate("spread", hosts, "name,cpu,apart,spread\nx,1,web,zone\ny,1,web,zone\n", &[]);
    assert_eq!(run.stdout, "item,host\nx,g\ny,j\n");
}

#[test]
fn a_users_rules_hold_in_the_best_placement() {
    let hosts = "name,cpu\nx,4\ny,4\nz,4\n";
    let items = "name,cpu,current\na,1,x\nb,1,y\nc,1,z\n";
    let with = |rule: &str, flags: &[&str]| {
        let source = format!("fun rules {{hostOf, ...}} = tell {rule}");
        std::fs::write(folder("rules").join("rules.dml"), source).unwrap();
        allocate("rules", hosts, items, &[&["--rules", "rules.dml"], flags].concat())
    };
    let run = with(r#"hostOf "a" <> hostOf "b" andalso hostOf "b" = hostOf "c""#, &["--minimize", "hosts"]);
    assert_ends(&run, 0, "2 hosts, lower bound 2: optimal; 1 move, lower bound 1: optimal");
    let run = with(r#"hostOf "a" = "y" andalso hostOf "b" = "x""#, &["--plan", "-"]);
    assert_eq!(run.stdout, "step,item,from,to\n1,a,x,y\n2,b,y,x\n");
    assert_ends(&with(r#"hostOf "a" = "x" andalso hostOf "a" = "y""#, &[]), 3, "cannot hold");
    assert_ends(&with(r#"hostOf "d" = "x""#, &[]), 2, "d, which is no item");
}
