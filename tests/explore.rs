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
        assert_eq!(data["decision"][4], json!([0, "≠ 0"]));
        assert_eq!(data["names"], json!({"0": {"0": "result[0]", "1": "result[1]"}}));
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

#[test]
fn names_variables_by_their_place_in_the_result() {
    let program = "fun model () =
          let val xs as [a, b, c, d, fixed, hidden] = FD.list (6, 0, 1)
              val loop = ref []
          in tell fixed = 1; FD.branch xs; loop := [loop];
             {jobs = [{start = a}, {start = b}], pair = (SOME c, Vector.fromList [d, a]), size = fixed, loop = loop}
          end
        val _ = Search.all model";
    let (_, data) = explore("places.dml", program);
    let names =
        json!({"0": "jobs[0].start", "1": "jobs[1].start", "2": "pair.1", "3": "pair.2[0]", "4": "size"});
    assert_eq!(data["names"], json!({"0": names}));
}

#[test]
fn each_branch_names_its_own_variables() {
    let program = "fun model () =
          let val [early] = FD.list (1, 0, 1)
              val isLeft = choice true | false
              val [late] = FD.list (1, 0, 1)
          in FD.branch [early, late];
             if isLeft then {early = early, left = late} else {early = early, right = late}
          end
        val _ = Search.all model";
    let (_, data) = explore("branches.dml", program);
    let names: Vec<&Value> = data["names"].as_object().unwrap().values().collect();
    assert_eq!(names, [&json!({"0": "early"}), &json!({"1": "left"}), &json!({"1": "right"})]);
}

/// The numbers and strategies of a run's moves of one kind.
fn moves<'a>(course: &'a Value, kind: &str) -> Vec<(f64, &'a str)> {
    let of_kind = course["moves"].as_array().unwrap().iter().filter(|step| step["kind"] == kind);
    let number = |step: &Value| step["value"].as_str().unwrap().replace('~', "-").parse().unwrap();
    of_kind.map(|step| (number(step), step["by"].as_str().unwrap())).collect()
}

#[test]
fn records_the_cost_and_the_bound_of_each_optimisation() {
    let program = "val _ = Solver.maximize (script, fn [x, y] => 3 * x + y)
        val _ = Solver.satisfy script
        val _ = Solver.minimize (script, fn [x, y] => x + y - 5)
        val _ = Solver.minimize (script, fn [x, y] => real x + real y + 0.5)";
    let (_, data) = explore("solver.dml", program);
    let courses = data["courses"].as_array().unwrap();
    assert_eq!(courses.len(), 3);
    for (course, (best, sign)) in courses.iter().zip([(7.0, -1.0), (-4.0, 1.0), (1.5, 1.0)]) {
        let (costs, bounds) = (moves(course, "cost"), moves(course, "bound"));
        assert_eq!(course["status"], "Optimal");
        assert_eq!((costs.last().unwrap().0, bounds.last().unwrap().0), (best, best));
        assert!(costs.is_sorted_by(|a, b| sign * a.0 > sign * b.0), "{costs:?}");
        assert!(bounds.is_sorted_by(|a, b| sign * a.0 < sign * b.0), "{bounds:?}");
        assert!(costs.iter().chain(&bounds).all(|(_, strategy)| !strategy.is_empty()));
    }
}

#[test]
fn keeps_the_name_of_a_strategy_as_text() {
    let (page, data) = explore("strategy.dml", r#"val () = Progress.plot (0, true, 3, "</script><b>")"#);
    assert_eq!(moves(&data["courses"][0], "cost"), [(3.0, "</script><b>")]);
    assert!(data["courses"][0]["status"].is_null() && !page.contains("<b>"));
}
