//! Plain data on its way between Python's thread and the machine's.

use num_bigint::BigInt;

pub enum Data {
    Unit,
    /// Python's `None`, and DML's `NONE`.
    Nothing,
    Bool(bool),
    Int(i64),
    Big(BigInt),
    Real(f64),
    Bytes(Vec<u8>),
    List(Vec<Data>),
    Tuple(Vec<Data>),
    Record(Vec<(String, Data)>),
    Constructor(String, Option<Box<Data>>),
    /// The value of the expression at this place in [`Parcel::expressions`].
    Expression(usize),
}

/// Data for the machine, and the source of the expressions in it.
pub struct Parcel {
    pub data: Data,
    pub expressions: Vec<String>,
}

/// Converting recurses, and a value may be cyclic. The items of a list all count as one level.
const DEEPEST: usize = 256;

/// Why a value cannot cross.
pub enum Excess {
    Depth,
    Size,
}

impl Excess {
    pub fn depth_message() -> String {
        format!("the value is cyclic, or nested more than {DEEPEST} deep")
    }
}

/// What is left of the memory limit while a value is copied. Shared parts are copied each time, so a small value can
/// have a huge copy.
pub struct Budget {
    pub bytes: usize,
}

impl Budget {
    /// Pays for one part of a value, and for so many bytes of its own.
    pub fn spend(&mut self, depth: usize, bytes: usize) -> Result<(), Excess> {
        if depth > DEEPEST {
            return Err(Excess::Depth);
        }
        self.bytes = self.bytes.checked_sub(size_of::<Data>() + bytes).ok_or(Excess::Size)?;
        Ok(())
    }
}
