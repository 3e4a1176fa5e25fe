//! Programs written against each release. They must keep compiling and passing as they are: never
//! edit one, and add a folder for each release. `.ci/frozen` holds their checksums.
#![allow(warnings, clippy::all)]

#[rustfmt::skip]
#[path = "third/mod.rs"]
mod third;
