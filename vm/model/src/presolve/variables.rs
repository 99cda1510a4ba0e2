//! Domains that shrink, and variables that are replaced by views of others.

use crate::{Constraint, Domain, Entry, INFINITY, LARGEST, Linear, Lit, Relation, Role, Var, View};

/// The model has no solution.
pub(super) struct Infeasible;

pub(super) type Step<T = ()> = Result<T, Infeasible>;

/// A variable is replaced only if that keeps every scale and offset below this, so that sums still fit.
const LARGEST_PART: i64 = 1 << 30;

/// The variables that a root stands for: their number, and the greatest scale and offset in their views of it.
#[derive(Clone, Copy)]
struct Followers {
    count: u32,
    scale: i64,
    offset: i64,
}

impl Followers {
    const NONE: Followers = Followers { count: 0, scale: 1, offset: 0 };

    /// The same variables and their root, once that is replaced by `image`.
    fn through(self, image: View) -> Followers {
        let scaled = |number: i64| number.saturating_abs().saturating_mul(self.scale);
        Followers {
            count: self.count + 1,
            scale: scaled(image.scale),
            offset: scaled(image.offset).saturating_add(self.offset),
        }
    }
}

pub(super) struct Variables {
    domains: Vec<Domain>,
    /// What each variable equals. One that stands for itself is a root.
    images: Vec<View>,
    followers: Vec<Followers>,
    /// Those that occur with factors so large that they must stay as they are.
    pinned: Vec<bool>,
    pub changes: usize,
}

impl Variables {
    pub fn new(domains: Vec<Domain>) -> Variables {
        let count = domains.len();
        let images = (0..count as u32).map(|var| Var(var).into()).collect();
        Variables {
            domains,
            images,
            followers: vec![Followers::NONE; count],
            pinned: vec![false; count],
            changes: 0,
        }
    }

    pub fn into_domains(self) -> Vec<Domain> {
        self.domains
    }

    /// Keeps the variables of sums with large numbers from being replaced.
    pub fn pin_heavy(&mut self, constraint: &Constraint) {
        if let Constraint::Linear(linear) = constraint {
            let weight = linear.terms.iter().map(|term| term.0.unsigned_abs()).fold(0, u64::saturating_add);
            if weight >= LARGEST_PART as u64 || linear.rhs.unsigned_abs() > LARGEST as u64 {
                linear.terms.iter().for_each(|term| self.pinned[term.1.index()] = true);
            }
        }
    }

    pub fn normalise_all(&mut self) -> Step {
        (1..self.domains.len() as u32).try_for_each(|var| self.normalise(Var(var)))
    }

    pub fn domain(&self, var: Var) -> &Domain {
        &self.domains[var.index()]
    }

    pub fn bounds(&self, view: View) -> (i64, i64) {
        self.domain(view.var).image(view)
    }

    /// The same view, of a root.
    pub fn view(&self, mut view: View) -> View {
        while self.images[view.var.index()].var != view.var {
            view = view.through(self.images[view.var.index()]);
        }
        if view.var == Var::ZERO { View::constant(view.offset) } else { view }
    }

    /// The same literal, of a root, and in one form for all that mean the same.
    pub fn lit(&self, lit: Lit) -> Lit {
        let Lit { var, relation, value } = self.view(lit.var.into()).is(lit.relation, lit.value);
        let domain = self.domain(var);
        match (domain.decides(relation, value), relation) {
            (Some(truth), _) => Lit::constant(truth),
            _ if domain.is_boolean() && relation.holds(1, value) => var.truth(),
            _ if domain.is_boolean() => !var.truth(),
            (_, Relation::Ge) => var.is(relation, domain.at_least(value).unwrap_or(value)),
            (_, Relation::Le) => !var.is(Relation::Ge, domain.at_least(value + 1).unwrap_or(value)),
            _ => var.is(relation, value),
        }
    }

    /// States a constraint in terms of roots.
    pub fn rename(&self, entry: &mut Entry) {
        entry.constraint.rewrite(|view| self.view(view), |lit| self.lit(lit));
        if let Constraint::Linear(linear) = &mut entry.constraint {
            self.rename_terms(linear);
        }
        if let Role::Defines(var) = entry.role {
            entry.role = Role::Defines(self.view(var.into()).var);
        }
    }

    fn rename_terms(&self, linear: &mut Linear) {
        for (factor, var) in &mut linear.terms {
            let image = self.view((*var).into());
            linear.rhs -= *factor * image.offset;
            (*factor, *var) = (*factor * image.scale, image.var);
        }
        linear.terms.retain(|term| term.0 != 0 && term.1 != Var::ZERO);
    }

