//! Makes well-typed phrases, each as text and as a function that evaluates it.

use crate::meaning::{Machine, Outcome, Pattern, Stop, Value, arithmetic};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Shape,
    Tuple(Vec<Type>),
    Function(Box<[Type; 2]>),
}

type Run = Rc<dyn Fn(&mut Machine, &[Value]) -> Outcome>;
type Declare = Box<dyn Fn(&mut Machine, &mut Vec<Value>) -> Result<(), Stop>>;
type Rules = Vec<(Pattern, Run)>;

#[derive(Clone)]
pub struct Phrase<T = Run> {
    pub text: String,
    pub run: T,
}

fn phrase(text: String, run: impl Fn(&mut Machine, &[Value]) -> Outcome + 'static) -> Phrase {
    Phrase { text: format!("({text})"), run: Rc::new(run) }
}

fn function(from: Type, to: Type) -> Type {
    Type::Function(Box::new([from, to]))
}

fn select(rules: &Rules, machine: &mut Machine, environment: &[Value], subject: &Value) -> Option<Outcome> {
    rules.iter().find_map(|(pattern, body)| {
        let mut inner = environment.to_vec();
        pattern.matches(subject, &mut inner).then(|| body(machine, &inner))
    })
}

/// A function of `count` curried arguments, which `body` is given as one tuple.
fn curried(count: usize, given: Vec<Value>, body: crate::meaning::Function) -> Value {
    Value::Function(Rc::new(move |machine, argument| {
        let given = [&given[..], &[argument]].concat();
        if given.len() == count {
            body(machine, Value::Node("", given.into()))
        } else {
            Ok(curried(count, given, body.clone()))
        }
    }))
}

/// The value of a `fun`, which is the next variable after those of `environment`.
fn recursive(count: usize, rules: Rc<Rules>, environment: Vec<Value>) -> Value {
    let body = move |machine: &mut Machine, arguments: Value| {
        let inner = [&environment[..], &[recursive(count, rules.clone(), environment.clone())]].concat();
        select(&rules, machine, &inner, &arguments).unwrap_or(Err(Stop::Match))
    };
    curried(count, Vec::new(), Rc::new(body))
}

