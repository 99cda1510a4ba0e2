//! Posting models, well formed or not. The Python tests check the meaning of each operation against enumeration.

use dml_fd::{Halt, Rng, Store};
use dml_packed::{IS_BOOLEAN, IS_DECISION, Model, Operation, Posted, Refusal};

fn words(records: &[(Operation, &[i64])]) -> Vec<i64> {
    let record = |&(operation, operands): &(Operation, &[i64])| {
        [&[operation as i64, operands.len() as i64], operands].concat()
    };
    records.iter().flat_map(record).collect()
}

fn post(store: &mut Store, variables: &[i64], records: &[i64], cost: Option<i64>) -> Result<Posted, Refusal> {
    Model { variables, records, cost, enumerates: false }.post(store, 0)
}

#[test]
fn a_model_prunes_its_variables_and_its_cost() {
    let records = words(&[
        (Operation::Variable, &[0]),
        (Operation::Numbers, &[7, 3, 9, 4]),
        (Operation::Element, &[1, 0]),
        (Operation::Constant, &[5]),
        (Operation::Less, &[2, 3]),
        (Operation::Require, &[4]),
    ]);
    let mut store = Store::default();
    let posted = post(&mut store, &[-9, 9, IS_DECISION], &records, Some(2)).unwrap();
    store.propagate().unwrap();
    assert_eq!(store.values(posted.variables[0].0).collect::<Vec<_>>(), [1, 3]);
    assert_eq!(store.bounds(posted.cost), (3, 4));
}

#[test]
fn a_malformed_model_is_refused_at_its_record() {
    let refusal = |records: &[i64]| post(&mut Store::default(), &[0, 1, IS_BOOLEAN], records, None).err();
    let later = words(&[(Operation::Variable, &[0]), (Operation::Not, &[1])]);
    assert_eq!(refusal(&later), Some(Refusal::Malformed(1, "an operand is not an earlier record")));
    assert_eq!(refusal(&later[..5]), Some(Refusal::Malformed(1, "the record is cut short")));
    assert_eq!(refusal(&[-1, 0]), Some(Refusal::Malformed(0, "there is no such operation")));
    assert_eq!(refusal(&words(&[(Operation::Constant, &[i64::MAX])])), Some(Refusal::Halt(Halt::Overflow)));
}

/// Each round grows a model by the random records that it accepts, so that the later ones are reached.
#[test]
fn random_records_never_panic() {
    const NUMBERS: [i64; 10] = [0, 1, 2, 3, -1, -2, 1 << 40, i64::MAX - 1, i64::MIN + 1, i64::MIN];
    let rounds = std::env::var("DML_FUZZ_ROUNDS").map_or(100, |text| text.parse().unwrap());
    let mut accepted = vec![false; Operation::ALL.len()];
    for seed in 0..rounds {
        let mut random = Rng(seed);
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        let variables = [0, 1, IS_BOOLEAN, -2, 3, IS_DECISION, 0, 2, 0, -3, NUMBERS[below(8)].max(0), 0];
        let (mut records, mut count) = (Vec::new(), 0);
        for _ in 0..300 {
            let operation = Operation::ALL[below(Operation::ALL.len())];
            let is_literal = matches!(operation, Operation::Constant | Operation::Numbers);
            let operands: Vec<i64> = (0..below(5))
                .map(|_| if is_literal { NUMBERS[below(NUMBERS.len())] } else { below(count + 1) as i64 })
                .collect();
            let longer = [&records[..], &words(&[(operation, &operands)])].concat();
            let mut store = Store::default();
            if post(&mut store, &variables, &longer, None).is_ok() {
                let _ = store.propagate_until(&true.into());
                let _ = store.halted().is_none().then(|| store.export());
                accepted[operation as usize] = true;
                (records, count) = (longer, count + 1);
            }
        }
    }
    assert!(
        accepted.iter().filter(|&&is_accepted| is_accepted).count() >= accepted.len() - 2,
        "{accepted:?}"
    );
}
