//! Primitives for programs that read other people's files: JSON, YAML and TOML as flat streams of
//! events, and messages drawn on the text that they are about.
#![forbid(unsafe_code)]

mod event;
mod json;
mod primitives;
mod toml;
mod yaml;

pub use primitives::PRIMITIVES;
