//! Bytecode as text.

use crate::bytecode::{
    ArithOp, BUILTIN_CONSTRUCTORS, Callee, CompareOp, ConId, Constant, Function, FunctionId,
};
use crate::bytecode::{Instr, Operand, Reg, ShapeId, Source, Span, Unit};

/// A constant list shows this many items.
const MOST_ITEMS: usize = 8;

/// Lists the functions of a unit, but not those that a user's unit has taken from the library.
/// `earlier` are the units before it, for names and sources.
pub fn disassemble(unit: &Unit, earlier: &[Unit]) -> String {
    let units = || earlier.iter().chain([unit]);
    let declared = units().flat_map(|unit| &unit.constructors).map(|constructor| constructor.name.as_str());
    let with_lines = |source| (source, Source::line_starts(source));
    let listing = Listing {
        constructors: BUILTIN_CONSTRUCTORS.iter().map(|(name, _)| *name).chain(declared).collect(),
        functions: units().flat_map(|unit| &unit.functions).collect(),
        shapes: units().flat_map(|unit| &unit.shapes).collect(),
        sources: units().flat_map(|unit| &unit.sources).map(with_lines).collect(),
    };
    let ids = listing.functions.len() - unit.functions.len()..listing.functions.len();
    let is_library = |id: usize| listing.sources[listing.functions[id].span.source as usize].0.is_library;
    let ids = ids.filter(|&id| is_library(unit.main as usize) || !is_library(id));
    ids.map(|id| listing.function(id as FunctionId)).collect::<Vec<_>>().join("\n")
}

impl Source {
    fn line_starts(&self) -> Vec<u32> {
        [0].into_iter().chain(self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1)).collect()
    }
}

struct Listing<'a> {
    constructors: Vec<&'a str>,
    functions: Vec<&'a Function>,
    shapes: Vec<&'a Vec<String>>,
    sources: Vec<(&'a Source, Vec<u32>)>,
}

fn commas<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn registers(registers: &[Reg]) -> String {
    commas(registers, |register| format!("r{register}"))
}

fn run(first: usize, count: u16) -> String {
    commas(first..first + usize::from(count), |register| format!("r{register}"))
}

fn operand(operand: Operand) -> String {
    match operand {
        Operand::Reg(register) => format!("r{register}"),
        Operand::Int(value) => value.to_string().replace('-', "~"),
    }
}

fn arithmetic(op: ArithOp) -> &'static str {
    ["+", "-", "*", "div", "mod", "/"][op as usize]
}

fn comparison(op: CompareOp) -> &'static str {
    ["=", "<>", "<", "<=", ">", ">="][op as usize]
}

