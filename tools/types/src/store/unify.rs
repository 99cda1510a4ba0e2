//! Unification. It has a direction only for the dynamic type: what a dynamic value flows into is dynamic too.

use super::{Class, Con, Equality, Fields, GENERIC, Spine, Store, Term, TooLarge, Ty, Variable};
use super::{find_field, sorted};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::Field;
use std::rc::Rc;

/// Why two types do not agree.
#[derive(Clone, Copy)]
pub enum Cause {
    /// These parts of them differ: the expected one, and the one that was found.
    Differ(Ty, Ty),
    MissingField(Field),
    /// Standard ML allows only one set of labels for a record that is written with `...` or `#`.
    OtherLabels,
    NoEquality(Ty),
    NotInClass(Class),
    /// This variable, which the program wrote, would have to be one type.
    Rigid(Ty),
    /// This variable or type constructor would be used outside its scope.
    Escapes(Ty),
    Circular,
    TooLarge,
}

impl From<TooLarge> for Cause {
    fn from(_: TooLarge) -> Cause {
        Cause::TooLarge
    }
}

pub struct Clash {
    pub cause: Cause,
    /// The phrases that gave the expected and the found type the parts that clash, with those parts.
    pub origins: [Option<(Span, Ty)>; 2],
}

impl<C: Into<Cause>> From<C> for Clash {
    fn from(cause: C) -> Clash {
        Clash { cause: cause.into(), origins: [None, None] }
    }
}

impl Store {
    pub fn unify(&mut self, expected: Ty, found: Ty) -> Result<(), Clash> {
        self.start_walk();
        self.agree(expected, found)
    }

    /// Makes the open variables of the type dynamic.
    pub fn loosen(&mut self, ty: Ty) {
        self.start_walk();
        // What a walk cannot reach stays as it is, and is refused when it is next used.
        let _ = self.spread(ty);
    }

    fn spread(&mut self, ty: Ty) -> Result<(), TooLarge> {
        self.step()?;
        let ty = self.resolve(ty);
        let term = self.term(ty).clone();
        if let Term::Variable(Variable { is_rigid: false, level, spine, .. }) = term
            && level != GENERIC
        {
            self.link(ty, Ty::DYNAMIC);
            if let Some(spine) = spine.map(|spine| self.spine_root(spine))
                && let open @ Spine::Open(_) = &mut self.spines[spine as usize]
            {
                *open = Spine::Excused;
            }
        }
        self.each_part(&term, Store::spread)
    }

    fn agree(&mut self, expected: Ty, found: Ty) -> Result<(), Clash> {
        self.step()?;
        let resolved = [self.resolve(expected), self.resolve(found)];
        self.agree_resolved(resolved[0], resolved[1]).map_err(|mut clash| {
            for (side, written) in [expected, found].into_iter().enumerate() {
                let origin = self.origins[resolved[side].0 as usize].or(self.origins[written.0 as usize]);
                clash.origins[side] = clash.origins[side].or(origin.map(|place| (place, written)));
            }
            clash
        })
    }

