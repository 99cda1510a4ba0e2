//! What the ranks other than 0 do under `mpirun`.

use crate::{Error, Runtime};
use dml_vm::{Cluster, Config};
use std::path::PathBuf;
use std::sync::Arc;

/// Loads the program as rank 0 does, and serves its searches. Errors are for rank 0 to report.
pub fn help(cluster: &mut Cluster, files: &[PathBuf], config: Config) -> Result<(), Error> {
    let mut runtime = Runtime::with_config(config);
    if let Ok(compiled) = runtime.compile_files(files) {
        compiled.units.into_iter().for_each(|unit| runtime.machine().load(Arc::new(unit)));
        cluster.help(runtime.machine());
    }
    Ok(())
}
