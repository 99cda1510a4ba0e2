//! What the names in a file stand for.

use crate::model::Operand;
use rustc_hash::FxHashMap;

/// MiniZinc names nearly everything `X_INTRODUCED_n_`, and those go in an array by number.
pub(crate) struct Names<'a> {
    numbered: Vec<Option<Operand>>,
    /// Greater numbers are not worth the array's room.
    number_limit: usize,
    others: FxHashMap<&'a str, Operand>,
}

impl<'a> Names<'a> {
    pub fn for_source(source: &[u8]) -> Names<'a> {
        Names { numbered: Vec::new(), number_limit: source.len() / 8, others: FxHashMap::default() }
    }

    #[inline]
    fn number(&self, name: &str) -> Option<usize> {
        let digits = name.as_bytes().strip_prefix(b"X_INTRODUCED_")?.strip_suffix(b"_")?;
        if !matches!(digits, [_] | [b'1'..=b'9', ..]) || digits.len() > 9 {
            return None;
        }
        let add =
            |number, digit: &u8| digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'));
        digits.iter().try_fold(0, add).filter(|&number| number < self.number_limit)
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<Operand> {
        match self.number(name) {
            Some(number) => *self.numbered.get(number)?,
            None => self.others.get(name).copied(),
        }
    }

    #[inline]
    pub fn require(&self, name: &str) -> Result<Operand, String> {
        self.get(name).ok_or_else(|| format!("`{name}` is not declared"))
    }

    pub fn declare(&mut self, name: &'a str, operand: Operand) -> Result<(), String> {
        let earlier = match self.number(name) {
            Some(number) => {
                self.numbered.resize(self.numbered.len().max(number + 1), None);
                self.numbered[number].replace(operand)
            }
            None => self.others.insert(name, operand),
        };
        earlier.map_or(Ok(()), |_| Err(format!("`{name}` is declared twice")))
    }
}
