//! Set variables: each predicate in each form against its definition, and reading, printing and searching them.

mod common;

use common::{printed, solutions};
use dml_fd::{Relation, Rng, Store};
use dml_flatzinc::{Model, Plan};
use std::collections::BTreeSet;

type Set = BTreeSet<i64>;

const UNIVERSES: [&[i64]; 3] = [&[0, 1, 2], &[-1, 1, 2], &[2, 70]];
const DECLARATIONS: &str = "var set of 0..2: s :: output_var; var set of {-1, 1, 2}: t :: output_var;
    var set of {2, 70}: u :: output_var; var -1..3: i :: output_var; var bool: r :: output_var;";

/// Each `#` is for a set. The predicate gets those sets, and `i`.
type Case = (&'static str, &'static str, fn(&[Set], i64) -> bool);

const CASES: &[Case] = &[
    ("set_in", "i, #", |s, i| s[0].contains(&i)),
    ("set_in", "1, #", |s, _| s[0].contains(&1)),
    ("set_card", "#, i", |s, i| s[0].len() as i64 == i),
    ("set_card", "#, 2", |s, _| s[0].len() == 2),
    ("set_eq", "#, #", |s, _| s[0] == s[1]),
    ("set_ne", "#, #", |s, _| s[0] != s[1]),
    ("set_subset", "#, #", |s, _| s[0].is_subset(&s[1])),
    ("set_superset", "#, #", |s, _| s[0].is_superset(&s[1])),
    ("set_le", "#, #", |s, _| s[0] <= s[1]),
    ("set_lt", "#, #", |s, _| s[0] < s[1]),
    ("set_union", "#, #, #", |s, _| &s[0] | &s[1] == s[2]),
    ("set_intersect", "#, #, #", |s, _| &s[0] & &s[1] == s[2]),
    ("set_diff", "#, #, #", |s, _| &s[0] - &s[1] == s[2]),
    ("set_symdiff", "#, #, #", |s, _| &s[0] ^ &s[1] == s[2]),
    ("array_var_set_element", "i, [#, #], #", |s, i| (1..=2).contains(&i) && s[i as usize - 1] == s[2]),
    ("array_set_element", "i, [{}], #", |s, i| i == 1 && s[0].is_empty()),
    ("dml_partition_set", "[#, #], #", |s, _| s[0].is_disjoint(&s[1]) && &s[0] | &s[1] == s[2]),
    ("dml_partition_set", "[], #", |s, _| s[0].is_empty()),
    ("array_set_element", "i, [], #", |_, _| false),
];

/// The variables, and then some constants.
const OPERANDS: [&str; 8] = ["s", "t", "u", "{}", "{0, 2}", "1..2", "1..9", "3..2"];

fn operand(number: usize, variables: &[Set]) -> Set {
    match number {
        0..=2 => variables[number].clone(),
        4 => Set::from([0, 2]),
        5 => Set::from([1, 2]),
        6 => Set::from_iter(1..=9),
        _ => Set::new(),
    }
}

/// A case with its operands, plain, reified or half-reified.
struct Use(Case, [usize; 3], usize);

impl Use {
    fn text(&self) -> String {
        let Use((name, arguments, _), operands, form) = *self;
        let arguments =
            operands.iter().fold(arguments.to_owned(), |text, &at| text.replacen('#', OPERANDS[at], 1));
        let (suffix, control) = [("", ""), ("_reif", ", r"), ("_imp", ", r")][form];
        format!("constraint {name}{suffix}({arguments}{control});\n")
    }

    fn allows(&self, variables: &[Set], i: i64, r: bool) -> bool {
        let holds = self.0.2(&self.1.map(|at| operand(at, variables)), i);
        [holds, holds == r, holds || !r][self.2]
    }
}

fn check(uses: &[Use]) {
    let source = format!("{DECLARATIONS}\n{}solve satisfy;", String::from_iter(uses.iter().map(Use::text)));
    let mut expected = Vec::new();
    for bits in 0..256 {
        let members: Vec<i64> = (0..8).rev().map(|bit| bits >> bit & 1).collect();
        let mut held = members.iter();
        let sets =
            UNIVERSES.map(|values| values.iter().copied().filter(|_| held.next() == Some(&1)).collect());
        for (i, r) in (-1..=3).flat_map(|i| [(i, 0), (i, 1)]) {
            if uses.iter().all(|one| one.allows(&sets, i, r == 1)) {
                expected.push([&members[..], &[i, r]].concat());
            }
        }
    }
    assert!(solutions(&source) == expected, "{source}");
}

