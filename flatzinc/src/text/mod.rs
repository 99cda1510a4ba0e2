//! Reading FlatZinc text, item by item and without a syntax tree.

mod expressions;
mod lexer;
mod sets;

use crate::Error;
use crate::annotation::{self, Annotation};
use crate::layout::{Format, Output};
use crate::model::{Model, Operand, Origin, Term, type_name};
use crate::names::Names;
use crate::search::{Goal, Search};
use dml_fd::Strength;
use lexer::{Lexer, Token};

type Parsed<T = ()> = Result<T, String>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// The next token, which has not been consumed.
    token: Token<'a>,
    /// The line of the last token that was consumed, and that to report an error at.
    line: u32,
    model: Model,
    names: Names<'a>,
    /// Operands of the lists being read.
    stack: Vec<Operand>,
    /// The last set or domain that was read.
    ranges: Vec<(i64, i64)>,
    float_ranges: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Bool,
    Int,
    /// An integer in `Parser::ranges`.
    Within,
    Float,
    /// A float in `Parser::float_ranges`.
    FloatWithin,
    FloatSet,
    Set,
    /// A subset of `Parser::ranges`.
    SetWithin,
}

/// What the annotations of a declaration or constraint say.
#[derive(Default)]
struct Marks {
    is_output: bool,
    index_ranges: Option<Vec<(i64, i64)>>,
    origin: Origin,
    strength: Strength,
}

pub(crate) fn read(source: &[u8]) -> Result<Model, Error> {
    // Bytes that are not UTF-8 can only be in comments and strings, whose contents do not matter.
    let text = str::from_utf8(source).map_or_else(|_| String::from_utf8_lossy(source), Into::into);
    let mut parser = Parser {
        lexer: Lexer::new(&text),
        token: Token::End,
        line: 1,
        model: Model::default(),
        names: Names::for_source(source),
        stack: Vec::new(),
        ranges: Vec::new(),
        float_ranges: Vec::new(),
    };
    match parser.file() {
        Ok(()) => Ok(parser.model),
        Err(message) => Err(Error { line: parser.line, message }),
    }
}

impl<'a> Parser<'a> {
    #[inline]
    fn advance(&mut self) -> Parsed<Token<'a>> {
        self.line = self.lexer.line;
        let next = self.lexer.next().inspect_err(|_| self.line = self.lexer.line)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    #[inline]
    fn accept(&mut self, token: Token) -> Parsed<bool> {
        if self.token == token { self.advance().map(|_| true) } else { Ok(false) }
    }

    #[inline]
    fn expect(&mut self, token: Token) -> Parsed {
        if self.accept(token)? { Ok(()) } else { Err(self.unexpected(&token.to_string())) }
    }

    #[cold]
    fn unexpected(&mut self, expected: &str) -> String {
        // A missing semicolon belongs to the line that it should have ended.
        if expected != "`;`" {
            self.line = self.lexer.line;
        }
        format!("expected {expected}, found {}", self.token)
    }

