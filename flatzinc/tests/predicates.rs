//! Each predicate, plain, reified and half-reified, against MiniZinc's definition; alone and in random models.

mod common;

use common::solutions;
use dml_fd::Rng;

/// An assignment of the variables that every test model has; `p`, `q` and `r` are Booleans.
#[derive(Clone, Copy)]
struct Point {
    x: i64,
    y: i64,
    z: i64,
    p: bool,
    q: bool,
    r: bool,
}

type Case = (&'static str, &'static str, fn(Point) -> bool);

const DECLARATIONS: &str =
    "var -3..3: x :: output_var; var {-2, 0, 1, 2, 3}: y :: output_var; var -2..4: z :: output_var;
    var bool: p :: output_var; var bool: q :: output_var; var bool: r :: output_var;";

fn item<T: Copy, const N: usize>(items: [T; N], offset: i64, index: i64) -> Option<T> {
    items.get(usize::try_from(index - offset).ok()?).copied()
}

fn power(x: i64, y: i64) -> Option<i64> {
    if y < 0 { 1i64.checked_div(x.pow(-y as u32)) } else { Some(x.pow(y as u32)) }
}

fn count(items: [i64; 3], wanted: impl Fn(i64) -> bool) -> i64 {
    items.into_iter().filter(|&item| wanted(item)).count() as i64
}

