//! Register allocation, in one forward pass. A variable keeps one register for life, chosen if possible
//! to be where its last use wants it: among the arguments of a call, or in a label's parameter.

use super::Lowered;
use super::liveness::Liveness;
use crate::ir::{Label, Op, Step, Supply, Var};
use rustc_hash::FxHashMap;

/// A call further ahead than this many steps does not attract its arguments.
const FURTHEST_CALL: usize = 48;
/// How many labels a wish is followed through.
const LONGEST_CHAIN: usize = 8;

#[derive(Clone, Copy)]
enum Wish {
    None,
    /// The position of a call, and the distance from its base.
    Argument(u32, u32),
    Parameter(Var),
    Exactly(u32),
}

/// Its tables span the unit, and serve one function after another.
pub struct Registers {
    assigned: Vec<Option<u32>>,
    wishes: Vec<Wish>,
    /// Where each label is placed.
    label_positions: Vec<u32>,
    /// The variable in each register; the last is taken. Register 0 is never given out.
    occupants: Vec<Option<Var>>,
    planned_bases: FxHashMap<u32, usize>,
    /// The registers that loops will want back, each with the position of the loop's last jump.
    reserved: Vec<(usize, usize)>,
    last_jumps: Vec<u32>,
    frame_size: usize,
}

/// The step that registers are being chosen for.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub body: &'a [Step],
    pub liveness: &'a Liveness,
    pub position: usize,
}

impl Registers {
    pub fn new(supply: &Supply) -> Registers {
        Registers {
            assigned: vec![None; supply.var_count()],
            wishes: vec![Wish::None; supply.var_count()],
            label_positions: vec![0; supply.label_count()],
            last_jumps: vec![0; supply.label_count()],
            occupants: Vec::new(),
            planned_bases: FxHashMap::default(),
            reserved: Vec::new(),
            frame_size: 0,
        }
    }

    pub fn start(&mut self, function: &Lowered, liveness: &Liveness) {
        self.planned_bases.clear();
        self.reserved.clear();
        self.occupants.clear();
        self.frame_size = 0;
        self.assigned[function.closure.index()] = Some(0);
        for (register, &parameter) in (1..).zip(&function.parameters) {
            self.assigned[parameter.index()] = Some(register);
            if liveness.is_live_on_entry(parameter) {
                self.occupy(parameter);
            }
        }
        for (position, step) in function.body.iter().enumerate() {
            if let Some(label) = step.op.placed_label() {
                self.label_positions[label.index()] = position as u32;
            } else if let Op::Jump(label) = step.op {
                self.last_jumps[label.index()] = position as u32;
            }
        }
        self.gather_wishes(&function.body, liveness);
    }

    fn gather_wishes(&mut self, body: &[Step], liveness: &Liveness) {
        for (position, step) in body.iter().enumerate().rev() {
            let skipped = match step.op {
                Op::Invoke { has_callee, .. } => usize::from(has_callee),
                Op::Jump(_) => 0,
                _ => continue,
            };
            for (index, var) in step.input_vars().skip(skipped).enumerate() {
                let wish = match step.op {
                    Op::Jump(label) => Wish::Parameter(self.parameters(label, body)[index]),
                    Op::Invoke { is_tail: true, .. } => Wish::Exactly(index as u32 + 1),
                    _ if liveness.dead_after(position).contains(&var) => {
                        Wish::Argument(position as u32, index as u32 + 1)
                    }
                    _ => continue,
                };
                let loops_back = matches!(step.op, Op::Jump(label) if self.label_positions[label.index()] < position as u32);
                if loops_back || !matches!(self.wishes[var.index()], Wish::Parameter(_)) {
                    self.wishes[var.index()] = wish;
                }
            }
        }
    }

