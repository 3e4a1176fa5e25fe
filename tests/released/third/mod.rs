//! Written against commit a1cd002.

mod columns;
mod derives;
mod results;
mod rows;
