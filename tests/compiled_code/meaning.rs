//! The values and patterns of the direct evaluator.

use std::rc::Rc;

pub type Outcome = Result<Value, Stop>;
pub type Function = Rc<dyn Fn(&mut Machine, Value) -> Outcome>;

#[derive(Clone)]
pub enum Value {
    Int(i64),
    /// A tuple, whose name is empty, or a constructor with its argument if any.
    Node(&'static str, Rc<[Value]>),
    Function(Function),
}

pub enum Stop {
    Raised(i64),
    Match,
    Bind,
    Div,
    /// The program runs too long or its numbers grow too large, so it is not used.
    Unsuitable,
}

#[derive(Default)]
pub struct Machine {
    pub notes: Vec<i64>,
    calls: usize,
}

impl Machine {
    pub fn call(&mut self, function: &Value, argument: Value) -> Outcome {
        self.calls += 1;
        match function {
            Value::Function(function) if self.calls < 2000 => function(self, argument),
            _ => Err(Stop::Unsuitable),
        }
    }
}

impl Value {
    pub fn bool(value: bool) -> Value {
        Value::Node(if value { "true" } else { "false" }, Rc::new([]))
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Node("true", _))
    }

    pub fn int(&self) -> i64 {
        if let Value::Int(number) = self { *number } else { panic!("the generator keeps to the types") }
    }
}

pub fn arithmetic(operator: &str, left: i64, right: i64) -> Outcome {
    let quotient =
        || if right == 0 { Err(Stop::Div) } else { Ok((left as f64 / right as f64).floor() as i64) };
    let number = match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "div" => quotient()?,
        "mod" => left - right * quotient()?,
        "<" => return Ok(Value::bool(left < right)),
        "<=" => return Ok(Value::bool(left <= right)),
        ">" => return Ok(Value::bool(left > right)),
        ">=" => return Ok(Value::bool(left >= right)),
        "=" => return Ok(Value::bool(left == right)),
        _ => return Ok(Value::bool(left != right)),
    };
    if number.abs() < 1 << 30 { Ok(Value::Int(number)) } else { Err(Stop::Unsuitable) }
}

pub enum Pattern {
    Any,
    /// A variable, around another pattern.
    Bind(Box<Pattern>),
    Int(i64),
    Node(&'static str, Vec<Pattern>),
}

impl Pattern {
    /// Pushes the values of its variables, from left to right.
    pub fn matches(&self, value: &Value, environment: &mut Vec<Value>) -> bool {
        match (self, value) {
            (Pattern::Any, _) => true,
            (Pattern::Bind(inner), _) => {
                environment.push(value.clone());
                inner.matches(value, environment)
            }
            (Pattern::Int(wanted), Value::Int(number)) => wanted == number,
            (Pattern::Node(wanted, patterns), Value::Node(name, parts)) => {
                wanted == name
                    && patterns
                        .iter()
                        .zip(parts.iter())
                        .all(|(pattern, part)| pattern.matches(part, environment))
            }
            _ => false,
        }
    }
}
