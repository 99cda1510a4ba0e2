//! Feature and width constraints: what is known of a variable that will be a record.

use super::Store;
use crate::ask::Features;
use crate::heap::Kind;
use crate::memory::Pairs;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;

impl Store {
    pub(super) fn narrow_features(
        &mut self,
        variable: Value,
        features: Features,
        other: Value,
        pairs: &mut Pairs,
    ) -> Outcome<()> {
        self.bind(variable, other);
        self.impose(features, other, pairs)
    }

    fn impose(&mut self, features: Features, record: Value, pairs: &mut Pairs) -> Outcome<()> {
        let before = self.features(record).map(|known| (known.width, known.fields.len()));
        let known = self.fit_features(features, record, pairs).ok_or(Stop::Fail)?;
        if !record.is_open() || before == Some((known.width, known.fields.len())) {
            return Ok(());
        }
        let content = if known.width == Some(known.fields.len()) {
            self.new_record(
                &known.fields.iter().map(|(label, value)| (label.as_str(), *value)).collect::<Vec<_>>(),
            )
        } else {
            let mut words = vec![known.width.map_or(Value::EMPTY, Value::count)];
            known
                .fields
                .iter()
                .for_each(|(label, value)| words.extend([self.new_string(label.as_bytes()), *value]));
            self.heap.allocate(Kind::Features, 0, &words)
        };
        self.demand(record);
        let variable = self.own(record)?;
        self.bind(variable, content);
        Ok(())
    }

    pub(crate) fn tell_features(&mut self, record: Value, features: Features) -> Outcome<()> {
        let record = self.deref(record);
        if record.as_kind(Kind::Term).is_some() {
            return Err(Stop::Wait(record));
        }
        self.atomically(|vm| {
            let mut pairs = Pairs::of(&[]);
            vm.impose(features, record, &mut pairs)?;
            vm.unify_all(pairs)
        })
    }
}