    /// From now on the literal holds.
    pub fn assert(&mut self, lit: Lit) -> Step {
        let lit = self.lit(lit);
        if lit == Lit::TRUE {
            Ok(())
        } else {
            self.restrict(lit.var, &Domain::satisfying(lit.relation, lit.value))
        }
    }

    fn restrict(&mut self, root: Var, allowed: &Domain) -> Step {
        let narrowed = self.domain(root).intersection(allowed);
        if narrowed == *self.domain(root) {
            return Ok(());
        }
        self.changes += 1;
        self.domains[root.index()] = narrowed;
        self.normalise(root)
    }

    /// Replaces a root that has one value by a constant, and one that has two by a view of a Boolean.
    fn normalise(&mut self, root: Var) -> Step {
        let domain = self.domain(root);
        let (low, high) = (domain.min(), domain.max());
        if domain.is_empty() {
            return Err(Infeasible);
        } else if low == high && self.can_replace(root, View::constant(low)) {
            self.replace(root, View::constant(low));
        } else if domain.size() == 2 && !domain.is_boolean() {
            let image = View { var: Var(self.domains.len() as u32), scale: high - low, offset: low };
            if self.can_replace(root, image) {
                self.domains.push(Domain::range(0, 1));
                self.images.push(image.var.into());
                self.followers.push(Followers::NONE);
                self.pinned.push(false);
                self.replace(root, image);
            }
        }
        Ok(())
    }

    fn can_replace(&self, root: Var, image: View) -> bool {
        let moved = self.followers[root.index()].through(image);
        let is_plain = image.scale == 1 && image.offset == 0;
        let fits = is_plain || moved.scale.max(moved.offset) < LARGEST_PART && self.domain(root).is_bounded();
        root != Var::ZERO && !self.pinned[root.index()] && fits
    }

    fn replace(&mut self, root: Var, image: View) {
        let moved = self.followers[root.index()].through(image);
        let leader = &mut self.followers[image.var.index()];
        leader.count += moved.count;
        if image.var != Var::ZERO {
            (leader.scale, leader.offset) = (leader.scale.max(moved.scale), leader.offset.max(moved.offset));
        }
        self.images[root.index()] = image;
        self.domains[root.index()] = Domain::range(0, 0);
        self.changes += 1;
    }

    /// Makes two views equal by replacing the variable of one. Tells whether it could.
    pub fn equate(&mut self, x: View, y: View) -> Step<bool> {
        let (x, y) = (self.view(x), self.view(y));
        if x.var == y.var {
            return Ok(x == y);
        } else if let Some((open, value)) =
            y.as_constant().map(|value| (x, value)).or(x.as_constant().map(|value| (y, value)))
        {
            return self.assert(open.is(Relation::Eq, value)).map(|()| true);
        }
        // The smaller group follows the larger, which keeps chains short.
        let rank = |view: View| (self.followers[view.var.index()].count, std::cmp::Reverse(view.var));
        let order = if rank(x) < rank(y) { [(x, y), (y, x)] } else { [(y, x), (x, y)] };
        for (follower, leader) in order {
            let gap = leader.offset - follower.offset;
            if leader.scale % follower.scale != 0 || gap % follower.scale != 0 {
                continue;
            }
            let image =
                View { var: leader.var, scale: leader.scale / follower.scale, offset: gap / follower.scale };
            if self.can_replace(follower.var, image) {
                let allowed = preimage(self.domain(follower.var), image);
                self.replace(follower.var, image);
                return self.restrict(image.var, &allowed).map(|()| true);
            }
        }
        Ok(false)
    }

    /// A view that is 1 when the literal is true, if the literal is a Boolean's.
    pub fn as_view(&self, lit: Lit) -> Option<View> {
        let plain = View::from(lit.var);
        let signed = if lit.relation.holds(1, lit.value) { plain } else { (-plain).plus(1) };
        self.domain(lit.var).is_boolean().then_some(signed)
    }
}

/// The values of the view's variable for which the view is in the domain.
fn preimage(domain: &Domain, view: View) -> Domain {
    let end =
        |relation, value: i64| if value.abs() == INFINITY { value } else { view.is(relation, value).value };
    Domain::from_ranges(domain.ranges().iter().map(|&(low, high)| {
        let (from, to) = (end(Relation::Ge, low), end(Relation::Le, high));
        if view.scale > 0 { (from, to) } else { (to, from) }
    }))
}