const CASES: &[Case] = &[
    ("int_eq", "x, y", |v| v.x == v.y),
    ("int_eq", "2, y", |v| v.y == 2),
    ("int_ne", "x, z", |v| v.x != v.z),
    ("int_le", "x, -1", |v| v.x <= -1),
    ("int_lt", "1, y", |v| 1 < v.y),
    ("int_lt", "z, y", |v| v.z < v.y),
    ("int_ge", "x, x", |_| true),
    ("int_gt", "2, z", |v| 2 > v.z),
    ("int_lin_eq", "[2, -3, 1], [x, y, 4], 3", |v| 2 * v.x - 3 * v.y == -1),
    ("int_lin_ne", "[1, 1, 1], [x, y, x], 0", |v| 2 * v.x + v.y != 0),
    ("int_lin_le", "[4000000000, -1], [x, z], -4000000002", |v| 4000000000 * v.x - v.z <= -4000000002),
    ("int_lin_lt", "[], [], 0", |_| false),
    ("int_lin_ge", "[1, 2], [y, z], 3", |v| v.y + 2 * v.z >= 3),
    ("int_lin_gt", "[1, 2], [y, z], 3", |v| v.y + 2 * v.z > 3),
    ("bool_lin_eq", "[1, 2], [p, q], z", |v| i64::from(v.p) + 2 * i64::from(v.q) == v.z),
    ("bool_lin_le", "[1, -1], [p, q], -1", |v| !v.p && v.q),
    ("bool_lin_le", "[2, -3, 2], [p, q, r], 2", |v| !v.p || v.q || !v.r),
    ("bool_lin_le", "[2, -3, 1], [p, q, r], 1", |v| !v.p || v.q),
    ("bool_lin_le", "[1, 1], [p, p], 1", |v| !v.p),
    ("bool_lin_le", "[1, 0], [p, q], 0", |v| !v.p),
    ("bool_lin_le", "[1, -1], [p, q], 1", |_| true),
    ("int_times", "p, q, z", |v| i64::from(v.p && v.q) == v.z),
    ("int_times", "p, p, q", |v| v.p == v.q),
    ("int_plus", "x, y, z", |v| v.x + v.y == v.z),
    ("int_minus", "x, y, z", |v| v.x - v.y == v.z),
    ("int_negate", "x, y", |v| v.x == -v.y),
    ("int_abs", "x, z", |v| v.x.abs() == v.z),
    ("int_times", "x, y, z", |v| v.x * v.y == v.z),
    ("int_div", "x, y, z", |v| v.x.checked_div(v.y) == Some(v.z)),
    ("int_mod", "x, y, z", |v| v.x.checked_rem(v.y) == Some(v.z)),
    ("int_pow", "x, y, z", |v| power(v.x, v.y) == Some(v.z)),
    ("int_pow_fixed", "x, 2, z", |v| v.x * v.x == v.z),
    ("int_min", "x, y, z", |v| v.x.min(v.y) == v.z),
    ("int_max", "x, 1, z", |v| v.x.max(1) == v.z),
    ("array_int_minimum", "x, [y, z, 2]", |v| v.y.min(v.z).min(2) == v.x),
    ("array_int_maximum", "x, [y, z]", |v| v.y.max(v.z) == v.x),
    ("set_in", "x, {-3, 0, 1}", |v| [-3, 0, 1].contains(&v.x)),
    ("bool2int", "p, y", |v| i64::from(v.p) == v.y),
    ("bool_eq", "p, q", |v| v.p == v.q),
    ("bool_ne", "p, true", |v| !v.p),
    ("bool_not", "p, q", |v| v.p != v.q),
    ("bool_le", "p, q", |v| v.p <= v.q),
    ("bool_lt", "p, q", |v| !v.p && v.q),
    ("bool_ge", "p, q", |v| v.p >= v.q),
    ("bool_gt", "p, q", |v| v.p && !v.q),
    ("bool_xor", "p, q", |v| v.p != v.q),
    ("bool_and", "p, q", |v| v.p && v.q),
    ("bool_or", "p, q", |v| v.p || v.q),
    ("bool_clause", "[p, false], [q]", |v| v.p || !v.q),
    ("array_bool_and", "[p, q, true]", |v| v.p && v.q),
    ("array_bool_or", "[]", |_| false),
    ("array_bool_xor", "[p, q, true]", |v| v.p == v.q),
    ("array_int_element", "y, [3, -1, 3], x", |v| item([3, -1, 3], 1, v.y) == Some(v.x)),
    ("array_var_int_element", "y, [x, 2], z", |v| item([v.x, 2], 1, v.y) == Some(v.z)),
    ("array_bool_element", "x, [true, false], p", |v| item([true, false], 1, v.x) == Some(v.p)),
    ("array_var_bool_element", "x, [p, false], q", |v| item([v.p, false], 1, v.x) == Some(v.q)),
    ("dml_int_element", "x, [y, x, 1], z, -1", |v| item([v.y, v.x, 1], -1, v.x) == Some(v.z)),
    ("fzn_all_different_int", "[x, y, z]", |v| v.x != v.y && v.y != v.z && v.x != v.z),
    ("fzn_alldifferent_except", "[x, y], {0}", |v| v.x != v.y || v.x == 0),
    ("fzn_among", "z, [x, y, 1], 1..2", |v| v.z == count([v.x, v.y, 1], |item| item == 1 || item == 2)),
    ("dml_among_within", "[x, y, z], 0..1, 1, 2", |v| {
        (1..=2).contains(&count([v.x, v.y, v.z], |item| item == 0 || item == 1))
    }),
    ("fzn_nvalue", "z, [x, y]", |v| v.z == 1 + i64::from(v.x != v.y)),
    ("fzn_global_cardinality", "[x, y, 1], [1, 2], [z, 1]", |v| {
        [1, 2].map(|value| count([v.x, v.y, 1], |item| item == value)) == [v.z, 1]
    }),
    ("fzn_lex_less_int", "[x, y], [z, 1]", |v| [v.x, v.y] < [v.z, 1]),
    ("fzn_lex_lesseq_bool", "[p, true], [q, p]", |v| [v.p, true] <= [v.q, v.p]),
    ("fzn_increasing_int", "[x, y, z]", |v| [v.x, v.y, v.z].is_sorted()),
    ("fzn_value_precede_int", "1, 2, [x, y]", |v| v.x != 2 && (v.y != 2 || v.x == 1)),
    ("fzn_disjunctive", "[x, z], [y, 2]", |v| v.y == 0 || v.y > 0 && (v.x + v.y <= v.z || v.z + 2 <= v.x)),
    ("fzn_disjunctive_strict", "[x, z], [y, 2]", |v| v.y >= 0 && (v.x + v.y <= v.z || v.z + 2 <= v.x)),
    ("fzn_cumulative", "[x, y], [2, 1], [1, 2], z", |v| v.z >= 2 + i64::from(v.y == v.x || v.y == v.x + 1)),
    ("fzn_diffn", "[x, 0], [y, 0], [1, 2], [1, 3]", |v| !((0..2).contains(&v.x) && (0..3).contains(&v.y))),
    ("dml_table_int", "[x, y], [1, 2, -3, 0, 9, 9], 3", |v| [(1, 2), (-3, 0)].contains(&(v.x, v.y))),
    ("dml_table_bool", "[p, q], [true, false], 1", |v| v.p && !v.q),
    ("dml_regular", "[x, y], 2, 2, [1, 2, 0, 2], 1, {2}", |v| (v.x == 1 || v.x == 2) && v.y == 2),
    ("dml_circuit", "[x, y, z], 0", |v| [[1, 2, 0], [2, 0, 1]].contains(&[v.x, v.y, v.z])),
    ("dml_subcircuit", "[x, y], 1", |v| [[1, 2], [2, 1]].contains(&[v.x, v.y])),
    ("dml_inverse", "[x, y], 2, [z, 2], 0", |v| [v.x, v.y, v.z] == [1, 0, 3]),
    ("dml_bin_packing", "[z, 2], 0, [x, y], [1, 2]", |v| [v.x, v.y, v.z] == [0, 1, 1]),
];

