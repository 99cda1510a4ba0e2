//! Generalising types, and copying them: for a polymorphic value, an abbreviation or a signature.

use super::{Class, Con, Constructor, Equality, Era, GENERIC, Store, Term, TooLarge, Ty, Variable};
use rustc_hash::FxHashMap;

/// Replaces the type constructors of an era with new ones.
pub struct Renewal {
    era: Era,
    constructors: FxHashMap<Con, Con>,
    types: FxHashMap<Ty, Ty>,
}

impl Renewal {
    pub fn of(era: &Era) -> Renewal {
        Renewal { era: era.clone(), constructors: FxHashMap::default(), types: FxHashMap::default() }
    }
}

/// What takes the place of each generic variable met so far.
type Substitution = Vec<(Ty, Ty)>;

impl Store {
    /// Visits the types directly inside a term.
    pub(super) fn each_part<E>(
        &mut self,
        term: &Term,
        mut visit: impl FnMut(&mut Store, Ty) -> Result<(), E>,
    ) -> Result<(), E> {
        match term {
            Term::Applied(_, arguments) => arguments.iter().try_for_each(|&it| visit(self, it)),
            Term::Record(fields) | Term::Variable(Variable { fields: Some(fields), .. }) => {
                fields.iter().try_for_each(|&(_, it)| visit(self, it))
            }
            Term::Arrow(parameter, result) => visit(self, *parameter).and_then(|()| visit(self, *result)),
            _ => Ok(()),
        }
    }

    /// The term with the types directly inside it replaced, unless that changes none.
    fn map_parts(
        &mut self,
        term: &Term,
        mut map: impl FnMut(&mut Store, Ty) -> Result<Ty, TooLarge>,
    ) -> Result<Option<Term>, TooLarge> {
        let (mut parts, mut is_changed) = (Vec::new(), false);
        self.each_part(term, |store, part| {
            let mapped = map(store, part)?;
            is_changed |= mapped != part;
            parts.push(mapped);
            Ok(())
        })?;
        let relabel = |fields: &[(_, Ty)]| fields.iter().map(|it| it.0).zip(parts.iter().copied()).collect();
        Ok(is_changed.then(|| match term {
            Term::Applied(con, _) => Term::Applied(*con, parts[..].into()),
            Term::Record(fields) => Term::Record(relabel(fields)),
            Term::Variable(it) => {
                Term::Variable(Variable { fields: it.fields.as_deref().map(relabel), ..it.clone() })
            }
            _ => Term::Arrow(parts[0], parts[1]),
        }))
    }

    /// Makes generic the variables that are deeper than the current level. Says whether there are any.
    pub fn generalise(&mut self, ty: Ty) -> Result<bool, TooLarge> {
        let (level, is_strict) = (self.context.level, self.context.is_strict);
        let mut is_generic = false;
        self.start_walk();
        self.each_variable(ty, &mut |variable| {
            // The machine picks each operation by its operands, so DML needs no one type for them.
            let needs_default = variable.class.is_some_and(|class| is_strict || class == Class::WORD);
            if variable.level > level {
                variable.level = if needs_default { level } else { GENERIC };
                variable.is_rigid = false;
                is_generic |= !needs_default;
            }
        })?;
        Ok(is_generic)
    }

    /// Keeps the variables from being generalised. Says whether the program named one that should have been.
    pub fn restrict(&mut self, ty: Ty) -> Result<bool, TooLarge> {
        let level = self.context.level;
        let mut has_rigid = false;
        self.start_walk();
        self.each_variable(ty, &mut |variable| {
            if variable.level > level {
                has_rigid |= std::mem::take(&mut variable.is_rigid);
                variable.level = level;
            }
        })?;
        Ok(has_rigid)
    }

    /// Whether the type has variables that are still to be inferred.
    pub fn is_open(&mut self, ty: Ty) -> bool {
        let mut is_open = false;
        self.start_walk();
        let walk = self.each_variable(ty, &mut |variable| is_open |= !variable.is_rigid);
        is_open || walk.is_err()
    }

    fn each_variable(&mut self, ty: Ty, visit: &mut impl FnMut(&mut Variable)) -> Result<(), TooLarge> {
        self.step()?;
        let ty = self.resolve(ty);
        if let Term::Variable(variable) = &mut self.terms[ty.0 as usize] {
            visit(variable);
        }
        self.each_part(&self.term(ty).clone(), |store, part| store.each_variable(part, visit))
    }

    pub fn instantiate(&mut self, ty: Ty) -> Result<Ty, TooLarge> {
        self.start_walk();
        self.substitute(ty, &mut Vec::new(), false)
    }

    /// An instance that stands for all instances: its variables cannot be bound.
    pub fn instantiate_rigidly(&mut self, ty: Ty) -> Result<Ty, TooLarge> {
        self.start_walk();
        self.substitute(ty, &mut Vec::new(), true)
    }

