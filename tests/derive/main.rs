//! The derives, in a crate as strict as a user's can be.
#![deny(warnings, unused, clippy::pedantic, clippy::nursery, unused_qualifications)]
#![forbid(unsafe_code, unused_parens, unused_variables)]

#[allow(clippy::pedantic, clippy::nursery)]
#[path = "../common/mod.rs"]
mod common;

mod attributes;
mod conversions;
mod generics;
mod hygiene;
mod keys;
mod look_alikes;
mod params;
mod patterns;
#[allow(clippy::pedantic, clippy::nursery)]
mod plain;
mod tables;
