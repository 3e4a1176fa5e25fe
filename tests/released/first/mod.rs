//! Written against commit 86ec584.

mod derives;
mod folds;
mod statistics;
mod storage;
