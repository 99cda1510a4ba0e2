//! A host that reads the library's source from the repository, and so needs no machine.
//! The tests of all three tools share it.
#![allow(dead_code, reason = "each test file uses a part")]

use dml_compiler::{File, Host, provided_names};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub struct Disk;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

/// The DML and SML files under a folder of the repository, in order.
pub fn sources(folder: &str) -> Vec<File> {
    let (mut folders, mut files) = (vec![repository().join(folder)], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|it| it == "dml" || it == "sml") {
                files.push(File { name: path.display().to_string(), bytes: fs::read(path).unwrap() });
            }
        }
    }
    files.sort_by(|one, other| one.name.cmp(&other.name));
    files
}

static LIBRARY: LazyLock<BTreeMap<String, File>> = LazyLock::new(|| {
    let mut index = BTreeMap::new();
    for mut file in sources("stdlib/dml") {
        file.name = format!("stdlib{}", file.name.rsplit_once("stdlib/dml").unwrap().1);
        for name in provided_names(std::str::from_utf8(&file.bytes).unwrap()) {
            index.insert(name.to_owned(), file.clone());
        }
    }
    index
});

impl Host for Disk {
    fn used_file(&mut self, from: &str, path: &str) -> Result<File, String> {
        let path = Path::new(from).with_file_name(path);
        let bytes = fs::read(&path).map_err(|error| error.to_string())?;
        Ok(File { name: path.display().to_string(), bytes })
    }

    fn library_file(&mut self, name: &str) -> Option<File> {
        LIBRARY.get(name).cloned()
    }

    fn library_names(&mut self) -> Vec<String> {
        LIBRARY.keys().cloned().collect()
    }

    fn primitive_arity(&mut self, _: &str) -> Option<usize> {
        Some(1)
    }
}

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// Drops, repeats or replaces a few of the words.
    pub fn damage(&mut self, text: &str) -> String {
        let mut words: Vec<&str> = text.split(' ').collect();
        for _ in 0..1 + self.below(3) {
            let (here, there) = (self.below(words.len()), self.below(words.len()));
            match self.below(4) {
                0 => drop(words.remove(here)),
                1 => words.insert(here, words[there]),
                _ => words[here] = words[there],
            }
        }
        words.join(" ")
    }
}

/// `DML_FUZZ_ROUNDS` asks for a longer run.
pub fn rounds(usual: usize) -> usize {
    std::env::var("DML_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

/// Well-typed programs that have every form of the language between them, with a space around each token.
pub const SEEDS: &[&str] = &[
    "datatype 'a t = A | B of int * 'a | C of 'a u withtype 'a u = { next : 'a t } exception E of int and F = Div \n\
     fun f ( A , x :: _ ) y = x + y | f ( B ( a , b ) , [ ] ) y = ( raise E a ) handle E n => n * b | f ( C { next } , l ) y = f ( next , l ) y \n\
     val rec g = fn { a = 1 , ... } => 0 | r as { a , b : int } => if a < b andalso not ( a = 2 ) orelse false then g r else # a r ; print \"é\"",
    "signature S = sig type t eqtype ( 'a , 'b ) p val x : t datatype d = D of int structure U : sig type t end sharing type t = U.t exception X end \n\
     functor F ( X : S where type t = int ) :> sig include ORD_KEY val get : X.d -> int end = struct open X type ord_key = t \n\
     val compare = Int.compare fun get ( D n ) = n + x end \n\
     structure A = F ( type t = int type ( 'a , 'b ) p = 'a list val x = 1 datatype d = D of int structure U = let in struct type t = t end end exception X ) \n\
     local infixr 5 ++ fun a ++ b = a ^ b in val y = op ++ end abstype q = Q with fun 'a same ( z : 'a ) : 'a = z end datatype o' = datatype option",
    "fun sum n = let val r = ref 0 fun loop i = if i > n then ( ) else if i = 3 then loop 4 else ( r := ! r + i ; loop ( i + 1 ) ) \n\
     and other 0 = loop 1 | other _ = while ! r < 3 do r := 4 in other 0 ; ! r end \n\
     val x = thread sum 3 val p = lvar ( ) val ( ) = ( tell x > 2 orelse x = 0 ; spawn x == 1 ; tellfeature # a ( p , 0w1 ) ) \n\
     val n = case ( p.a , #\"b\" , ~1.5 ) of ( 0w0 , _ , _ ) => 1 + choice 2 | 3 | _ => ~ 1 val m : _ = List",
];