pub struct Generator {
    state: u64,
    /// The type of each variable in scope; variable n is `vn`. One that may not be named has none.
    scope: Vec<Option<Type>>,
    /// The functions that may call themselves here: the variable, its counter, and its type.
    recursions: Vec<(usize, usize, Vec<Type>, Type)>,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator {
            state: seed.wrapping_mul(0x9E37_79B9_7F4A_7C15),
            scope: Vec::new(),
            recursions: Vec::new(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn any_type(&mut self, depth: usize) -> Type {
        match self.below(if depth == 0 { 5 } else { 9 }) {
            0..=2 => Type::Int,
            3 => Type::Bool,
            4 => Type::Shape,
            5..=7 => Type::Tuple((0..2 + self.below(2)).map(|_| self.any_type(depth - 1)).collect()),
            _ => function(self.any_type(depth - 1), self.any_type(depth - 1)),
        }
    }

    fn constructor(&mut self) -> (&'static str, Option<Type>) {
        let pair = |part: Type| Some(Type::Tuple(vec![part.clone(), part]));
        [("A", None), ("B", Some(Type::Int)), ("C", pair(Type::Int)), ("D", pair(Type::Shape))][self.below(4)]
            .clone()
    }

    fn variable(&mut self, kind: Option<Type>) -> String {
        self.scope.push(kind);
        format!("v{}", self.scope.len() - 1)
    }

    fn pattern(&mut self, kind: &Type, depth: usize, may_fail: bool) -> (String, Pattern) {
        match (kind, self.below(8)) {
            (_, 0) => ("_".into(), Pattern::Any),
            (_, 1) if depth > 0 => {
                let name = self.variable(Some(kind.clone()));
                let (text, inner) = self.pattern(kind, depth - 1, may_fail);
                (format!("({name} as {text})"), Pattern::Bind(Box::new(inner)))
            }
            (Type::Tuple(kinds), 3..) => {
                let (texts, parts): (Vec<_>, _) =
                    kinds.iter().map(|kind| self.pattern(kind, depth, may_fail)).unzip();
                (format!("({})", texts.join(", ")), Pattern::Node("", parts))
            }
            (Type::Int, number @ 4..) if may_fail => {
                ((number - 4).to_string(), Pattern::Int(number as i64 - 4))
            }
            (Type::Bool, 4..) if may_fail => {
                let name = ["true", "false"][self.below(2)];
                (name.into(), Pattern::Node(name, Vec::new()))
            }
            (Type::Shape, 3..) if may_fail && depth > 0 => {
                let (name, argument) = self.constructor();
                let (text, parts): (String, _) =
                    argument.iter().map(|kind| self.pattern(kind, depth - 1, true)).unzip();
                (format!("({name} {text})"), Pattern::Node(name, parts))
            }
            _ => (self.variable(Some(kind.clone())), Pattern::Bind(Box::new(Pattern::Any))),
        }
    }

    /// Each pattern is written after the prefix.
    fn rules(&mut self, prefix: &str, from: &Type, to: &Type, depth: usize) -> (String, Rules) {
        let count = [1, 1, 2, 3, 4, 11][self.below(if depth < 2 { 6 } else { 5 })];
        let (texts, rules): (Vec<_>, _) = (1..=count)
            .map(|number| {
                let (mark, may_fail) = (self.scope.len(), number < count || self.below(20) == 0);
                let (text, pattern) = self.pattern(from, 2, may_fail);
                let body = self.expression(to, depth);
                self.scope.truncate(mark);
                (format!("{prefix}{text} => {}", body.text), (pattern, body.run))
            })
            .unzip();
        (texts.join(" | "), rules)
    }

    pub fn declaration(&mut self, depth: usize) -> Phrase<Declare> {
        match self.below(3) {
            0 => self.function_declaration(depth, false),
            1 => self.loop_declaration(depth),
            _ => {
                let kind = self.any_type(2);
                let value = self.expression(&kind, depth);
                self.value_declaration(&kind, value)
            }
        }
    }

    /// A function that is called once, and so becomes a loop in the code around it.
    fn loop_declaration(&mut self, depth: usize) -> Phrase<Declare> {
        let own = self.scope.len();
        let function = self.function_declaration(depth, true);
        let Some(Type::Function(parts)) = self.scope[own].take() else { unreachable!() };
        let [Type::Tuple(first), result] = *parts else { unreachable!() };
        let counter = phrase("3".into(), |_, _| Ok(Value::Int(3)));
        let call = Self::apply(Self::read(own), Self::node("", vec![counter, self.expression(&first[1], 1)]));
        let value = self.value_declaration(&result, call);
        let text = format!("local {} in {} end", function.text, value.text);
        let run = move |machine: &mut Machine, environment: &mut Vec<Value>| {
            (function.run)(machine, environment).and_then(|()| (value.run)(machine, environment))
        };
        Phrase { text, run: Box::new(run) }
    }

    fn value_declaration(&mut self, kind: &Type, Phrase { text: value, run }: Phrase) -> Phrase<Declare> {
        let may_fail = self.below(30) == 0;
        let (text, pattern) = self.pattern(kind, 2, may_fail);
        let run = move |machine: &mut Machine, environment: &mut Vec<Value>| {
            let value = run(machine, environment)?;
            if pattern.matches(&value, environment) { Ok(()) } else { Err(Stop::Bind) }
        };
        Phrase { text: format!("val {text} = {value}"), run: Box::new(run) }
    }

    /// A function whose first argument is a pair of a counter and anything. It calls itself only
    /// with a smaller counter that is still in 0..=3. A loop gives back what it passes on, often a closure.
    fn function_declaration(&mut self, depth: usize, is_loop: bool) -> Phrase<Declare> {
        let mut kinds: Vec<Type> = (0..1 + self.below(2)).map(|_| self.any_type(1)).collect();
        let (mut result, own) = (self.any_type(1), self.scope.len());
        if is_loop {
            if self.below(2) == 0 {
                result = Type::Tuple(vec![Type::Int, function(Type::Int, Type::Int)]);
            }
            kinds = vec![result.clone()];
        }
        let name = self.variable(None);
        let (mut texts, mut rules) = (Vec::new(), Vec::new());
        let count = if is_loop { 1 } else { 1 + self.below(3) };
        for number in 1..=count {
            let counter = self.variable(Some(Type::Int));
            let (mut heads, mut patterns): (Vec<_>, Vec<_>) =
                kinds.iter().map(|it| self.pattern(it, 2, number < count)).unzip();
            heads[0] = format!("({counter}, {})", heads[0]);
            let first = std::mem::replace(&mut patterns[0], Pattern::Any);
            patterns[0] = Pattern::Node("", vec![Pattern::Bind(Box::new(Pattern::Any)), first]);
            let base = self.expression(&result, 1);
            self.recursions.push((own, own + 1, kinds.clone(), result.clone()));
            let again =
                (is_loop && self.below(4) > 0).then(|| self.recursive_call(&result, depth.min(2))).flatten();
            let step = again.unwrap_or_else(|| self.expression(&result, depth));
            self.recursions.pop();
            self.scope.truncate(own + 1);
            let body = format!("if {counter} < 1 orelse 3 < {counter} then {} else {}", base.text, step.text);
            texts.push(format!("{name} {} = {body}", heads.join(" ")));
            let body: Run = Rc::new(move |machine, environment| {
                let arm = if (1..=3).contains(&environment[own + 1].int()) { &step } else { &base };
                (arm.run)(machine, environment)
            });
            rules.push((Pattern::Node("", patterns), body));
        }
        let (rules, arity) = (Rc::new(rules), kinds.len());
        let rest = kinds[1..].iter().rev().fold(result, |result, kind| function(kind.clone(), result));
        self.scope[own] = Some(function(Type::Tuple(vec![Type::Int, kinds[0].clone()]), rest));
        let run = move |_: &mut Machine, environment: &mut Vec<Value>| {
            environment.push(recursive(arity, rules.clone(), environment.clone()));
            Ok(())
        };
        Phrase { text: format!("fun {}", texts.join(" | ")), run: Box::new(run) }
    }

    pub fn expression(&mut self, kind: &Type, depth: usize) -> Phrase {
        let inner = depth.saturating_sub(1);
        let found = match self.below(if depth == 0 { 3 } else { 16 }) {
            0 | 1 => self.use_of_variable(kind, 0),
            3..=6 => self.use_of_variable(kind, depth),
            7 | 8 => self.recursive_call(kind, inner),
            9..=13 => Some(self.control(kind, inner)),
            _ => None,
        };
        found.unwrap_or_else(|| self.introduction(kind, depth))
    }

    /// Notes the integers in all the variables in scope, and what their functions give.
    pub fn observation(&mut self) -> Phrase {
        let mut parts: Vec<_> = (self.scope.iter().enumerate())
            .filter_map(|(index, kind)| Some((Self::read(index), kind.clone()?)))
            .collect();
        let mut notes = vec![Self::node("true", Vec::new()); 2];
        while let Some((value, kind)) = parts.pop() {
            match kind {
                Type::Int => notes.push(Self::note(value)),
                Type::Tuple(kinds) => parts.extend(
                    kinds.into_iter().enumerate().map(|(index, kind)| (Self::item(&value, index), kind)),
                ),
                Type::Function(types) => {
                    let call = Self::apply(value, self.expression(&types[0], 0));
                    parts.push((Phrase { text: format!("({})", call.text), ..call }, types[1].clone()));
                }
                Type::Bool | Type::Shape => {}
            }
        }
        Self::node("", notes)
    }

    fn item(tuple: &Phrase, index: usize) -> Phrase {
        let run = tuple.run.clone();
        phrase(format!("#{} {}", index + 1, tuple.text), move |machine, environment| {
            match run(machine, environment)? {
                Value::Node(_, items) => Ok(items[index].clone()),
                _ => unreachable!("the generator keeps to the types"),
            }
        })
    }

    fn note(value: Phrase) -> Phrase {
        phrase(format!("note {}", value.text), move |machine, environment| {
            (value.run)(machine, environment).inspect(|value| machine.notes.push(value.int()))
        })
    }

    fn read(index: usize) -> Phrase {
        phrase(format!("v{index}"), move |_, environment| Ok(environment[index].clone()))
    }

    /// Its text has no parentheses, so that curried arguments stay together.
    fn apply(callee: Phrase, argument: Phrase) -> Phrase {
        let text = format!("{} {}", callee.text, argument.text);
        let run: Run = Rc::new(move |machine, environment| {
            let (callee, argument) =
                ((callee.run)(machine, environment)?, (argument.run)(machine, environment)?);
            machine.call(&callee, argument)
        });
        Phrase { text, run }
    }

    fn node(name: &'static str, parts: Vec<Phrase>) -> Phrase {
        let texts: Vec<_> = parts.iter().map(|part| part.text.as_str()).collect();
        phrase(format!("{name} {}", texts.join(", ")), move |machine, environment| {
            Ok(Value::Node(
                name,
                parts.iter().map(|part| (part.run)(machine, environment)).collect::<Result<_, _>>()?,
            ))
        })
    }

    /// A variable, applied to as many arguments as give the type, but only if there is depth left.
    fn use_of_variable(&mut self, wanted: &Type, depth: usize) -> Option<Phrase> {
        let mut uses = Vec::new();
        for (index, kind) in self.scope.iter().enumerate() {
            let (mut kind, mut arguments) = (kind.as_ref(), Vec::new());
            while let Some(current) = kind {
                uses.extend(
                    (current == wanted && arguments.is_empty() == (depth == 0))
                        .then(|| (index, arguments.clone())),
                );
                let Type::Function(parts) = current else { break };
                arguments.push(parts[0].clone());
                kind = Some(&parts[1]);
            }
        }
        let choice = self.below(uses.len().max(1));
        let (index, arguments) = uses.into_iter().nth(choice)?;
        let call = arguments
            .iter()
            .fold(Self::read(index), |callee, kind| Self::apply(callee, self.expression(kind, depth - 1)));
        Some(Phrase { text: format!("({})", call.text), ..call })
    }

    fn recursive_call(&mut self, wanted: &Type, depth: usize) -> Option<Phrase> {
        let (own, counter, kinds, _) = self.recursions.iter().rfind(|it| it.3 == *wanted)?.clone();
        let smaller = phrase(format!("v{counter} - 1"), move |_, environment| {
            Ok(Value::Int(environment[counter].int() - 1))
        });
        let first =
            Self::apply(Self::read(own), Self::node("", vec![smaller, self.expression(&kinds[0], depth)]));
        let call =
            kinds[1..].iter().fold(first, |callee, kind| Self::apply(callee, self.expression(kind, depth)));
        Some(Phrase { text: format!("({})", call.text), ..call })
    }

    fn control(&mut self, kind: &Type, depth: usize) -> Phrase {
        match self.below(16) {
            0..=3 => {
                let [test, yes, no] = [&Type::Bool, kind, kind].map(|kind| self.expression(kind, depth));
                phrase(
                    format!("if {} then {} else {}", test.text, yes.text, no.text),
                    move |machine, environment| {
                        (if (test.run)(machine, environment)?.is_true() { &yes.run } else { &no.run })(
                            machine,
                            environment,
                        )
                    },
                )
            }
            4..=7 => {
                let from = self.any_type(2);
                let (subject, (text, rules)) =
                    (self.expression(&from, depth), self.rules("", &from, kind, depth));
                phrase(format!("case {} of {text}", subject.text), move |machine, environment| {
                    let subject = (subject.run)(machine, environment)?;
                    select(&rules, machine, environment, &subject).unwrap_or(Err(Stop::Match))
                })
            }
            8..=12 => {
                let mark = self.scope.len();
                let (declaration, body) = (self.declaration(depth), self.expression(kind, depth + 1));
                self.scope.truncate(mark);
                phrase(
                    format!("let {} in {} end", declaration.text, body.text),
                    move |machine, environment| {
                        let mut inner = environment.to_vec();
                        (declaration.run)(machine, &mut inner)?;
                        (body.run)(machine, &inner)
                    },
                )
            }
            13 if self.below(3) == 0 => {
                let code = self.expression(&Type::Int, 0);
                phrase(format!("raise E {}", code.text), move |machine, environment| {
                    Err(Stop::Raised((code.run)(machine, environment)?.int()))
                })
            }
            _ => {
                let (body, (text, rules)) =
                    (self.expression(kind, depth + 1), self.rules("E ", &Type::Int, kind, depth));
                let text = format!("{} handle {text}", body.text);
                phrase(text, move |machine, environment| match (body.run)(machine, environment) {
                    Err(Stop::Raised(code)) => select(&rules, machine, environment, &Value::Int(code))
                        .unwrap_or(Err(Stop::Raised(code))),
                    outcome => outcome,
                })
            }
        }
    }

    fn introduction(&mut self, kind: &Type, depth: usize) -> Phrase {
        let inner = depth.saturating_sub(1);
        match (kind, if depth == 0 { 0 } else { self.below(8) }) {
            (Type::Int, 0) => {
                let number = self.below(6) as i64 - 1;
                phrase(number.to_string().replace('-', "~"), move |_, _| Ok(Value::Int(number)))
            }
            (Type::Int, 1..=3) => Self::note(self.expression(kind, inner)),
            (Type::Int, _) => self.operation(&["+", "-", "+", "-", "*", "*", "div", "mod"], inner),
            (Type::Bool, 0) => Self::node(["true", "false"][self.below(2)], Vec::new()),
            (Type::Bool, 1) => {
                let value = self.expression(kind, inner);
                phrase(format!("not {}", value.text), move |machine, environment| {
                    Ok(Value::bool(!(value.run)(machine, environment)?.is_true()))
                })
            }
            (Type::Bool, choice @ (2 | 3)) => {
                let [left, right] = [kind, kind].map(|kind| self.expression(kind, inner));
                phrase(
                    format!("{} {} {}", left.text, ["andalso", "orelse"][choice - 2], right.text),
                    move |machine, environment| {
                        let first = (left.run)(machine, environment)?;
                        if first.is_true() == (choice == 3) {
                            Ok(first)
                        } else {
                            (right.run)(machine, environment)
                        }
                    },
                )
            }
            (Type::Bool, _) => self.operation(&["<", "<=", ">", ">=", "=", "<>"], inner),
            (Type::Shape, _) => {
                let (name, argument) = self.constructor();
                Self::node(name, argument.iter().map(|kind| self.expression(kind, inner)).collect())
            }
            (Type::Tuple(kinds), _) => {
                Self::node("", kinds.iter().map(|kind| self.expression(kind, inner)).collect())
            }
            (Type::Function(parts), _) => {
                let (text, rules) = self.rules("", &parts[0], &parts[1], inner);
                let rules = Rc::new(rules);
                phrase(format!("fn {text}"), move |_, environment| {
                    let (rules, environment) = (rules.clone(), environment.to_vec());
                    Ok(Value::Function(Rc::new(move |machine, argument| {
                        select(&rules, machine, &environment, &argument).unwrap_or(Err(Stop::Match))
                    })))
                })
            }
        }
    }

    fn operation(&mut self, operators: &[&'static str], depth: usize) -> Phrase {
        let operator = operators[self.below(operators.len())];
        let [left, right] = [(); 2].map(|()| self.expression(&Type::Int, depth));
        phrase(format!("{} {operator} {}", left.text, right.text), move |machine, environment| {
            arithmetic(
                operator,
                (left.run)(machine, environment)?.int(),
                (right.run)(machine, environment)?.int(),
            )
        })
    }
}