    fn substitute(&mut self, ty: Ty, known: &mut Substitution, is_rigid: bool) -> Result<Ty, TooLarge> {
        self.step()?;
        let resolved = self.resolve(ty);
        let term = self.term(resolved).clone();
        if let Term::Variable(variable) = &term {
            if variable.level != GENERIC {
                return Ok(ty);
            }
            if let Some(&(_, instance)) = known.iter().find(|(generic, _)| *generic == resolved) {
                return Ok(instance);
            }
        }
        let copy = self.map_parts(&term, |store, part| store.substitute(part, known, is_rigid))?;
        let is_changed = copy.is_some();
        let instance = match copy.unwrap_or(term) {
            Term::Variable(variable) => {
                let equality = variable.equality.min(self.demanded_equality());
                let name = variable.name.filter(|_| is_rigid);
                let instance = self.variable(Variable { name, equality, is_rigid, ..variable });
                known.push((resolved, instance));
                instance
            }
            term if is_changed => self.add(term),
            _ => return Ok(ty),
        };
        // The user's own definition says more of where a type comes from than its use does.
        self.origins[instance.0 as usize] = self.origins[resolved.0 as usize].or(self.context.here);
        Ok(instance)
    }

    /// What `''a` and `=` ask for in the phrase being checked.
    pub fn demanded_equality(&self) -> Equality {
        if self.context.is_strict { Equality::Full } else { Equality::InDml }
    }

    /// What an abbreviation stands for, one step further. None for any other term.
    pub(super) fn expand(&mut self, term: &Term) -> Result<Option<Ty>, TooLarge> {
        let Term::Applied(con, arguments) = term else { return Ok(None) };
        let Some(definition) = self[*con].definition else { return Ok(None) };
        self.step()?;
        if arguments.is_empty() {
            return Ok(Some(definition));
        }
        let mut known = self[*con].parameters.iter().copied().zip(arguments.iter().copied()).collect();
        self.substitute(definition, &mut known, false).map(Some)
    }

    /// The type, or what it stands for if it is an abbreviation.
    pub fn without_abbreviation(&mut self, ty: Ty) -> Ty {
        self.start_walk();
        self.unfold(ty).unwrap_or(ty)
    }

    /// Follows links and abbreviations.
    pub(super) fn unfold(&mut self, mut ty: Ty) -> Result<Ty, TooLarge> {
        loop {
            ty = self.resolve(ty);
            match self.expand(&self.term(ty).clone())? {
                Some(meaning) => ty = meaning,
                None => return Ok(ty),
            }
        }
    }

    /// A type that is too large to copy becomes dynamic.
    pub fn renew(&mut self, ty: Ty, renewal: &mut Renewal) -> Ty {
        self.start_walk();
        self.renew_type(ty, renewal).unwrap_or(Ty::DYNAMIC)
    }

    pub fn renew_constructor(&mut self, con: Con, renewal: &mut Renewal) -> Con {
        self.start_walk();
        self.renewed(con, renewal).unwrap_or(con)
    }

    fn renewed(&mut self, con: Con, renewal: &mut Renewal) -> Result<Con, TooLarge> {
        if !self.is_of(con, &renewal.era) {
            return Ok(con);
        }
        if let Some(&new) = renewal.constructors.get(&con) {
            return Ok(new);
        }
        let definition = self[con].definition.map(|ty| self.renew_type(ty, renewal)).transpose()?;
        let new = self.next_constructor();
        self.constructors.push(Constructor { definition, unit: self.context.unit, ..self[con].clone() });
        renewal.constructors.insert(con, new);
        Ok(new)
    }

    fn renew_type(&mut self, ty: Ty, renewal: &mut Renewal) -> Result<Ty, TooLarge> {
        self.step()?;
        let ty = self.resolve(ty);
        let term = self.term(ty).clone();
        if let Some(&new) = renewal.types.get(&ty) {
            return Ok(new);
        }
        if matches!(&term, Term::Variable(variable) if variable.level != GENERIC) {
            return Ok(ty);
        }
        let mut copy = self.map_parts(&term, |store, part| store.renew_type(part, renewal))?;
        if let Term::Applied(con, arguments) = copy.as_ref().unwrap_or(&term) {
            let new = self.renewed(*con, renewal)?;
            if new != *con {
                copy = Some(Term::Applied(new, arguments.clone()));
            }
        }
        let Some(copy) = copy else { return Ok(ty) };
        let new = self.add(copy);
        self.origins[new.0 as usize] = self.origins[ty.0 as usize];
        renewal.types.insert(ty, new);
        Ok(new)
    }

    /// Gives each overloaded variable that is still open the type that `default` names for its class.
    pub fn apply_defaults(&mut self, default: impl Fn(Class) -> Ty) {
        for ty in std::mem::take(&mut self.overloaded) {
            let ty = self.resolve(ty);
            if let Term::Variable(Variable { class: Some(class), level, .. }) = *self.term(ty)
                && level != GENERIC
            {
                self.terms[ty.0 as usize] = Term::Link(default(class));
            }
        }
    }
}
