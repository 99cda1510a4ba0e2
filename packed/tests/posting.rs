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
        (Operation::Numbers, &[7, 3, 9, 4]),
        (Operation::Element, &[0, -1]),
        (Operation::Constant, &[5]),
        (Operation::Less, &[1, 2]),
        (Operation::Require, &[3]),
    ]);
    let mut store = Store::default();
    let posted = post(&mut store, &[-9, 9, IS_DECISION], &records, Some(1)).unwrap();
    store.propagate().unwrap();
    assert_eq!(store.values(posted.variables[0].0).collect::<Vec<_>>(), [1, 3]);
    assert_eq!(store.bounds(posted.cost), (3, 4));
}

#[test]
fn a_malformed_model_is_refused_at_its_record() {
    let refusal = |records: &[i64]| post(&mut Store::default(), &[0, 1, IS_BOOLEAN], records, None).err();
    let later = words(&[(Operation::Not, &[-1]), (Operation::Not, &[1])]);
    assert_eq!(
        refusal(&later),
        Some(Refusal::Malformed(1, "an operand is neither an earlier record nor a variable"))
    );
    assert_eq!(refusal(&later[..5]), Some(Refusal::Malformed(1, "the record is cut short")));
    assert_eq!(refusal(&[-1, 0]), Some(Refusal::Malformed(0, "there is no such operation")));
    assert_eq!(refusal(&words(&[(Operation::Constant, &[i64::MAX])])), Some(Refusal::Halt(Halt::Overflow)));
}

/// One record of each kind, so that random operands often fit.
const OPENING: &[(Operation, &[i64])] = &[
    (Operation::Constant, &[1]),
    (Operation::Numbers, &[1, 0, 1, 1, 2, 1]),
    (Operation::Numbers, &[1, 2]),
    (Operation::List, &[-1, -2]),
];

/// Each round grows a model by the random records that it accepts, so that the later ones are reached.
#[test]
fn random_records_never_panic() {
    const NUMBERS: [i64; 10] = [0, 1, 2, 3, -1, -2, 1 << 40, i64::MAX - 1, i64::MIN + 1, i64::MIN];
    const TRIES: usize = 5000;
    let rounds = std::env::var("DML_FUZZ_ROUNDS").map_or(40, |text| text.parse().unwrap());
    let mut unreached = Operation::ALL.to_vec();
    for seed in 0..rounds {
        let mut random = Rng(seed);
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        let variables = [0, 1, IS_BOOLEAN, -2, 3, IS_DECISION, 0, 2, 0, -3, NUMBERS[below(8)].max(0), 0];
        let (mut records, mut count) = (words(OPENING), OPENING.len());
        for _ in 0..25 {
            let operation = Operation::ALL[below(Operation::ALL.len())];
            let is_literal = matches!(operation, Operation::Constant | Operation::Numbers);
            for _ in 0..TRIES {
                let (length, reach) = (below(5), [OPENING.len(), count + 1][below(2)]);
                let operands: Vec<i64> =
                    (0..length)
                        .map(|_| {
                            if is_literal {
                                NUMBERS[below(NUMBERS.len())]
                            } else {
                                below(reach + 4) as i64 - 4
                            }
                        })
                        .collect();
                let longer = [&records[..], &words(&[(operation, &operands)])].concat();
                if is_accepted(&variables, &longer) {
                    unreached.retain(|&other| other != operation);
                    records = longer;
                    count += usize::from(!matches!(operation, Operation::Require | Operation::RequireIf));
                    break;
                }
            }
        }
    }
    assert_eq!(unreached, []);
}

/// Also propagates a little, and exports the model as a learner would.
fn is_accepted(variables: &[i64], records: &[i64]) -> bool {
    let mut store = Store::default();
    let is_posted = post(&mut store, variables, records, None).is_ok();
    if is_posted && store.propagate_until(&true.into()).is_ok() {
        let _ = store.export();
    }
    is_posted
}
