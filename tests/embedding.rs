//! The Rust API, as a host program uses it.

use dml::{Error, Fault, Runtime};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

fn loaded(source: &str) -> Runtime {
    let mut runtime = Runtime::default();
    runtime.load("test.dml", source).unwrap();
    runtime
}

fn message<T>(result: Result<T, Error>) -> String {
    result.err().expect("an error").to_string()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Point,
    Circle(f64),
    Box(u8, u8),
    Group { parts: Vec<Shape> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    title: Option<String>,
    shape: Shape,
    layers: BTreeMap<String, bool>,
    extremes: (i64, u64, i128, ()),
}

const SHAPES: &str = "
    datatype shape = Point | Circle of real | Box of int * int | Group of {parts : shape list}
    fun corners (Box _) = 4
      | corners (Group {parts}) = foldl op + 0 (map corners parts)
      | corners _ = 0";

#[test]
fn values_cross_in_both_directions() {
    let mut runtime = loaded(SHAPES);
    let drawing = Drawing {
        title: Some("café".into()),
        shape: Shape::Group { parts: vec![Shape::Point, Shape::Circle(0.5), Shape::Box(1, 2)] },
        layers: [("ink".into(), true)].into(),
        extremes: (i64::MIN, u64::MAX, i128::MIN, ()),
    };
    assert_eq!(runtime.call::<Drawing>("fn same => same", &drawing).unwrap(), drawing);
    assert!(runtime.load("bad.dml", "datatype other = Box of int * int val _ = raise Empty").is_err());
    assert_eq!(runtime.call::<u32>("corners", &drawing.shape).unwrap(), 4);
    assert_eq!(runtime.call::<String>("show", &(1, [Some(-2)].to_vec())).unwrap(), "(1, [SOME ~2])");
    assert_eq!(runtime.eval::<Vec<u32>>("List.tabulate (100000, fn i => i)").unwrap().len(), 100_000);
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    let mut runtime = loaded("val cycle = let val x = lvar () in x == (1, x) end");
    #[derive(Deserialize)]
    struct Chain(#[allow(dead_code)] u8, #[allow(dead_code)] Box<Chain>);
    assert!(message(runtime.eval::<Chain>("cycle")).contains("cyclic"));
    assert!(
        message(runtime.eval::<Vec<u8>>("let val x = lvar () in x == 1 :: x end")).contains("finite list")
    );
    assert!(message(runtime.eval::<Vec<u8>>("[1, lvar ()]")).contains("unbound"));
    assert!(message(runtime.eval::<u8>("256")).contains("256"));
    assert!(message(runtime.eval::<(u8, u8)>("(1, 2, 3)")).contains("length 3"));
    assert!(message(runtime.call::<()>("ignore", &Shape::Point)).contains("no constructor Point"));
}

#[test]
fn a_runtime_outlives_errors() {
    let mut runtime = loaded("fun f n = 10 div n");
    assert!(matches!(runtime.load("bad.dml", "fun f n = g n"), Err(Error::Compile(_))));
    assert!(runtime.load("bad.dml", "fun f n = 0 val _ = raise Empty").is_err());
    assert!(message(runtime.call::<i32>("f", &0)).contains("uncaught exception Div"));
    assert_eq!(runtime.call::<i32>("f", &5).unwrap(), 2);
    runtime.load("again.dml", "fun f n = n").unwrap();
    assert_eq!(runtime.call::<i32>("f", &5).unwrap(), 5);
}

#[test]
fn host_functions_wait_for_their_arguments_and_may_fail() {
    let mut runtime = Runtime::default();
    runtime.register("divide", |(a, b): (u32, u32)| a.checked_div(b).ok_or("by zero"));
    assert_eq!(runtime.eval::<u32>("divide (12, thread 2 + 2)").unwrap(), 3);
    assert_eq!(runtime.eval::<String>("divide (1, 0) handle Fail why => why").unwrap(), "by zero");
    assert!(runtime.eval::<bool>("divide \"one\" handle Type _ => true").unwrap());
}

#[test]
fn limits_and_interrupts_end_a_call_but_not_the_runtime() {
    let mut runtime = Runtime::builder().time_limit(Duration::from_millis(50)).build();
    let forever = "let fun spin () = spin () in spin () end";
    assert!(matches!(runtime.eval::<()>(forever).unwrap_err().fault(), Some(Fault::TimeLimit)));
    assert_eq!(runtime.eval::<u8>("1 + 1").unwrap(), 2);

    let mut runtime = Runtime::builder().memory_limit(16 << 20).build();
    let growing = runtime.eval::<()>("let fun grow xs = grow (1 :: xs) in grow [] end");
    assert!(matches!(growing.unwrap_err().fault(), Some(Fault::MemoryLimit)));

    let interrupt = runtime.interrupt();
    runtime.register("stop", move |(): ()| {
        interrupt.request();
        Ok::<_, String>(())
    });
    let stopped = runtime.eval::<()>(&format!("(stop (); {forever})"));
    assert!(matches!(stopped.unwrap_err().fault(), Some(Fault::Interrupted)));
}

#[test]
fn files_are_out_of_reach_unless_granted() {
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    let read = format!("TextIO.inputAll (TextIO.openIn {manifest:?})");
    let mut runtime = Runtime::default();
    let size = format!("OS.FileSys.fileSize {manifest:?}");
    let used = format!("use {manifest:?}");
    for attempt in [&read, &size, &used, "OS.Process.system \"true\"", "TextIO.inputLine TextIO.stdIn"] {
        assert!(message(runtime.load("test.dml", attempt)).contains("file access"), "{attempt}");
    }
    assert_eq!(runtime.eval::<Option<String>>("OS.Process.getEnv \"PATH\"").unwrap(), None);
    assert!(matches!(runtime.eval::<()>("_primitive \"OS.getDir\" ()"), Err(Error::Compile(_))));

    let mut granted = Runtime::builder().file_access(true).build();
    assert!(granted.eval::<String>(&read).unwrap().contains("[package]"));
}

#[test]
fn a_value_that_is_kept_across_a_run_is_right_or_refused() {
    let mut runtime = dml::Runtime::default();
    let pair = runtime.evaluate("fn n => (n, List.tabulate (n, Int.toString))").unwrap();
    let texts = runtime.evaluate("List.tabulate (2, Int.toString)").unwrap();
    let two = runtime.evaluate("2").unwrap();
    let result = runtime.apply(pair, two).unwrap();
    assert_eq!(runtime.read::<(u32, Vec<String>)>(result).unwrap(), (2, vec!["0".into(), "1".into()]));
    let made = runtime.machine().new_string(b"made by the host");

    runtime.load("garbage.dml", "val _ = List.tabulate (1000000, fn n => [n])").unwrap();
    assert_eq!(runtime.read::<Vec<String>>(texts).unwrap(), ["0", "1"]);
    assert!(matches!(runtime.read::<String>(made), Err(dml::Error::Usage(_))));
    assert!(matches!(runtime.apply(pair, result), Err(dml::Error::Usage(_))));
    assert!(matches!(dml::Runtime::default().read::<Vec<String>>(texts), Err(dml::Error::Usage(_))));
}