    #[inline]
    fn name(&mut self) -> Parsed<&'a str> {
        let Token::Name(name) = self.token else { return Err(self.unexpected("a name")) };
        self.advance().map(|_| name)
    }

    fn file(&mut self) -> Parsed {
        self.advance()?;
        loop {
            match self.token {
                Token::Name("constraint") => self.constraint()?,
                Token::Name("predicate") => self.predicate()?,
                Token::Name("solve") => break,
                Token::End => return Err(self.unexpected("a solve item")),
                _ => self.declaration()?,
            }
            self.expect(Token::Symbol(b';'))?;
        }
        self.solve()?;
        self.expect(Token::Symbol(b';'))?;
        self.expect(Token::End)
    }

    /// Only the uses of a predicate matter.
    fn predicate(&mut self) -> Parsed {
        self.advance()?;
        self.name()?;
        self.skip_arguments()
    }

    fn skip_arguments(&mut self) -> Parsed {
        self.expect(Token::Symbol(b'('))?;
        let mut depth = 1usize;
        while depth > 0 {
            match self.token {
                Token::Symbol(b'(') => depth += 1,
                Token::Symbol(b')') => depth -= 1,
                Token::Symbol(b';') | Token::End => return Err(self.unexpected("`)`")),
                _ => {}
            }
            self.advance()?;
        }
        Ok(())
    }

    fn marks(&mut self) -> Parsed<Marks> {
        let mut marks = Marks::default();
        while self.accept(Token::DoubleColon)? {
            if self.accept(Token::String)? {
                continue;
            }
            match self.name()? {
                "output_var" => marks.is_output = true,
                "var_is_introduced" => marks.origin.is_introduced = true,
                "is_defined_var" => marks.origin.is_defined = true,
                "output_array" => {
                    let domain = std::mem::take(&mut self.ranges);
                    self.expect(Token::Symbol(b'('))?;
                    let ranges = self.annotation(0)?.index_ranges(&self.model);
                    marks.index_ranges = Some(ranges.ok_or("`output_array` needs an array of ranges")?);
                    self.expect(Token::Symbol(b')'))?;
                    self.ranges = domain;
                }
                _ if self.token == Token::Symbol(b'(') => self.skip_arguments()?,
                name => marks.strength = annotation::strength(name).unwrap_or(marks.strength),
            }
        }
        Ok(marks)
    }

    fn constraint(&mut self) -> Parsed {
        self.advance()?;
        let (name, line) = (self.name()?, self.line);
        self.expect(Token::Symbol(b'('))?;
        self.stack.clear();
        self.sequence(b')', |parser| parser.expression().map(|argument| parser.stack.push(argument)))?;
        let strength = self.marks()?.strength;
        self.model.add_constraint(name, &self.stack, strength, line).inspect_err(|_| self.line = line)
    }

    fn base_type(&mut self) -> Parsed<Type> {
        match self.token {
            Token::Name("bool") => self.advance().map(|_| Type::Bool),
            Token::Name("int") => self.advance().map(|_| Type::Int),
            Token::Name("float") => self.advance().map(|_| Type::Float),
            Token::Name("set") => {
                self.advance()?;
                self.expect(Token::Name("of"))?;
                if let Token::Name("set" | "bool") = self.token {
                    return Err(self.unexpected("a type of numbers"));
                }
                Ok(match self.base_type()? {
                    Type::Int => Type::Set,
                    Type::Within => Type::SetWithin,
                    _ => Type::FloatSet,
                })
            }
            Token::Int(_) | Token::Float(_) => {
                let low = self.advance()?;
                self.expect(Token::DotDot)?;
                Ok(if self.ranges_from(low)? { Type::Within } else { Type::FloatWithin })
            }
            Token::Symbol(b'{') => Ok(if self.listed_set()? { Type::Within } else { Type::FloatWithin }),
            _ => Err(self.unexpected("a declaration, a constraint or a solve item")),
        }
    }

    /// The `array [1..n] of` that may start a declaration.
    fn array_length(&mut self) -> Parsed<Option<i64>> {
        if !self.accept(Token::Name("array"))? {
            return Ok(None);
        }
        [Token::Symbol(b'['), Token::Int(1), Token::DotDot]
            .into_iter()
            .try_for_each(|token| self.expect(token))?;
        let length = self.int()?;
        self.expect(Token::Symbol(b']'))?;
        self.expect(Token::Name("of")).map(|()| Some(length.max(0)))
    }

    fn declaration(&mut self) -> Parsed {
        let length = self.array_length()?;
        let is_var = self.accept(Token::Name("var"))?;
        let base = self.base_type()?;
        if is_var && base == Type::FloatSet {
            return Err("a set variable must be one of integers".into());
        }
        let is_float = matches!(base, Type::Float | Type::FloatWithin);
        let float_domain = std::mem::take(&mut self.float_ranges);
        self.expect(Token::Symbol(b':'))?;
        let (name, marks) = (self.name()?, self.marks()?);
        let domain = std::mem::take(&mut self.ranges);
        let operand = if is_var && self.token != Token::Symbol(b'=') {
            self.fresh(length, |model| match base {
                Type::Set => model.add_set_variable(None, marks.origin),
                Type::SetWithin => model.add_set_variable(Some(&domain), marks.origin),
                _ if is_float => model.add_real(),
                _ => model.add_variable(base == Type::Bool, marks.origin),
            })?
        } else {
            self.expect(Token::Symbol(b'='))?;
            self.expression()?
        };
        self.stack.clear();
        match (self.model.term(operand), length) {
            (Term::Array(items), Some(length)) if items.len() as i64 == length => {
                self.stack.extend_from_slice(items)
            }
            (_, Some(length)) => return Err(format!("`{name}` must be an array of {length} items")),
            (_, None) => self.stack.push(operand),
        }
        let letter = match base {
            Type::Bool => Some(b'b'),
            Type::Int | Type::Within => Some(if is_var { b'v' } else { b'i' }),
            Type::Set | Type::SetWithin => Some(if is_var { b't' } else { b's' }),
            Type::Float | Type::FloatWithin => Some(if is_var { b'f' } else { b'c' }),
            Type::FloatSet => None,
        };
        for &item in &self.stack {
            if let Some(letter) = letter.filter(|&letter| !self.model.has_type(item, letter)) {
                return Err(format!("the value of `{name}` must be {}", type_name(letter)));
            }
            match base {
                Type::Within => self.model.confine(item, &domain),
                Type::FloatWithin => self.model.confine_float(item, &float_domain),
                Type::SetWithin => self.model.confine_set(item, &domain),
                _ => {}
            }
        }
        self.ranges = domain;
        if if length.is_some() { marks.index_ranges.is_some() } else { marks.is_output } {
            let shape = length.zip(marks.index_ranges).map(|(length, ranges)| (length as usize, ranges));
            let format = if is_float { Format::Floats } else { Format::scalar(base == Type::Bool) };
            self.model.add_output(Output { name: name.into(), format, shape }, &self.stack)?;
        }
        self.names.declare(name, operand)
    }

    /// A new variable, or an array of them, as older FlatZinc declares it.
    fn fresh(&mut self, length: Option<i64>, add: impl Fn(&mut Model) -> Parsed<Operand>) -> Parsed<Operand> {
        let Some(length) = length else { return add(&mut self.model) };
        if length > 1 << 24 {
            return Err("an array of so many variables must list them".into());
        }
        let items = (0..length).map(|_| add(&mut self.model)).collect::<Parsed<Vec<_>>>()?;
        self.model.add_array(&items)
    }

    fn solve(&mut self) -> Parsed {
        self.advance()?;
        let mut annotations: Vec<Annotation> = Vec::new();
        while self.accept(Token::DoubleColon)? {
            annotations.push(self.annotation(0)?);
        }
        let goal = match self.token {
            Token::Name("satisfy") => Goal::Satisfy,
            Token::Name("minimize") => Goal::Minimize,
            Token::Name("maximize") => Goal::Maximize,
            _ => return Err(self.unexpected("`satisfy`, `minimize` or `maximize`")),
        };
        self.advance()?;
        let objective = if goal == Goal::Satisfy { None } else { Some(self.scalar()?) };
        self.model.search = Search::new(&self.model, goal, objective, &annotations)?;
        Ok(())
    }
}
