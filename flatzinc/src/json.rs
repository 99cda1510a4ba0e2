//! Reading FlatZinc in JSON. The file is split into items first, and only one at a time becomes a tree.

use crate::Error;
use crate::annotation::{self, Annotation};
use crate::layout::{Format, Output};
use crate::model::{Model, Operand, Origin, Ranges, Term, type_name};
use crate::names::Names;
use crate::search::{Goal, Search};
use rustc_hash::FxHashMap;
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

type Read<T = ()> = Result<T, String>;
type Object<'a> = BTreeMap<&'a str, &'a RawValue>;

struct Reader<'a> {
    source: &'a [u8],
    /// The place of the item being read, and its line.
    offset: usize,
    line: u32,
    model: Model,
    names: Names<'a>,
    /// The index ranges of the arrays that have them.
    shapes: FxHashMap<&'a str, Vec<(i64, i64)>>,
    /// The arrays that hold a literal `true` or `false`.
    truth_arrays: Vec<Operand>,
}

pub(crate) fn read(source: &[u8]) -> Result<Model, Error> {
    let sections: Object = serde_json::from_slice(source)
        .map_err(|error| Error { line: error.line() as u32, message: without_place(&error) })?;
    let names = Names::for_source(source);
    let mut reader = Reader {
        source,
        offset: 0,
        line: 1,
        model: Model::default(),
        names,
        shapes: FxHashMap::default(),
        truth_arrays: Vec::new(),
    };
    match reader.file(&sections) {
        Ok(()) => Ok(reader.model),
        Err(message) => Err(Error { line: reader.line, message }),
    }
}

fn without_place(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message).to_owned()
}

fn field<'v>(item: &'v Value, name: &str) -> Read<&'v Value> {
    item.get(name).ok_or_else(|| format!("this item has no \"{name}\""))
}

fn list(value: &Value) -> Read<&[Value]> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| format!("expected an array, found {value}"))
}

fn text(value: &Value) -> Read<&str> {
    value.as_str().ok_or_else(|| format!("expected a string, found {value}"))
}

fn ranges(value: &Value) -> Read<Ranges> {
    let range = |range: &Value| match range.as_array().map(Vec::as_slice) {
        Some([low, high]) => low.as_i64().zip(high.as_i64()),
        _ => range.as_i64().map(|value| (value, value)),
    };
    let wrong = |found: &Value| format!("expected a range of 64-bit integers, found {found}");
    list(value)?.iter().map(|item| range(item).ok_or_else(|| wrong(item))).collect()
}

/// An end that is missing is infinite.
fn float_ranges(value: &Value) -> Read<Vec<(f64, f64)>> {
    let end = |end: &Value, infinity: f64| end.as_f64().or(end.is_null().then_some(infinity));
    let range = |range: &Value| match range.as_array().map(Vec::as_slice) {
        Some([low, high]) => end(low, f64::NEG_INFINITY).zip(end(high, f64::INFINITY)),
        _ => range.as_f64().map(|value| (value, value)),
    };
    let wrong = |found: &Value| format!("expected a range of floats, found {found}");
    list(value)?.iter().map(|item| range(item).ok_or_else(|| wrong(item))).collect()
}

