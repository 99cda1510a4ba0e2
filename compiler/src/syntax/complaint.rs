//! Turns a parser's failure into a message that names the likely slip.

use super::grammar::{Expected, Failure};
use super::token::{Keyword, Lexeme, Token};
use super::{Input, MAX_NESTING};
use crate::Diagnostic;
use crate::bytecode::Span;

/// Keywords that a phrase cannot do without. Naming one says more than listing all that could follow.
const REQUIRED: &[Keyword] = {
    use Keyword::*;
    &[Then, Else, Of, Do, DoubleArrow, In, With, End, CloseParen, CloseBracket, CloseBrace, Equals]
};

/// The brackets, `let`s and the like that are open after these tokens, outermost first.
pub fn unclosed(lexemes: &[Lexeme]) -> Vec<(Keyword, Lexeme)> {
    let mut open: Vec<(Keyword, Lexeme)> = Vec::new();
    for &lexeme in lexemes {
        let Token::Keyword(keyword) = lexeme.token else { continue };
        if keyword.closer().is_some() {
            open.push((keyword, lexeme));
        } else {
            open.pop_if(|(opener, _)| opener.closer() == Some(keyword));
        }
    }
    open
}

pub fn explain(input: &Input, lexemes: &[Lexeme], failure: Failure) -> Diagnostic {
    let span = |lexeme: Lexeme| Span { source: input.source, start: lexeme.start, end: lexeme.end };
    let text = |lexeme: Lexeme| &input.text[lexeme.start as usize..lexeme.end as usize];
    let (before, found) = (&lexemes[..failure.at], lexemes.get(failure.at).copied());
    let place = found.or(before.last().copied()).map(span).unwrap_or_default();
    if failure.is_too_deep() {
        return Diagnostic::error(format!("phrases may nest at most {MAX_NESTING} deep"))
            .with_label(place, "this one is deeper");
    }
    let (wanted, required) = wanted(failure);
    let found_text = match found {
        None => "the end of the input".to_owned(),
        Some(lexeme) if text(lexeme).len() > 30 => "something else".to_owned(),
        Some(lexeme) => format!("`{}`", text(lexeme)),
    };
    let label = format!("expected {wanted} {} this", if found.is_some() { "before" } else { "after" });
    let mut error =
        Diagnostic::error(format!("expected {wanted}, but found {found_text}")).with_label(place, label);
    if let Some((opener, lexeme)) = unclosed(before).pop()
        && opener.closer().is_some_and(|closer| required.contains(&closer))
    {
        error = error.with_label(span(lexeme), format!("this `{}` is still open", opener.text()));
    }
    error.help = advice(before, found.map(|lexeme| lexeme.token), &required, failure);
    error
}

fn wanted(failure: Failure) -> (String, Vec<Keyword>) {
    let required: Vec<_> =
        REQUIRED.iter().copied().filter(|&keyword| failure.wants_keyword(keyword)).collect();
    let quote = |keyword: &Keyword| format!("`{}`", keyword.text());
    let kind = Expected::KINDS.iter().find(|(kind, _)| failure.wants(*kind));
    let words: Vec<_> = match kind {
        Some((kind, text)) if required.is_empty() || kind.is_essential() => vec![(*text).to_owned()],
        _ if !required.is_empty() => required.iter().map(quote).collect(),
        _ => Keyword::ALL.iter().filter(|&&keyword| failure.wants_keyword(keyword)).map(quote).collect(),
    };
    (if words.is_empty() { "something else".to_owned() } else { words.join(" or ") }, required)
}

fn advice(before: &[Lexeme], found: Option<Token>, required: &[Keyword], failure: Failure) -> Option<String> {
    use Keyword::*;
    let keyword = |token| if let Some(Token::Keyword(keyword)) = token { Some(keyword) } else { None };
    let previous = keyword(before.last().map(|lexeme| lexeme.token));
    let wants_name = failure.wants(Expected::Pattern) || failure.wants(Expected::Name);
    let advice = match (previous, keyword(found)) {
        (_, Some(word)) if word.is_dml() && (wants_name || required.contains(&Equals)) => {
            return Some(format!(
                "`{0}` is reserved in DML; choose another name, or write `op {0}`",
                word.text()
            ));
        }
        _ if required.contains(&Else) => "every `if` has an `else`; write `else ()` to do nothing",
        (_, Some(Arrow | Equals)) if required.contains(&DoubleArrow) => {
            "a rule is written `pattern => result`"
        }
        (_, Some(DoubleArrow)) if required.contains(&Equals) => {
            "`val` and `fun` take `=`; `fn` and `case` take `=>`"
        }
        (Some(Let), _) if required.contains(&In) => {
            "a declaration starts with `val` or `fun`: `let val x = 1 in x end`"
        }
        (Some(Of | Fn | Handle), Some(Bar)) => "the first rule has no `|` before it",
        (Some(Semicolon), Some(End | CloseParen)) => "`;` goes between expressions, not after the last",
        (Some(Comma), Some(CloseParen | CloseBracket | CloseBrace)) => {
            "`,` goes between items, not after the last"
        }
        (_, Some(Semicolon)) if required.contains(&CloseBracket) => {
            "the items of a list are separated by `,`"
        }
        (_, Some(With)) if required.contains(&Of) => "a match is written `case e of pattern => result`",
        (_, Some(Fun)) if failure.wants(Expected::Specification) => {
            "a signature lists a function as `val name : type`"
        }
        (_, Some(End | CloseParen | CloseBracket | CloseBrace))
            if required.is_empty() && failure.wants(Expected::Declaration) =>
        {
            "nothing is open here, so there is one of these too many"
        }
        (_, Some(And)) if !required.is_empty() => "the Boolean operator is `andalso`",
        (_, Some(Val | Fun)) if failure.wants(Expected::Expression) => {
            "a declaration inside an expression goes in `let ... in ... end`"
        }
        (_, Some(DoubleArrow)) if failure.wants(Expected::Declaration) => {
            "the `|` before this rule may be missing"
        }
        _ => return None,
    };
    Some(advice.to_owned())
}
