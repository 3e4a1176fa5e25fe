//! Folds against the iterator methods that they mirror, and their sources and windows.

#[path = "../common/mod.rs"]
mod common;

mod batch;
mod combinators;
mod on_tokio;
mod sources;
mod stopping;
mod streams;
mod windows;