    pub fn parameters<'a>(&self, label: Label, body: &'a [Step]) -> &'a [Var] {
        &body[self.label_positions[label.index()] as usize].outputs
    }

    pub fn frame_size(&self) -> usize {
        self.frame_size
    }

    /// Notes that a register is written, though no variable lives there.
    pub fn touch(&mut self, register: usize) {
        self.frame_size = self.frame_size.max(register + 1);
    }

    pub fn of(&self, var: Var) -> usize {
        self.assigned[var.index()].expect("a variable is set before it is used") as usize
    }

    /// The highest register that holds a live value, or 0.
    pub fn top(&self) -> usize {
        self.occupants.len().saturating_sub(1)
    }

    fn is_free(&self, register: usize) -> bool {
        register > 0 && self.occupants.get(register).is_none_or(Option::is_none)
    }

    fn occupy(&mut self, var: Var) {
        let register = self.of(var);
        if self.occupants.len() <= register {
            self.occupants.resize(register + 1, None);
        }
        self.occupants[register] = Some(var);
        self.touch(register);
    }

    pub fn release(&mut self, vars: &[Var]) {
        for &var in vars {
            let occupant =
                self.assigned[var.index()].and_then(|register| self.occupants.get_mut(register as usize));
            occupant
                .into_iter()
                .filter(|occupant| **occupant == Some(var))
                .for_each(|occupant| *occupant = None);
        }
        while self.occupants.pop_if(|occupant| occupant.is_none()).is_some() {}
    }

    /// Leaves only what is live at a label in the registers.
    fn reset(&mut self, label: Label, liveness: &Liveness) {
        self.occupants.clear();
        liveness.at(label).iter().for_each(|&var| self.occupy(var));
    }

    pub fn enter(&mut self, label: Label, point: Point) {
        self.reset(label, point.liveness);
        let step = &point.body[point.position];
        if let Op::Catch(_) = step.op {
            return self.define(&step.outputs, point).map_or((), drop);
        }
        step.outputs.iter().for_each(|&parameter| self.occupy(parameter));
        if let Op::Loop(_) = step.op {
            let end = self.last_jumps[label.index()] as usize;
            self.reserved.retain(|&(_, until)| until > point.position);
            for &parameter in &step.outputs {
                let register = self.of(parameter);
                let neighbours = self.spread_into(parameter, point).map_or(0..1, |(index, count)| {
                    register.saturating_sub(index)..register.saturating_sub(index) + count
                });
                self.reserved.extend(neighbours.chain([register]).map(|register| (register, end)));
            }
        }
    }

    /// If a loop's parameter next takes one of several fields, which that is and how many there are.
    fn spread_into(&self, parameter: Var, point: Point) -> Option<(usize, usize)> {
        let is_next = |var: &Var| matches!(self.wishes[var.index()], Wish::Parameter(it) if it == parameter);
        let ahead = point.body[point.position..].iter().take(FURTHEST_CALL);
        let mut spreads =
            ahead.filter(|step| matches!(step.op, Op::Fields | Op::Untuple) && step.outputs.len() > 1);
        spreads.find_map(|step| Some((step.outputs.iter().position(is_next)?, step.outputs.len())))
    }

    /// At the first jump to a label, chooses the registers of its parameters.
    pub fn prepare_jump(&mut self, label: Label, arguments: &[Var], point: Point) {
        let parameters = self.parameters(label, point.body);
        if parameters.first().is_none_or(|first| self.assigned[first.index()].is_some()) {
            return;
        }
        self.reset(label, point.liveness);
        let there = Point { position: self.label_positions[label.index()] as usize, ..point };
        let is_loop = matches!(point.body[there.position].op, Op::Loop(_));
        let mut homeless = Vec::new();
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            let wished = if is_loop { None } else { self.wished(parameter, there) };
            let spread = if is_loop { self.spread_into(parameter, there) } else { None };
            match wished.into_iter().chain([self.of(argument)]).find(|&register| self.is_free(register)) {
                Some(register) if spread.is_none() => self.assign(parameter, register),
                _ => homeless.push((parameter, self.of(argument), spread.unwrap_or((0, 1)))),
            }
        }
        // A parameter that is spread into needs free neighbours; one move here saves one in each round.
        let mut floor = 1;
        for (parameter, present, (index, count)) in homeless {
            let fits = |start: usize| {
                start >= floor && (start..start + count).all(|register| self.is_free(register))
            };
            let start = present.checked_sub(index).filter(|&start| fits(start));
            let start = start.or_else(|| (floor..).find(|&start| fits(start))).unwrap_or(floor);
            self.assign(parameter, start + index);
            floor = start + count;
        }
    }

    fn assign(&mut self, var: Var, register: usize) {
        self.assigned[var.index()] = Some(register as u32);
        self.occupy(var);
    }

    /// Gives consecutive registers to a step's outputs, and returns the first.
    pub fn define(&mut self, outputs: &[Var], point: Point) -> Option<usize> {
        if outputs.is_empty() {
            return None;
        }
        let mut chosen = None;
        for (index, &var) in outputs.iter().enumerate().rev() {
            // A neighbour that the call must spare would be in the way of its frame.
            if let Wish::Argument(call, _) = self.wishes[var.index()]
                && outputs.iter().any(|&other| other != var && point.liveness.outlasts(other, call as usize))
            {
                continue;
            }
            let start = self.wished(var, point).and_then(|register| register.checked_sub(index));
            let start =
                start.filter(|&start| (start..start + outputs.len()).all(|register| self.is_free(register)));
            if chosen.is_none() || start.is_some() && matches!(self.wishes[var.index()], Wish::Parameter(_)) {
                chosen = start;
            }
        }
        let is_spare = |register| {
            self.is_free(register)
                && !self.reserved.iter().any(|&(it, until)| it == register && until > point.position)
        };
        let start = chosen.or_else(|| (1..).find(|&start| (start..start + outputs.len()).all(is_spare)))?;
        outputs.iter().zip(start..).for_each(|(&var, register)| self.assign(var, register));
        Some(start)
    }

    fn wished(&mut self, mut var: Var, point: Point) -> Option<usize> {
        for _ in 0..LONGEST_CHAIN {
            match self.wishes[var.index()] {
                Wish::None => return None,
                Wish::Exactly(register) => return Some(register as usize),
                Wish::Argument(call, offset) => return Some(self.plan_base(call, point)? + offset as usize),
                Wish::Parameter(parameter) => match self.assigned[parameter.index()] {
                    Some(register) => return Some(register as usize),
                    None => var = parameter,
                },
            }
        }
        None
    }

    /// Guesses the base of a call ahead: above all that will then be live.
    fn plan_base(&mut self, call: u32, point: Point) -> Option<usize> {
        let between = point.body.get(point.position..call as usize).filter(|it| it.len() <= FURTHEST_CALL)?;
        let outlasts = |var: Var| point.liveness.outlasts(var, call as usize);
        let mut top = self.occupants.iter().rposition(|occupant| occupant.is_some_and(outlasts)).unwrap_or(0);
        if let Some(&base) = self.planned_bases.get(&call).filter(|&&base| base >= top + 2) {
            return Some(base);
        }
        let mut spare = 0;
        for step in between.iter().filter(|step| step.outputs.iter().copied().any(outlasts)) {
            let wishes =
                step.outputs.iter().filter(|&&var| outlasts(var)).map(|var| self.wishes[var.index()]);
            for wish in wishes.collect::<smallvec::SmallVec<[Wish; 4]>>() {
                if let Wish::Parameter(parameter) = wish {
                    top = top.max(self.assigned[parameter.index()].unwrap_or(0) as usize);
                }
            }
            spare += step.outputs.len();
        }
        if spare > 0 {
            let reserved = self.reserved.iter().filter(|it| it.1 > point.position).map(|it| it.0);
            top = reserved.fold(top.max(self.top()), usize::max) + spare;
        }
        self.planned_bases.insert(call, top + 2);
        Some(top + 2)
    }

    /// The base that leaves most arguments where they are. What dies at the call has been released.
    pub fn call_base(&self, arguments: &[Var]) -> usize {
        let lowest = self.top() + 2;
        let in_place =
            |base: usize| arguments.iter().zip(base + 1..).filter(|&(&var, it)| self.of(var) == it).count();
        let candidates =
            arguments.iter().zip(1..).filter_map(|(&var, offset)| self.of(var).checked_sub(offset));
        let candidates = candidates.filter(|&base| base >= lowest).chain([lowest]);
        candidates.max_by_key(|&base| (in_place(base), std::cmp::Reverse(base))).unwrap_or(lowest)
    }
}