    fn agree_resolved(&mut self, expected: Ty, found: Ty) -> Result<(), Clash> {
        if expected == found {
            return Ok(());
        }
        let (left, right) = (self.term(expected).clone(), self.term(found).clone());
        let is_plain = |it: &Variable| !it.is_rigid && it.class.is_none() && it.fields.is_none();
        match (&left, &right) {
            (Term::Dynamic, _) => return Ok(()),
            (_, Term::Dynamic) => return Ok(self.spread(expected)?),
            (Term::Applied(one, none), Term::Applied(other, _)) if one == other && none.is_empty() => {
                return Ok(());
            }
            (Term::Variable(variable), _) if is_plain(variable) && !self.means(found, expected)? => {
                return Ok(self.bind(expected, variable, found)?);
            }
            (_, Term::Variable(variable)) if is_plain(variable) && !self.means(expected, found)? => {
                return Ok(self.bind(found, variable, expected)?);
            }
            _ => {}
        }
        if let Some(meaning) = self.expand(&left)? {
            return self.agree(meaning, found);
        }
        if let Some(meaning) = self.expand(&right)? {
            return self.agree(expected, meaning);
        }
        match (left, right) {
            (Term::Variable(variable), _) if !variable.is_rigid => {
                self.narrow(expected, &variable, found, true)
            }
            (_, Term::Variable(variable)) if !variable.is_rigid => {
                self.narrow(found, &variable, expected, false)
            }
            (Term::Variable(_), _) => Err(Cause::Rigid(expected).into()),
            (_, Term::Variable(_)) => Err(Cause::Rigid(found).into()),
            (Term::Applied(one, these), Term::Applied(other, those)) if one == other => {
                these.iter().zip(&*those).try_for_each(|(&this, &that)| self.agree(this, that))
            }
            (Term::Arrow(taken, given), Term::Arrow(parameter, result)) => {
                self.agree(parameter, taken).map_err(Clash::reversed)?;
                self.agree(given, result)
            }
            (Term::Record(these), Term::Record(those)) => {
                let lacking = |all: &Fields, some: &Fields| {
                    all.iter().find(|it| find_field(some, it.0).is_none()).copied()
                };
                match lacking(&these, &those).or_else(|| lacking(&those, &these)) {
                    Some((label @ Field::Name(_), _)) => Err(Cause::MissingField(label).into()),
                    Some(_) => Err(Cause::Differ(expected, found).into()),
                    None => these.iter().zip(&*those).try_for_each(|(this, that)| self.agree(this.1, that.1)),
                }
            }
            _ => Err(Cause::Differ(expected, found).into()),
        }
    }

    /// Whether an abbreviation such as `'a same` comes to just that variable, which is then no cycle.
    fn means(&mut self, ty: Ty, variable: Ty) -> Result<bool, TooLarge> {
        let Term::Applied(con, arguments) = self.term(ty).clone() else { return Ok(false) };
        let is_argument =
            self[con].definition.is_some() && arguments.iter().any(|&it| self.resolve(it) == variable);
        Ok(is_argument && self.unfold(ty)? == variable)
    }

    /// Binds a variable of a class, or one that stands for a record.
    fn narrow(&mut self, ty: Ty, variable: &Variable, target: Ty, is_expected: bool) -> Result<(), Clash> {
        let in_order = |mine, theirs| if is_expected { (mine, theirs) } else { (theirs, mine) };
        let (expected, found) = in_order(ty, target);
        let differ = Cause::Differ(expected, found);
        let theirs = match (variable.class, &variable.fields, self.term(target).clone()) {
            (Some(class), _, Term::Variable(Variable { is_rigid: true, class: Some(theirs), .. }))
                if class.meet(theirs) == theirs =>
            {
                None
            }
            (_, _, Term::Variable(Variable { is_rigid: true, .. })) => {
                return Err(Cause::Rigid(target).into());
            }
            (Some(class), _, Term::Applied(con, _)) if class.meet(self[con].class) != Class::NONE => None,
            (Some(class), _, Term::Variable(other @ Variable { class: Some(theirs), .. }))
                if class.meet(theirs) != Class::NONE =>
            {
                let class = Some(class.meet(theirs));
                self.terms[target.0 as usize] = Term::Variable(Variable { class, ..other });
                None
            }
            (Some(class), ..) => return Err(Cause::NotInClass(class).into()),
            (_, Some(mine), Term::Record(theirs)) => {
                if let Some(&(label, _)) = mine.iter().find(|it| find_field(&theirs, it.0).is_none()) {
                    return Err(Cause::MissingField(label).into());
                }
                self.close_spine(variable.spine, &theirs)?;
                Some(theirs)
            }
            (_, Some(mine), Term::Variable(other @ Variable { fields: Some(_), .. })) => {
                self.merge_records(mine, variable.spine, target, &other)?;
                other.fields
            }
            _ => return Err(differ.into()),
        };
        // The fields first, so that a message still shows what was asked of the record.
        for &(label, mine) in variable.fields.iter().flat_map(|fields| fields.iter()) {
            if let Some(theirs) = theirs.as_ref().and_then(|theirs| find_field(theirs, label)) {
                let (expected, found) = in_order(mine, theirs);
                self.agree(expected, found)?;
            }
        }
        match self.term(ty).clone() {
            Term::Variable(variable) => Ok(self.bind(ty, &variable, target)?),
            _ => self.agree(expected, found),
        }
    }