impl Listing<'_> {
    fn place(&self, span: Span) -> String {
        let Some((source, lines)) = self.sources.get(span.source as usize) else { return String::new() };
        format!("{}:{}", source.name, lines.partition_point(|&start| start <= span.start))
    }

    fn function(&self, id: FunctionId) -> String {
        let function = self.functions[id as usize];
        let mut lines =
            vec![format!("{} ({})  ; {}", self.name(id), run(1, function.arity), self.place(function.span))];
        let mut last_place = self.place(function.span);
        for (address, (instr, &span)) in function.code.iter().zip(&function.spans).enumerate() {
            let (text, place) = (self.instruction(instr), self.place(span));
            lines.push(if place == last_place {
                format!("{address:5}  {text}")
            } else {
                format!("{address:5}  {text:40} ; {place}")
            });
            last_place = place;
        }
        let handlers = function.handlers.iter();
        lines.extend(
            handlers
                .map(|it| format!("  handle {}..{} at {} with r{}", it.start, it.end, it.target, it.packet)),
        );
        lines.extend(
            function.inlined.iter().map(|it| format!("  inlined {}..{} {}", it.start, it.end, it.callee)),
        );
        let tables = function.matches.iter();
        lines.extend(tables.map(|it| {
            format!("  match ({}) at {}", registers(&it.subjects), commas(&it.tests, u32::to_string))
        }));
        lines.join("\n") + "\n"
    }

    fn name(&self, id: FunctionId) -> String {
        format!("{}#{id}", self.functions[id as usize].name)
    }

    fn con(&self, id: ConId) -> &str {
        self.constructors.get(id as usize).unwrap_or(&"?")
    }

    fn shape(&self, id: ShapeId) -> String {
        self.shapes[id as usize].join(", ")
    }

    fn callee(&self, callee: Callee) -> String {
        match callee {
            Callee::Value(register) => format!("r{register}"),
            Callee::Known(id, None) => self.name(id),
            Callee::Known(id, Some(closure)) => format!("{} in r{closure}", self.name(id)),
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        let all = |items: &[Constant]| {
            let more = if items.len() > MOST_ITEMS { ", ..." } else { "" };
            commas(items.iter().take(MOST_ITEMS), |item| self.constant(item)) + more
        };
        match constant {
            Constant::Int(value) => value.to_string().replace('-', "~"),
            Constant::Word(value) => format!("0wx{value:X}"),
            Constant::Real(value) => format!("{value:?}").replace('-', "~"),
            Constant::Char(byte) => format!("#\"{}\"", byte.escape_ascii()),
            Constant::String(bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Constant::Con(id, items) if items.is_empty() => self.con(*id).to_owned(),
            Constant::Con(id, items) => format!("{} ({})", self.con(*id), all(items)),
            Constant::Tuple(items) => format!("({})", all(items)),
            Constant::List(items) => format!("[{}]", all(items)),
            Constant::Function(id) => self.name(*id),
        }
    }

    fn instruction(&self, instr: &Instr) -> String {
        let polarity = |when: bool| if when { "if" } else { "unless" };
        match instr {
            Instr::Move { dst, src } => format!("r{dst} = r{src}"),
            Instr::Const { dst, value } => format!("r{dst} = {}", self.constant(value)),
            Instr::GetGlobal { dst, global } => format!("r{dst} = global {global}"),
            Instr::SetGlobal { global, src } => format!("global {global} = r{src}"),
            Instr::Captured { dst, index } => format!("r{dst} = captured {index}"),
            Instr::Arith { op, dst, left, right } => {
                format!("r{dst} = r{left} {} {}", arithmetic(*op), operand(*right))
            }
            Instr::Compare { op, dst, left, right } => {
                format!("r{dst} = (r{left} {} {})", comparison(*op), operand(*right))
            }
            Instr::Primitive { dst, name, args } => {
                format!("r{dst} = primitive {name} ({})", registers(args))
            }
            Instr::Tuple { dst, items } => format!("r{dst} = ({})", registers(items)),
            Instr::Record { dst, shape, items } => {
                format!("r{dst} = {{{}}} of ({})", self.shape(*shape), registers(items))
            }
            Instr::Construct { dst, con, items } => {
                format!("r{dst} = {} ({})", self.con(*con), registers(items))
            }
            Instr::ConstructFrom { dst, con, src } => format!("r{dst} = {} r{src}", self.con(*con)),
            Instr::Closure { dst, function, captures } => {
                format!("r{dst} = closure {} [{}]", self.name(*function), registers(captures))
            }
            Instr::Tie { closure, index, src } => format!("captured {index} of r{closure} = r{src}"),
            Instr::NewException { dst, name } => format!("r{dst} = exception {name}"),
            Instr::Packet { dst, exception, src } => format!("r{dst} = packet r{exception} r{src}"),
            Instr::Select { dst, src, label } => format!("r{dst} = #{label} r{src}"),
            Instr::Untuple { dst, src, count } => format!("({}) = r{src}", run(usize::from(*dst), *count)),
            Instr::Fields { dst, src, count } => {
                format!("{} = fields r{src}", run(usize::from(*dst), *count))
            }
            Instr::Argument { dst, src } => format!("r{dst} = argument r{src}"),
            Instr::Jump { target } => format!("goto {target}"),
            Instr::JumpIf { src, when, target } => format!("{} r{src} goto {target}", polarity(*when)),
            Instr::JumpCompare { op, left, right, when, target } => {
                format!("{} r{left} {} {} goto {target}", polarity(*when), comparison(*op), operand(*right))
            }
            Instr::TestCon { src, con, otherwise } => {
                format!("unless r{src} is {} goto {otherwise}", self.con(*con))
            }
            Instr::TestLiteral { src, value, otherwise } => {
                format!("unless r{src} is {} goto {otherwise}", self.constant(value))
            }
            Instr::TestTuple { src, count, otherwise } => {
                format!("unless r{src} is a tuple of {count} goto {otherwise}")
            }
            Instr::TestRecord { src, shape, flexible, otherwise } => {
                let more = if *flexible { ", ..." } else { "" };
                format!("unless r{src} is {{{}{more}}} goto {otherwise}", self.shape(*shape))
            }
            Instr::TestException { src, exception, otherwise } => {
                format!("unless r{src} is exception r{exception} goto {otherwise}")
            }
            Instr::SwitchCon { src, first, targets, otherwise } => {
                switch(*src, targets, *otherwise, |index| self.con(first + index as u32).to_owned())
            }
            Instr::SwitchInt { src, chars, first, targets, otherwise } => {
                switch(*src, targets, *otherwise, |index| {
                    let key = i64::from(*first) + index as i64;
                    self.constant(&if *chars { Constant::Char(key as u8) } else { Constant::Int(key.into()) })
                })
            }
            Instr::Call { dst, callee, base, count } => {
                format!("r{dst} = call {} ({})", self.callee(*callee), run(usize::from(*base) + 1, *count))
            }
            Instr::TailCall { callee, args } => {
                format!("tail call {} ({})", self.callee(*callee), registers(args))
            }
            Instr::Return { src } => format!("return r{src}"),
            Instr::Raise { src } => format!("raise r{src}"),
            Instr::Reraise { src } => format!("reraise r{src}"),
        }
    }
}

fn switch(src: Reg, targets: &[u32], otherwise: u32, key: impl Fn(usize) -> String) -> String {
    let cases = targets.iter().enumerate().filter(|(_, target)| **target != otherwise);
    format!(
        "switch r{src} [{}] else {otherwise}",
        commas(cases, |(index, target)| format!("{} -> {target}", key(index)))
    )
}
