//! Damaged programs get a message or sound code, never a panic.

use crate::host::compile_file;
use dml_compiler::{File, is_incomplete};

const SEEDS: &[&str] = &[
    "datatype t = A | B of int * int | C of t exception E of int
     fun f ( A , x :: _ ) y = x + y | f ( B ( a , b ) , [ ] ) y = ( raise E a ) handle E n => n * b | f ( C c , l ) y = f ( c , l ) y
     val rec g = fn { a = 1 , ... } => 0 | r as { a , b } => if a < b andalso not ( a = 2 ) then g r else # a r ; print ( f , g )",
    "signature S = sig type t val x : t datatype d = D of int end functor F ( X : S ) = struct open X fun get ( D n ) = n + x end
     structure A = F ( type t = int val x = print 1 datatype d = D of int ) local infix 5 ++ fun a ++ b = A.get a in val y = op ++ end ; print ( A , y )",
    "fun sum n = let val r = ref 0 exception Stop fun loop i = if i > n then raise Stop else ( r := ! r + i ; loop ( i + 1 ) )
     and other ( 0 , k ) = loop k | other _ = while ! r < 3 do r := 4 in other ( 0 , 1 ) handle Stop => ! r end
     val x = thread sum 3 val ( ) = ( tell x > 2 orelse x = 0 ; spawn x == 1 ; prefer 1 x = 2 ) ; choice print \"a\" | sum #\"b\" | ( x , 1.5 , 0w1 )",
    "fun order ( a , b ) = if a < b then ( a , b ) else ( b , a ) fun small x = x < 3 orelse x > 9 fun twice f = f o f
     fun h l = List.foldl ( fn ( x , s ) => let val ( p , q ) = order ( x , s ) in if small p then q else twice h p end ) 0 l
     val ref z = case ( h [ 1 , 2 ] , SOME 2 ) of ( 1 , NONE ) => 1 | ( 2 , _ ) => 2 | ( 3 , _ ) => 3 | ( _ , SOME k ) => k ; print ( h , z )",
];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

/// Says whether it compiled.
fn attempt(bytes: Vec<u8>) -> bool {
    let text = String::from_utf8_lossy(&bytes).into_owned();
    let outcome = std::panic::catch_unwind(|| {
        is_incomplete(&text);
        match compile_file(File { name: "test.dml".to_owned(), bytes }) {
            Ok(compiled) => (true, compiled.warnings.render(false)),
            Err(errors) => (false, errors.render(true)),
        }
    });
    let (is_compiled, messages) = outcome.unwrap_or_else(|_| panic!("a panic on: {text}"));
    assert!(is_compiled || messages.contains("Error"), "no message for: {text}");
    is_compiled
}

/// `DML_FUZZ_ROUNDS` asks for a longer run.
fn rounds() -> usize {
    std::env::var("DML_FUZZ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap())
}

#[test]
fn programs_with_words_changed() {
    SEEDS.iter().for_each(|seed| assert!(attempt(seed.as_bytes().to_vec()), "{seed}"));
    let mut random = Random(1);
    let mut compiled = 0;
    for _ in 0..rounds() {
        let mut words: Vec<&str> = SEEDS[random.below(SEEDS.len())].split_whitespace().collect();
        for _ in 0..1 + random.below(2) {
            let (here, there) = (random.below(words.len()), random.below(words.len()));
            match random.below(4) {
                0 => drop(words.remove(here)),
                1 => words.insert(here, words[there]),
                _ => words[here] = words[there],
            }
        }
        compiled += usize::from(attempt(words.join(" ").into()));
    }
    assert!(compiled > rounds() / 50, "too few reach the code generator");
}

#[test]
fn programs_with_bytes_changed() {
    let mut random = Random(2);
    for _ in 0..rounds() / 2 {
        let mut bytes = SEEDS[random.below(SEEDS.len())].as_bytes().to_vec();
        bytes.truncate(1 + random.below(bytes.len()));
        for _ in 0..random.below(4) {
            let pieces =
                ["\"", "\\", "é", "\0", "\n", "(*", ".", "#\"", "0w", "~", "\u{2028}", "\\u00", "\t"];
            let position = random.below(bytes.len());
            bytes.splice(position..position, pieces[random.below(pieces.len())].bytes());
        }
        attempt(bytes);
    }
}
