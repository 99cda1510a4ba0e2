//! Any text gets a message, or a model that can be posted.
#![no_main]

use dml_fd::Store;
use dml_flatzinc::{Model, Plan};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut store = Store::default();
    if Model::read(bytes).is_ok_and(|model| model.post(&mut store, Plan::default()).is_ok()) {
        // With the flag set it does a bounded amount of work.
        let _ = store.propagate_until(&true.into());
    }
});
