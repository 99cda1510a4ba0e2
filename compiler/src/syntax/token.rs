//! The words of the language.

use crate::symbol::Symbol;

macro_rules! keywords {
    ($($name:ident $text:literal)*) => {
        /// Reserved words and punctuation. Those from `Spawn` on are reserved in DML only.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Keyword { $($name),* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$name),*];

            pub fn text(self) -> &'static str {
                match self { $(Keyword::$name => $text),* }
            }
        }
    };
}

keywords! {
    Abstype "abstype" And "and" Andalso "andalso" As "as" Case "case" Datatype "datatype" Do "do"
    Else "else" End "end" Eqtype "eqtype" Exception "exception" Fn "fn" Fun "fun" Functor "functor"
    Handle "handle" If "if" In "in" Include "include" Infix "infix" Infixr "infixr" Let "let"
    Local "local" Nonfix "nonfix" Of "of" Op "op" Open "open" Orelse "orelse" Raise "raise" Rec "rec"
    Sharing "sharing" Sig "sig" Signature "signature" Struct "struct" Structure "structure"
    Then "then" Type "type" Val "val" Where "where" While "while" With "with" Withtype "withtype"
    OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
    Comma "," Colon ":" Seal ":>" Semicolon ";" Ellipsis "..." Underscore "_" Bar "|" Equals "="
    DoubleArrow "=>" Arrow "->" Hash "#" Primitive "_primitive"
    Spawn "spawn" Thread "thread" Choice "choice" Tell "tell" Tellfeature "tellfeature"
    Prefer "prefer" Always "always"
}

impl Keyword {
    pub fn symbol(self) -> Symbol {
        Symbol(self as u32)
    }

    pub fn is_dml(self) -> bool {
        self >= Keyword::Spawn
    }

    pub fn starts_declaration(self) -> bool {
        use Keyword::*;
        matches!(self, Val | Fun | Type | Datatype | Abstype | Exception | Local | Open)
            || matches!(self, Infix | Infixr | Nonfix | Structure | Signature | Functor)
    }

    /// What ends the phrase that this keyword opens.
    pub fn closer(self) -> Option<Keyword> {
        use Keyword::*;
        match self {
            OpenParen => Some(CloseParen),
            OpenBracket => Some(CloseBracket),
            OpenBrace => Some(CloseBrace),
            Let | Local | Struct | Sig | Abstype => Some(End),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Keyword(Keyword),
    Name(Symbol),
    /// A name with dots.
    Path(Symbol),
    TypeVariable,
    Int(i32),
    /// Any other literal, by its index in the file's table.
    Literal(u32),
    /// `use` at the start of a line and before a string: it needs no semicolon before it.
    Use,
}

/// A token and its range of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}
