//! Each layer of the machine is a struct that holds its own state and the layer below it. So a method can
//! reach everything below its layer, and the compiler keeps it from all that is above.
//!
//! The structs are `pub` only because `Deref` asks for that. None of their fields or methods is.

/// Lets a layer use the fields and methods of the one in `$field` as its own. That costs nothing: the layers
/// lie inside each other, so each step is a constant offset.
macro_rules! rests_on {
    ($upper:ty, $field:ident: $lower:ty) => {
        impl std::ops::Deref for $upper {
            type Target = $lower;

            #[inline(always)]
            fn deref(&self) -> &$lower {
                &self.$field
            }
        }

        impl std::ops::DerefMut for $upper {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut $lower {
                &mut self.$field
            }
        }
    };
}
pub(crate) use rests_on;