/// A case in one of its three forms, the second and third tied to `r`.
#[derive(Clone, Copy)]
struct Use(Case, usize);

impl Use {
    fn text(self) -> String {
        let Use((name, arguments, _), form) = self;
        format!(
            "constraint {name}{}({arguments}{});\n",
            ["", "_reif", "_imp"][form],
            ["", ", r", ", r"][form]
        )
    }

    fn allows(self, point: Point) -> bool {
        let holds = self.0.2(point);
        [holds, holds == point.r, holds || !point.r][self.1]
    }
}

fn check(uses: &[Use]) {
    let source =
        format!("{DECLARATIONS}\n{}solve satisfy;", String::from_iter(uses.iter().map(|one| one.text())));
    let mut expected = Vec::new();
    for (x, y) in (-3..=3).flat_map(|x| [-2, 0, 1, 2, 3].map(|y| (x, y))) {
        for (z, bits) in (-2..=4).flat_map(|z| (0..8).map(move |bits| (z, bits))) {
            let [p, q, r] = [bits / 4, bits / 2 % 2, bits % 2];
            if uses.iter().all(|one| one.allows(Point { x, y, z, p: p == 1, q: q == 1, r: r == 1 })) {
                expected.push(vec![x, y, z, p, q, r]);
            }
        }
    }
    assert!(solutions(&source) == expected, "{source}");
}

#[test]
fn each_predicate_in_each_form() {
    CASES.iter().for_each(|&case| (0..3).for_each(|form| check(&[Use(case, form)])));
}

#[test]
fn random_models_have_the_solutions_that_enumeration_gives() {
    let mut rng = Rng(1);
    for _ in 0..400 {
        check(&[(); 3].map(|()| Use(CASES[rng.below(CASES.len() as u64) as usize], rng.below(3) as usize)));
    }
}

#[test]
fn connectives_take_their_result_without_a_suffix() {
    for (name, arguments) in [("bool_xor", "p, q"), ("bool_and", "p, q"), ("array_bool_or", "[p, q]")] {
        let with = |suffix| {
            solutions(&format!("{DECLARATIONS} constraint {name}{suffix}({arguments}, r); solve satisfy;"))
        };
        assert_eq!(with(""), with("_reif"));
    }
}
