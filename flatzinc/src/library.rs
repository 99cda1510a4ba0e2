//! The MiniZinc library, which makes the solver's global constraints replace their decompositions.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!($name, ".mzn"), include_str!(concat!("../minizinc/", $name, ".mzn")))),*]
    };
}

/// The name and text of each file.
pub const LIBRARY: &[(&str, &str)] = files![
    "dml_among_within",
    "dml_offset",
    "dml_partition_set",
    "fzn_all_different_int",
    "fzn_all_disjoint",
    "fzn_alldifferent_except",
    "fzn_among",
    "fzn_bin_packing",
    "fzn_bin_packing_capa",
    "fzn_bin_packing_load",
    "fzn_circuit",
    "fzn_circuit_reif",
    "fzn_count_eq",
    "fzn_count_geq_par",
    "fzn_count_gt_par",
    "fzn_count_leq_par",
    "fzn_count_lt_par",
    "fzn_cumulative",
    "fzn_diffn",
    "fzn_diffn_nonstrict",
    "fzn_disjunctive",
    "fzn_disjunctive_strict",
    "fzn_global_cardinality",
    "fzn_global_cardinality_low_up",
    "fzn_increasing_int",
    "fzn_inverse",
    "fzn_lex_less_bool",
    "fzn_lex_less_int",
    "fzn_lex_lesseq_bool",
    "fzn_lex_lesseq_int",
    "fzn_nvalue",
    "fzn_partition_set",
    "fzn_regular",
    "fzn_regular_reif",
    "fzn_subcircuit",
    "fzn_subcircuit_reif",
    "fzn_table_bool",
    "fzn_table_bool_reif",
    "fzn_table_int",
    "fzn_table_int_reif",
    "fzn_value_precede_int",
    "redefinitions",
    "redefinitions-2.0",
    "redefinitions-2.0.2",
];
