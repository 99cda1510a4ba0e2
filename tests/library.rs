//! The library is compiled on demand, so only a use of every name shows that all of it compiles.

#[test]
fn every_provided_name_can_be_used() {
    let library = dml_stdlib::Library::new();
    let mut runtime = dml::Runtime::default();
    for name in library.names() {
        let (_, text) = library.provider(&name).unwrap();
        // A functor is used by the files that apply it, and only `dml fzn` has the primitives of its solver.
        if text.contains(&format!("functor {name}")) || text.contains("_primitive \"FlatZinc.") {
            continue;
        }
        let uses = ["structure S = #", "signature S = #", "val _ = op #"];
        let errors: Vec<_> =
            uses.iter().map_while(|usage| runtime.load("use.sml", usage.replace('#', &name)).err()).collect();
        assert!(errors.len() < uses.len(), "{name}: {errors:?}");
    }
}

/// The engines stand on operations that users can call, so a copy of one is a program like any other.
#[test]
fn a_copy_of_each_engine_works_as_the_users_own() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib/dml/search");
    let mut runtime = dml::Runtime::default();
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    // These name the others, which are then the copies.
    files.sort_by_key(|file| file.ends_with("engine.dml"));
    for file in files.iter().filter(|file| !file.ends_with("walk.dml") && !file.ends_with("backtrack.dml")) {
        runtime.load_file(file).unwrap();
    }
    for file in &files {
        assert!(!std::fs::read_to_string(file).unwrap().contains("_primitive"), "{}", file.display());
    }
    let engines = "[Engine.depthFirst, Engine.breadthFirst, Engine.limitedDiscrepancy, Engine.parallel,
                    Engine.nogoodRestarts (Engine.luby 1), Engine.strongest (fn xs => xs)]";
    let counts = format!("map (fn engine => Engine.count engine (fn () => FD.list (3, 1, 3))) {engines}");
    assert_eq!(runtime.eval::<Vec<u32>>(&counts).unwrap(), [27; 6]);
}