    /// Asks of the other variable's record these fields too.
    fn merge_records(
        &mut self,
        fields: &Fields,
        spine: Option<u32>,
        ty: Ty,
        other: &Variable,
    ) -> Result<(), Cause> {
        for &(_, field) in fields.iter() {
            self.absorb(field, ty, other)?;
            if other.equality != Equality::None {
                self.demand_equality(field, other.equality)?;
            }
        }
        let all = other.fields.iter().chain([fields]).flat_map(|fields| fields.iter().copied()).collect();
        let spine = self.join_spines(spine, other.spine)?;
        self.terms[ty.0 as usize] =
            Term::Variable(Variable { fields: Some(sorted(all)), spine, ..other.clone() });
        Ok(())
    }

    fn bind(&mut self, ty: Ty, variable: &Variable, target: Ty) -> Result<(), Cause> {
        self.absorb(target, ty, variable)?;
        if variable.equality != Equality::None {
            self.demand_equality(target, variable.equality)?;
        }
        self.link(ty, target);
        Ok(())
    }

    /// Prepares a type to be part of what a variable stands for: it takes the variable's level and horizon.
    fn absorb(&mut self, part: Ty, ty: Ty, variable: &Variable) -> Result<(), Cause> {
        self.step()?;
        let part = self.resolve(part);
        let term = self.term(part).clone();
        if matches!(term, Term::Applied(con, _) if self.is_beyond(con, variable.horizon)) {
            return Err(Cause::Escapes(part));
        }
        match &mut self.terms[part.0 as usize] {
            _ if part == ty => return Err(Cause::Circular),
            Term::Variable(inner) if inner.is_rigid && inner.level > variable.level => {
                return Err(Cause::Escapes(part));
            }
            Term::Variable(inner) => {
                inner.level = inner.level.min(variable.level);
                inner.horizon = inner.horizon.into_iter().chain(variable.horizon).min();
            }
            _ => {}
        }
        self.each_part(&term, |store, inner| store.absorb(inner, ty, variable))
    }

    fn is_beyond(&self, con: Con, horizon: Option<Con>) -> bool {
        horizon.is_some_and(|horizon| con >= horizon) && self[con].unit == 0 && self[con].definition.is_none()
    }

    fn spine_root(&self, mut spine: u32) -> u32 {
        while let Spine::Same(next) = self.spines[spine as usize] {
            spine = next;
        }
        spine
    }

    fn close_spine(&mut self, spine: Option<u32>, fields: &Fields) -> Result<(), Cause> {
        let Some(spine) = spine.map(|spine| self.spine_root(spine)) else { return Ok(()) };
        let labels: Rc<[Field]> = fields.iter().map(|(label, _)| *label).collect();
        match &mut self.spines[spine as usize] {
            Spine::Closed(known) if *known != labels => return Err(Cause::OtherLabels),
            spine => *spine = Spine::Closed(labels),
        }
        Ok(())
    }

    fn join_spines(&mut self, one: Option<u32>, other: Option<u32>) -> Result<Option<u32>, Cause> {
        let (Some(one), Some(other)) = (one, other) else { return Ok(one.or(other)) };
        let (one, other) = (self.spine_root(one), self.spine_root(other));
        let (kept, joined) = match (&self.spines[one as usize], &self.spines[other as usize]) {
            _ if one == other => return Ok(Some(one)),
            (Spine::Closed(these), Spine::Closed(those)) if these != those => return Err(Cause::OtherLabels),
            (Spine::Open(_), Spine::Open(_)) => (one.min(other), one.max(other)),
            (Spine::Open(_), _) => (other, one),
            _ => (one, other),
        };
        self.spines[joined as usize] = Spine::Same(kept);
        Ok(Some(kept))
    }

    /// The places, since the last call, of the records whose labels have not become known.
    pub fn take_unresolved_records(&mut self) -> Vec<Span> {
        let recent = std::mem::replace(&mut self.settled_spines, self.spines.len());
        let place = |spine: &Spine| if let Spine::Open(place) = spine { Some(*place) } else { None };
        self.spines[recent..].iter().filter_map(place).collect()
    }
}

impl Clash {
    /// The same clash, with the expected and the found type exchanged.
    pub fn reversed(self) -> Clash {
        let cause =
            if let Cause::Differ(one, other) = self.cause { Cause::Differ(other, one) } else { self.cause };
        Clash { cause, origins: [self.origins[1], self.origins[0]] }
    }
}
