//! Merging one store into another.

use crate::{Outcome, Store, Var};

impl Store {
    /// Adds the variables, live constraints and branchers of `child`, and returns the image of each of its
    /// variables. `known` names those that stand for a variable of this store, which is then confined to the
    /// child's domain. Of the others, the fixed ones become constants and the open ones new variables, in order.
    /// `retag` gives each brancher's tag here. Watches do not carry over.
    pub fn absorb(
        &mut self,
        child: &Store,
        mut known: impl FnMut(Var) -> Option<Var>,
        retag: impl FnMut(u64) -> u64,
    ) -> Outcome<Vec<Var>> {
        self.attempt(|store| {
            child.halted.map_or(Ok(()), Err)?;
            let vars = (0..child.var_count() as u32).map(Var);
            let images = vars.map(|var| store.import(child, var, known(var))).collect::<Outcome<Vec<_>>>()?;
            let own_origin = store.origin;
            let posted = child.live_constraints().try_for_each(|(mut constraint, origin)| {
                constraint.map_vars(&mut |var| images[var.index()]);
                store.origin = origin;
                store.post(constraint)
            });
            store.origin = own_origin;
            posted?;
            store.absorb_branchers(child, &images, retag);
            Ok(images)
        })
    }

    fn import(&mut self, child: &Store, var: Var, known: Option<Var>) -> Outcome<Var> {
        let (min, max) = child.bounds(var);
        let image = match known {
            Some(image) => image,
            None if min == max => return self.constant(min),
            None if child.is_user(var) => self.new_var(min, max)?,
            None => self.new_helper(min, max)?,
        };
        self.domains.keep_ranges(image, &child.ranges(var).collect::<Vec<_>>())?;
        Ok(image)
    }
}
