//! What a record can say.

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The operands name records or variables, unless the first three say otherwise. A truth is the integer 0 or 1, and
        /// a constraint may stand wherever a truth does. Indices count from 0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $($(#[$doc])* $name,)*
        }

        impl Operation {
            /// In the order of their numbers.
            pub const ALL: &[Operation] = &[$(Operation::$name),*];
        }
    };
}

operations! {
    /// An integer, given as it is.
    Constant,
    /// A table of integers, given as they are.
    Numbers,
    /// A sum of terms, each a factor, given as it is, and an operand.
    WeightedSum,
    /// A list of the operands.
    List,
    Sum,
    Product,
    /// It rounds towards zero. Like the next two, it rules out the values for which it is not defined.
    Quotient,
    /// It has the dividend's sign.
    Remainder,
    /// The item of a list or a table at an index.
    Element,
    Absolute,
    Minimum,
    Maximum,
    /// How many items of a list are in a table.
    Among,
    /// How many different values a list has.
    ValueCount,
    Equal,
    Unequal,
    Less,
    AtMost,
    Not,
    All,
    Any,
    /// An odd number of the operands are true.
    Odd,
    /// An integer is in a table.
    Member,
    /// No value occurs twice in a list.
    Distinct,
    /// The same, except for the values of a table.
    DistinctExcept,
    /// A list is one of the rows, which a table has one after another.
    Table,
    /// A list, a start state, a table of states with a symbol and the next state, and a table of accepting states.
    Regular,
    /// A list of successors forms one cycle.
    Circuit,
    /// Two lists are each other's inverse.
    Inverse,
    LexLess,
    LexAtMost,
    /// Two constants and a list, in which the second occurs only after the first has.
    Precede,
    /// A list, a table of values, and a list of how often each occurs.
    Cardinality,
    /// Lists of starts and of durations. A task with no duration may lie anywhere.
    Disjunctive,
    /// Lists of starts, durations and heights, and a capacity.
    Cumulative,
    /// The operand holds.
    Require,
    /// If the first operand holds, so does the second.
    RequireIf,
}
