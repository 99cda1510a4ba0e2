//! Global constraints.

use crate::primitive::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[];
