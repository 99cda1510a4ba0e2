//! Where the integer variables lie in a value, as paths such as `jobs[2].start`.

use super::Reader;
use super::values::View;
use crate::value::Value;
use dml_fd::Var;
use rustc_hash::FxHashSet;

/// What the whole value is called, unless it is a record.
const WHOLE: &str = "result";

/// In bytes. A longer path is no help to a reader, so nothing is sought under it.
const LONGEST_PATH: usize = 200;

impl Reader {
    /// The current space's integer variables in a value, each with the first place where it stands.
    pub(crate) fn places_in(&self, whole: Value) -> Vec<(Var, String)> {
        let (mut places, mut seen) = (Vec::new(), FxHashSet::default());
        let mut work = vec![(whole, WHOLE.to_owned())];
        while let Some((value, path)) = work.pop() {
            if path.len() > LONGEST_PATH || !seen.insert(value) {
                continue;
            }
            let own = value.as_integer_variable().filter(|local| local.depth == self.spaces.depth());
            places.extend(own.map(|local| (Var(local.index), path.clone())));
            if value.is_open() {
                // One binding at a time, since `deref` would pass over a variable that is fixed.
                work.extend(self.binding(value).or_else(|| self.proxy_of(value)).map(|next| (next, path)));
            } else {
                work.extend(self.parts(value, &path).into_iter().rev());
            }
        }
        places
    }

    fn parts(&self, value: Value, path: &str) -> Vec<(Value, String)> {
        let indexed = |items: Vec<Value>| {
            items.into_iter().zip(0..).map(|(item, index)| (item, format!("{path}[{index}]"))).collect()
        };
        if self.cons(value).is_some() {
            return indexed(self.known_items(value));
        }
        match self.view(value) {
            View::Vector(items) | View::Array(items) => indexed(items),
            View::Ref(content) => vec![(content, path.to_owned())],
            View::Con(_, fields) if fields.len() == 1 => vec![(fields[0], path.to_owned())],
            View::Con(_, items) | View::Tuple(items) => {
                items.into_iter().zip(1..).map(|(item, number)| (item, format!("{path}.{number}"))).collect()
            }
            View::Record(fields) => {
                let prefix = if path == WHOLE { String::new() } else { format!("{path}.") };
                fields.into_iter().map(|(label, field)| (field, format!("{prefix}{label}"))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The items of a list, up to an open tail or to where it meets itself.
    fn known_items(&self, mut list: Value) -> Vec<Value> {
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((head, tail)) = self.cons(list).filter(|_| seen.insert(list)) {
            items.push(head);
            list = tail;
        }
        items
    }
}