#[test]
fn each_predicate_in_each_form() {
    CASES.iter().for_each(|&case| (0..3).for_each(|form| check(&[Use(case, [0, 1, 2], form)])));
}

#[test]
fn random_models_with_constants_and_repeats_have_the_solutions_that_enumeration_gives() {
    let mut rng = Rng(1);
    let mut below = |limit: usize| rng.below(limit as u64) as usize;
    for _ in 0..500 {
        check(&[(); 2].map(|()| {
            let operands = [(); 3].map(|()| [3, OPERANDS.len()][below(2)]).map(&mut below);
            Use(CASES[below(CASES.len())], operands, below(3))
        }));
    }
}

#[test]
fn both_syntaxes_declare_and_print_sets() {
    let text = "var set of 1..4: s :: output_var; var set of {1, 3, 9}: alias = s;
        array [1..3] of var set of int: all :: output_array([1..3]) = [{}, alias, 5..6];
        constraint set_card(s, 2); solve satisfy;";
    let json = r#"{"variables": {"s": {"type": "set of int", "domain": [[1, 4]]},
          "alias": {"type": "set of int", "domain": [[1, 1], [3, 3], [9, 9]], "rhs": "s"}},
        "arrays": {"all": {"a": [{"set": []}, "alias", {"set": [[5, 6]]}]}},
        "constraints": [{"id": "set_card", "args": ["s", 2]}],
        "output": ["s", "all"], "solve": {"method": "satisfy"}}"#;
    for source in [text, json] {
        assert_eq!(printed(source), ["s = {1, 3};\nall = array1d(1..3, [{}, {1, 3}, {5, 6}]);\n"]);
    }
    assert!(printed("var set of 1..2: s = 2..3; solve satisfy;").is_empty());
}

#[test]
fn a_large_constant_is_never_listed() {
    let source = "var set of 1..2: s :: output_var; constraint set_subset(s, 2..9000000000000000000);
        constraint set_lt(s, -9000000000000000000..9000000000000000000); solve satisfy;";
    assert_eq!(printed(source), ["s = {};\n"]);
}

fn posted(source: &str) -> (Store, Vec<dml_fd::Var>) {
    let mut store = Store::default();
    let posted = Model::read(source.as_bytes()).unwrap().post(&mut store, Plan::default()).unwrap().unwrap();
    store.propagate().unwrap();
    (store, posted.outputs)
}

#[test]
fn an_order_knows_the_size() {
    let (store, members) = posted(
        "var set of 1..5: s :: output_var; constraint set_le(s, {1, 2, 4}); constraint set_card(s, 3);
        solve satisfy;",
    );
    let values = members.iter().map(|&member| store.value(member));
    assert_eq!(values.take(2).collect::<Vec<_>>(), [Some(1); 2]);
}

#[test]
fn a_partition_adds_up_sizes() {
    let (store, members) = posted(
        "var set of 1..4: whole :: output_var; var set of 1..4: s; var set of 1..4: t;
        constraint dml_partition_set([s, t], whole); constraint set_card(s, 2); constraint set_card(t, 2);
        solve satisfy;",
    );
    assert!(members.iter().all(|&member| store.value(member) == Some(1)));
}

#[test]
fn annotations_steer_the_search() {
    for (annotation, place, value) in [
        ("set_search([1..2, s], input_order, indomain_min, complete)", 0, 1),
        ("set_search([s], input_order, indomain_max, complete)", 2, 1),
        ("set_search([s], input_order, outdomain_min, complete)", 0, 0),
        ("warm_start([s], [{2}]) :: set_search([s], input_order, indomain_min, complete)", 0, 0),
    ] {
        let (mut store, members) =
            posted(&format!("var set of 1..3: s :: output_var; solve :: {annotation} satisfy;"));
        let first = store.next_decision().unwrap();
        assert_eq!((first.var, first.relation, first.value), (members[place], Relation::Eq, value));
    }
}
