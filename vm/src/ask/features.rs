//! What is known of a variable that will be a record.

use super::Reader;
use crate::heap::{Kind, Object};
use crate::memory::Pairs;
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Features {
    pub width: Option<usize>,
    pub fields: Vec<(String, Value)>,
}

impl Features {
    fn read(object: Object) -> Features {
        let label = |index| object.get(index).object().to_text();
        Features {
            width: object.get(0).as_small().map(|width| width as usize),
            fields: (1..object.len()).step_by(2).map(|index| (label(index), object.get(index + 1))).collect(),
        }
    }

    fn get(&self, label: &str) -> Option<Value> {
        self.fields.iter().find(|field| field.0 == label).map(|field| field.1)
    }
}

/// The number of fields, if the value is a record.
fn width_of(value: Value) -> Option<usize> {
    let record = value.as_object().filter(|object| matches!(object.kind(), Kind::Tuple | Kind::Record));
    record.map(Object::len).or((value == Value::UNIT).then_some(0))
}

impl Reader {
    /// Of a value that has been followed.
    pub(crate) fn features(&self, value: Value) -> Option<Features> {
        value.is_logic_variable().then(|| self.content(value))?.as_kind(Kind::Features).map(Features::read)
    }

    /// A field that a record, or a variable that will be one, is known to have.
    pub(crate) fn feature(&self, record: Value, label: &str) -> Option<Value> {
        match self.features(record) {
            Some(features) => features.get(label),
            None => record.as_object().and_then(|object| Some(object.get(self.field_index(object, label)?))),
        }
    }

    /// Whether the value has these labels, and no others unless `flexible`; `None` if not known yet.
    pub(crate) fn has_labels<'a>(
        &self,
        record: Value,
        labels: impl ExactSizeIterator<Item = &'a str> + Clone,
        flexible: bool,
    ) -> Option<bool> {
        let has_all = labels.clone().all(|label| self.feature(record, label).is_some());
        if record.is_open() {
            return (has_all && flexible).then_some(true);
        }
        Some(has_all && width_of(record).is_some_and(|width| flexible || width == labels.len()))
    }

    /// Queues the equations under which `other` has these features. Gives what is then known of
    /// it, or `None` if it cannot have them.
    pub(crate) fn fit_features(&self, wanted: Features, other: Value, pairs: &mut Pairs) -> Option<Features> {
        let mut known = self.features(other).unwrap_or_default();
        let width = if other.is_logic_variable() { known.width } else { Some(width_of(other)?) };
        if width.zip(wanted.width).is_some_and(|(left, right)| left != right) {
            return None;
        }
        known.width = width.or(wanted.width);
        for (label, value) in wanted.fields {
            match self.feature(other, &label) {
                Some(present) => pairs.push(value, present),
                None if other.is_open() => known.fields.push((label, value)),
                None => return None,
            }
        }
        known.width.is_none_or(|width| known.fields.len() <= width).then_some(known)
    }
}
