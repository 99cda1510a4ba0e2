//! The DML machine.
