//! The primitive under `Packed.post`. Each array arrives as a string, with its words in this machine's byte order.

use crate::{Model, Posted, Refusal};
use dml_vm::{Machine, Outcome, Primitive, Value, con};

pub static PRIMITIVES: &[Primitive] = &[Primitive::store("Packed.post", 4, post)];

fn words(vm: &mut Machine, string: Value) -> Outcome<Vec<i64>> {
    if let (words, []) = vm.string(string)?.as_chunks() {
        return Ok(words.iter().copied().map(i64::from_ne_bytes).collect());
    }
    Err(vm.exception(con::FAIL, "Packed.post: a string does not hold whole words"))
}

/// `(variables, records, the cost's record if any, whether to enumerate)` gives the variables, the number of the
/// first, and the cost.
fn post(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (variables, records) = (words(vm, args[0])?, words(vm, args[1])?);
    let cost = vm.option(args[2])?.map(|record| vm.int(record)).transpose()?;
    let model = Model { variables: &variables, records: &records, cost, enumerates: vm.bool(args[3])? };
    let tag = vm.brancher_age();
    let outcome = vm.with_domains(|store| match model.post(store, tag) {
        Ok(posted) => Ok(Ok(posted)),
        Err(Refusal::Halt(halt)) => Err(halt),
        Err(Refusal::Malformed(record, problem)) => {
            Ok(Err(format!("Packed.post: record {record}: {problem}")))
        }
    })?;
    let Posted { variables, cost } = outcome.map_err(|message| vm.exception(con::FAIL, &message))?;
    let first = variables.first().map_or(0, |(var, _)| var.index());
    let value = |&(var, is_boolean)| if is_boolean { vm.fd_truth(var) } else { vm.fd_value(var) };
    let values: Vec<Value> = variables.iter().map(value).collect();
    let parts = [vm.new_vector(&values), vm.new_int(first as i64), vm.fd_value(cost)];
    Ok(vm.new_tuple(&parts))
}