impl<'a> Reader<'a> {
    /// Moves to an item, and gives its text.
    fn visit(&mut self, item: &'a RawValue) -> &'a str {
        let offset = item.get().as_ptr().addr() - self.source.as_ptr().addr();
        if offset < self.offset {
            (self.offset, self.line) = (0, 1);
        }
        self.line += self.source[self.offset..offset].iter().filter(|&&byte| byte == b'\n').count() as u32;
        self.offset = offset;
        item.get()
    }

    fn tree(&mut self, item: &'a RawValue) -> Read<Value> {
        serde_json::from_str(self.visit(item)).map_err(|error| without_place(&error))
    }

    /// The members of an object, in the file's order.
    fn members(&mut self, section: Option<&&'a RawValue>) -> Read<Vec<(&'a str, &'a RawValue)>> {
        let Some(section) = section else { return Ok(Vec::new()) };
        let object: Object =
            serde_json::from_str(self.visit(section)).map_err(|error| without_place(&error))?;
        let mut members = Vec::from_iter(object);
        members.sort_unstable_by_key(|(_, item)| item.get().as_ptr());
        Ok(members)
    }

    fn items(&mut self, section: Option<&&'a RawValue>) -> Read<Vec<&'a RawValue>> {
        let Some(section) = section else { return Ok(Vec::new()) };
        serde_json::from_str(self.visit(section)).map_err(|error| without_place(&error))
    }

    fn file(&mut self, sections: &Object<'a>) -> Read {
        if let Some(name) =
            ["variables", "constraints", "solve"].iter().find(|&name| !sections.contains_key(name))
        {
            return Err(format!("the model has no \"{name}\""));
        }
        let (mut defined, mut aliases) = (Vec::new(), Vec::new());
        for (name, item) in self.members(sections.get("variables"))? {
            let variable = self.tree(item)?;
            // A set without a domain cannot be a variable of its own, so the name stands for its value.
            if variable["type"] == "set of int" && variable["domain"].is_null() && !variable["rhs"].is_null()
            {
                aliases.push((name, item));
                continue;
            }
            let operand = self.variable(&variable)?;
            self.names.declare(name, operand)?;
            defined.extend(variable.get("rhs").map(|_| (operand, item)));
        }
        for (name, item) in aliases {
            let variable = self.tree(item)?;
            let operand = self.operand(&variable["rhs"])?;
            if !self.model.has_type(operand, b't') {
                return Err(format!("the value of `{name}` must be {}", type_name(b't')));
            }
            self.names.declare(name, operand)?;
        }
        for (operand, item) in defined {
            let variable = self.tree(item)?;
            let arguments = [operand, self.operand(field(&variable, "rhs")?)?];
            let equality = match self.model.term(operand) {
                Term::SetVar(_) => "set_eq",
                Term::Real(_) => "float_eq",
                _ => "int_eq",
            };
            self.model.add_constraint(equality, &arguments, Default::default(), self.line)?;
        }
        for (name, item) in self.members(sections.get("arrays"))? {
            let array = self.tree(item)?;
            self.array(name, &array)?;
        }
        for item in self.items(sections.get("constraints"))? {
            let constraint = self.tree(item)?;
            self.constraint(&constraint)?;
        }
        for item in self.items(sections.get("output"))? {
            let name = self.tree(item)?;
            self.output(text(&name)?)?;
        }
        let solve = self.tree(sections["solve"])?;
        self.solve(&solve)
    }

    fn variable(&mut self, variable: &Value) -> Read<Operand> {
        if variable["type"] == "float" {
            let operand = self.model.add_real()?;
            if let Some(domain) = variable.get("domain") {
                self.model.confine_float(operand, &float_ranges(domain)?);
            }
            return Ok(operand);
        }
        let origin =
            Origin { is_introduced: variable["introduced"] == true, is_defined: variable["defined"] == true };
        let domain = variable.get("domain").map(ranges).transpose()?;
        let is_bool = match text(field(variable, "type")?)? {
            "bool" => true,
            "int" => false,
            "set of int" => return self.model.add_set_variable(domain.as_deref(), origin),
            other => return Err(format!("there is no type \"{other}\"")),
        };
        let operand = self.model.add_variable(is_bool, origin)?;
        if let Some(domain) = domain {
            self.model.confine(operand, &domain);
        }
        Ok(operand)
    }

    fn array(&mut self, name: &'a str, array: &Value) -> Read {
        let items = field(array, "a")?;
        let operand = list(items).and_then(|_| self.operand(items))?;
        for annotation in self.annotations(array)? {
            if let Annotation::Call(id, arguments) = annotation
                && id == "output_array"
            {
                let ranges = arguments.first().and_then(|sets| sets.index_ranges(&self.model));
                self.shapes.insert(name, ranges.ok_or("`output_array` needs an array of ranges")?);
            }
        }
        if list(items)?.iter().any(Value::is_boolean) {
            self.truth_arrays.push(operand);
        }
        self.names.declare(name, operand)
    }

    fn operand(&mut self, value: &Value) -> Read<Operand> {
        match value {
            Value::String(name) => self.names.require(name),
            Value::Bool(truth) => self.model.add_int((*truth).into()),
            Value::Number(number) => match number.as_i64() {
                Some(value) => self.model.add_int(value),
                None if number.is_f64() => self.model.add_float(number.as_f64().unwrap_or_default()),
                None => Err(format!("overflow: {number} does not fit in 64 bits")),
            },
            Value::Array(items) => {
                let items = items.iter().map(|item| self.operand(item)).collect::<Read<Vec<_>>>()?;
                self.model.add_array(&items)
            }
            _ if value.get("string").is_some() => Ok(Operand::OTHER),
            _ => match value.get("set") {
                Some(set) => self.model.add_set(ranges(set)?),
                None => Err(format!("expected a value, found {value}")),
            },
        }
    }

    fn annotations(&mut self, item: &Value) -> Read<Vec<Annotation>> {
        item.get("ann").map_or(Ok(&[][..]), list)?.iter().map(|value| self.annotation(value)).collect()
    }

    /// The JSON parser has limited the depth.
    fn annotation(&mut self, value: &Value) -> Read<Annotation> {
        let mut all =
            |values: &[Value]| values.iter().map(|value| self.annotation(value)).collect::<Read<_>>();
        if let Some(id) = value.get("id") {
            return Ok(Annotation::Call(
                text(id)?.into(),
                all(value.get("args").map_or(Ok(&[][..]), list)?)?,
            ));
        }
        if let Value::Array(items) = value {
            return all(items).map(Annotation::List);
        }
        match value {
            Value::String(name) if self.names.get(name).is_none() => {
                Ok(Annotation::Call(name.clone(), Vec::new()))
            }
            _ if value.is_f64() => Ok(Annotation::Float(value.as_f64().unwrap_or_default())),
            _ => self.operand(value).map(Annotation::Operand),
        }
    }

    fn constraint(&mut self, constraint: &Value) -> Read {
        let arguments = list(field(constraint, "args")?)?.iter().map(|argument| self.operand(argument));
        let arguments = arguments.collect::<Read<Vec<_>>>()?;
        let marks = constraint["ann"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let strength = marks.filter_map(annotation::strength).next_back().unwrap_or_default();
        self.model.add_constraint(text(field(constraint, "id")?)?, &arguments, strength, self.line)
    }

    fn output(&mut self, name: &str) -> Read {
        let operand = self.names.require(name)?;
        let (operands, shape) = match self.model.term(operand) {
            Term::Array(items) => {
                let ranges = self.shapes.remove(name).unwrap_or_else(|| vec![(1, items.len() as i64)]);
                (items.to_vec(), Some((items.len(), ranges)))
            }
            _ => (vec![operand], None),
        };
        let is_truth =
            |&item: &Operand| matches!(self.model.term(item), Term::Var(_)) && self.model.is_bool(item);
        let is_bool = operands.iter().any(is_truth) || self.truth_arrays.contains(&operand);
        let is_float = |&item: &Operand| matches!(self.model.term(item), Term::Float(_) | Term::Real(_));
        let format = if operands.iter().any(is_float) { Format::Floats } else { Format::scalar(is_bool) };
        self.model.add_output(Output { name: name.into(), format, shape }, &operands)
    }

    fn solve(&mut self, solve: &Value) -> Read {
        let goal = match text(field(solve, "method")?)? {
            "satisfy" => Goal::Satisfy,
            "minimize" => Goal::Minimize,
            "maximize" => Goal::Maximize,
            other => return Err(format!("there is no method \"{other}\"")),
        };
        let objective =
            if goal == Goal::Satisfy { None } else { Some(self.operand(field(solve, "objective")?)?) };
        let annotations = self.annotations(solve)?;
        self.model.search = Search::new(&self.model, goal, objective, &annotations)?;
        Ok(())
    }
}
