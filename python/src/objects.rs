//! Between plain data and Python's objects. `python/dml/_values.py` has the rules for all but the built-in types.

use crate::data::{Budget, Data, Excess, Parcel};
use crate::errors;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use std::collections::HashSet;

/// A name in `dml._values`, which is looked up once.
macro_rules! helper {
    ($py:expr, $name:literal) => {{
        static OBJECT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        OBJECT.import($py, "dml._values", $name)?
    }};
}

pub fn pack(object: &Bound<'_, PyAny>, memory_limit: usize) -> PyResult<Parcel> {
    let mut packer = Packer { budget: Budget { bytes: memory_limit }, expressions: Vec::new() };
    let data = packer.pack(object, 0)?;
    Ok(Parcel { data, expressions: packer.expressions })
}

struct Packer {
    budget: Budget,
    expressions: Vec<String>,
}

impl Packer {
    fn spend(&mut self, depth: usize, bytes: usize) -> PyResult<()> {
        self.budget.spend(depth, bytes).map_err(|excess| match excess {
            Excess::Depth => errors::ConversionError::new_err(Excess::depth_message()),
            Excess::Size => errors::value_too_large(),
        })
    }

    fn pack(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Data> {
        self.spend(depth, 0)?;
        if object.is_none() {
            Ok(Data::Nothing)
        } else if let Ok(truth) = object.cast_exact::<PyBool>() {
            Ok(Data::Bool(truth.is_true()))
        } else if object.is_exact_instance_of::<PyInt>() {
            self.pack_integer(object, depth)
        } else if let Ok(number) = object.cast_exact::<PyFloat>() {
            Ok(Data::Real(number.value()))
        } else if let Ok(text) = object.cast_exact::<PyString>() {
            self.pack_bytes(text.to_str()?.as_bytes(), depth)
        } else if let Ok(bytes) = object.cast_exact::<PyBytes>() {
            self.pack_bytes(bytes.as_bytes(), depth)
        } else if let Ok(list) = object.cast_exact::<PyList>() {
            list.iter().map(|item| self.pack(&item, depth + 1)).collect::<PyResult<_>>().map(Data::List)
        } else if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            tuple.iter().map(|item| self.pack(&item, depth + 1)).collect::<PyResult<_>>().map(Data::Tuple)
        } else if let Ok(dict) = object.cast_exact::<PyDict>() {
            self.pack_dict(dict, depth)
        } else {
            self.pack_other(object, depth)
        }
    }

    fn pack_integer(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Data> {
        if let Ok(number) = object.extract() {
            return Ok(Data::Int(number));
        }
        let number: num_bigint::BigInt = object.extract()?;
        self.spend(depth, (number.bits() / 8) as usize)?;
        Ok(Data::Big(number))
    }

    fn pack_bytes(&mut self, bytes: &[u8], depth: usize) -> PyResult<Data> {
        self.spend(depth, bytes.len())?;
        Ok(Data::Bytes(bytes.to_vec()))
    }

    /// A record if the keys are all text, and otherwise a list of pairs.
    fn pack_dict(&mut self, dict: &Bound<'_, PyDict>, depth: usize) -> PyResult<Data> {
        // These are a copy, which no code that packing calls can change.
        let entries: Vec<_> = dict.iter().collect();
        if !entries.iter().all(|(key, _)| key.is_instance_of::<PyString>()) {
            return self.pack(dict.items().as_any(), depth);
        }
        let (mut fields, mut labels) = (Vec::new(), HashSet::new());
        for (key, item) in entries {
            let label: String = key.extract()?;
            if !labels.insert(label.clone()) {
                return Err(errors::ConversionError::new_err(format!("the key {label:?} occurs twice")));
            }
            self.spend(depth, label.len())?;
            fields.push((label, self.pack(&item, depth + 1)?));
        }
        Ok(Data::Record(fields))
    }

    fn pack_other(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Data> {
        let py = object.py();
        if object.is_instance(helper!(py, "Tag"))? {
            Ok(Data::Constructor(object.extract()?, None))
        } else if object.is_instance(helper!(py, "Tagged"))? {
            let name = object.getattr(intern!(py, "name"))?.extract()?;
            let argument = self.pack(&object.getattr(intern!(py, "argument"))?, depth + 1)?;
            Ok(Data::Constructor(name, Some(Box::new(argument))))
        } else if object.is_instance(helper!(py, "Expression"))? {
            self.expressions.push(object.getattr(intern!(py, "source"))?.extract()?);
            Ok(Data::Expression(self.expressions.len() - 1))
        } else {
            self.pack(&helper!(py, "plain").call1((object,))?, depth + 1)
        }
    }
}

pub fn unpack(py: Python<'_>, data: Data) -> PyResult<Bound<'_, PyAny>> {
    let unpack_all =
        |items: Vec<Data>| -> PyResult<Vec<_>> { items.into_iter().map(|item| unpack(py, item)).collect() };
    match data {
        Data::Unit | Data::Nothing | Data::Expression(_) => Ok(py.None().into_bound(py)),
        Data::Bool(truth) => truth.into_bound_py_any(py),
        Data::Int(number) => number.into_bound_py_any(py),
        Data::Big(number) => number.into_bound_py_any(py),
        Data::Real(number) => number.into_bound_py_any(py),
        Data::Bytes(bytes) => match String::from_utf8(bytes) {
            Ok(text) => text.into_bound_py_any(py),
            Err(invalid) => Ok(PyBytes::new(py, invalid.as_bytes()).into_any()),
        },
        Data::List(items) => Ok(PyList::new(py, unpack_all(items)?)?.into_any()),
        Data::Tuple(items) => Ok(PyTuple::new(py, unpack_all(items)?)?.into_any()),
        Data::Record(fields) => {
            let dict = PyDict::new(py);
            for (label, field) in fields {
                dict.set_item(label, unpack(py, field)?)?;
            }
            Ok(dict.into_any())
        }
        Data::Constructor(name, None) => helper!(py, "Tag").call1((name,)),
        Data::Constructor(name, Some(argument)) => {
            helper!(py, "Tagged").call1((name, unpack(py, *argument)?))
        }
    }
}
