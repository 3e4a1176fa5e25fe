use aggregate::{fold, prelude::*};

fn main() {
    fold::sum().take(2).par_run(&[3_i64, 9, 4]);
}
