//! The constructors that the machine itself makes or reads. They come before those of any unit.
//!
//! Those before `Situated` are in the initial environment. The rest are in the structure `Builtin`,
//! whose datatype `status` has the last four.

macro_rules! builtin_constructors {
    ($($id:ident $name:literal $fields:literal,)*) => {
        /// The name and number of fields of each, by id.
        pub const BUILTIN_CONSTRUCTORS: &[(&str, u16)] = &[$(($name, $fields)),*];

        pub mod con {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Position { $($id),* }
            $(pub const $id: super::super::ConId = Position::$id as u32;)*
        }
    };
}

builtin_constructors! {
    FALSE "false" 0,
    TRUE "true" 0,
    NIL "nil" 0,
    CONS "::" 2,
    NONE "NONE" 0,
    SOME "SOME" 1,
    LESS "LESS" 0,
    EQUAL "EQUAL" 0,
    GREATER "GREATER" 0,
    MATCH "Match" 0,
    BIND "Bind" 0,
    DIV "Div" 0,
    OVERFLOW "Overflow" 0,
    SUBSCRIPT "Subscript" 0,
    SIZE "Size" 0,
    CHR "Chr" 0,
    DOMAIN "Domain" 0,
    SPAN "Span" 0,
    EMPTY "Empty" 0,
    OPTION "Option" 0,
    FAIL "Fail" 1,
    TYPE "Type" 1,
    UNIFY "Unify" 0,
    SITUATED "Situated" 0,
    SYS_ERR "SysErr" 2,
    STOPPED "Stopped" 1,
    FAILED "Failed" 0,
    SUCCEEDED "Succeeded" 0,
    STUCK "Stuck" 0,
    ALTERNATIVES "Alternatives" 1,
}
