//! The bytes of packets, checkpoints and messages between processes. Numbers take seven bits a byte.

use crate::Bytes;

pub trait Wire: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// `None` if the input is malformed.
    fn read(input: &mut &[u8]) -> Option<Self>;

    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.write(&mut out);
        out
    }

    fn from_bytes(mut input: &[u8]) -> Option<Self> {
        Self::read(&mut input).filter(|_| input.is_empty())
    }
}

impl Wire for u64 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *input.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

impl Wire for i64 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        ((self << 1 ^ self >> 63) as u64).write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Option<i64> {
        u64::read(input).map(|folded| (folded >> 1) as i64 ^ -((folded & 1) as i64))
    }
}

impl Wire for usize {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        (*self as u64).write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Option<usize> {
        u64::read(input)?.try_into().ok()
    }
}

impl Wire for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn read(input: &mut &[u8]) -> Option<bool> {
        input.split_off_first().filter(|&&byte| byte < 2).map(|&byte| byte == 1)
    }
}

pub fn write_slice(bytes: &[u8], out: &mut Vec<u8>) {
    bytes.len().write(out);
    out.extend_from_slice(bytes);
}

pub fn read_slice<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::read(input)?;
    input.split_off(..len)
}

impl Wire for Bytes {
    fn write(&self, out: &mut Vec<u8>) {
        write_slice(self, out);
    }

    fn read(input: &mut &[u8]) -> Option<Bytes> {
        read_slice(input).map(Bytes::from)
    }
}

impl Wire for String {
    fn write(&self, out: &mut Vec<u8>) {
        write_slice(self.as_bytes(), out);
    }

    fn read(input: &mut &[u8]) -> Option<String> {
        String::from_utf8(read_slice(input)?.to_vec()).ok()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|content| content.write(out));
    }

    fn read(input: &mut &[u8]) -> Option<Option<T>> {
        if bool::read(input)? { T::read(input).map(Some) } else { Some(None) }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(input: &mut &[u8]) -> Option<Vec<T>> {
        (0..usize::read(input)?).map(|_| T::read(input)).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut &[u8]) -> Option<(A, B)> {
        Some((A::read(input)?, B::read(input)?))
    }
}

/// Implements [`Wire`] for a struct, as these fields in this order.
macro_rules! wire_struct {
    ($name:ident { $($field:ident),* }) => {
        impl $crate::wire::Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            fn read(input: &mut &[u8]) -> Option<$name> {
                Some($name { $($field: $crate::wire::Wire::read(input)?),* })
            }
        }
    };
}
pub(crate) use wire_struct;

/// FNV-1a over the parts and their lengths: the same on every machine and in every release.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let bytes =
        parts.into_iter().flat_map(|part| part.iter().copied().chain((part.len() as u64).to_le_bytes()));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}
