//! The library is compiled on demand, so only a use of every name shows that all of it compiles.

#[test]
fn every_provided_name_can_be_used() {
    let library = dml_stdlib::Library::new();
    let mut runtime = dml::Runtime::default();
    for name in library.names() {
        let (file, text) = library.provider(&name).unwrap();
        // A functor is used by the files that apply it, and only `dml fzn` has the primitives of its solver.
        if text.contains(&format!("functor {name}")) || file == "stdlib/flatzinc/solve.dml" {
            continue;
        }
        let uses = ["structure S = #", "signature S = #", "val _ = op #"];
        let errors: Vec<_> =
            uses.iter().map_while(|usage| runtime.load("use.sml", usage.replace('#', &name)).err()).collect();
        assert!(errors.len() < uses.len(), "{name}: {errors:?}");
    }
}
