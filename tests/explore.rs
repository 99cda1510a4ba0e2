//! `dml explore` records the same tree whichever engine walks it.

mod common;

use common::{dml, scratch, stderr};
use serde_json::{Value, json};

const SCRIPT: &str =
    "fun script () = let val xs as [x, y] = FD.list (2, 0, 2) in tell x <> y; FD.branch xs; xs end\n";

fn explore(name: &str, program: &str) -> (String, Value) {
    let source = scratch(name, &format!("{SCRIPT}{program}"));
    let page = source.with_extension("html");
    let output = dml().arg("explore").arg(&source).arg("-o").arg(&page).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let page = std::fs::read_to_string(page).unwrap();
    let data = page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data = serde_json::from_str(data).unwrap();
    (page, data)
}

#[test]
fn engines_that_clone_and_engines_that_replay_give_one_tree() {
    let replaying = "val root = Space.new script
        fun visit path =
          let val space = Space.clone root
          in Space.replay (space, rev path);
             case Space.ask space of
               Space.Alternatives _ => app (fn i => visit (Space.decision (space, i) :: path)) [1, 2]
             | _ => ()
          end
        val () = visit []";
    for (name, program) in [("cloning.dml", "val _ = Search.all script"), ("replaying.dml", replaying)] {
        let (_, data) = explore(name, program);
        assert_eq!(data["parent"], json!([-1, 0, 1, 1, 0, 4, 5, 5, 4, 8, 8]));
        assert_eq!(data["verdict"], json!([1, 1, 3, 3, 1, 1, 3, 3, 1, 3, 3]));
        assert_eq!(data["decision"][4], "x0 ≠ 0");
    }
}

#[test]
fn records_the_objective_and_keeps_the_title_as_text() {
    let (page, data) = explore("<b>.dml", "val _ = Search.maximize (script, hd)");
    let objectives: Vec<&Value> =
        data["objective"].as_array().unwrap().iter().filter(|value| *value != "").collect();
    assert_eq!(objectives, ["0", "1", "2"]);
    assert!(data["title"] == "<b>.dml" && !page.contains("<b>"));
}
