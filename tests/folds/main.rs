//! Folds against the iterator methods that they mirror, and their sources and windows.

#[path = "../common/mod.rs"]
mod common;

mod batch;
mod combinators;
mod live;
mod on_tokio;
mod sources;
mod stopping;
mod streams;
mod timed;
mod windows;
