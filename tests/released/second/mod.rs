//! Written against commit e7bc40f.

mod columns;
mod results;
mod text;
