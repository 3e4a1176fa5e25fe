use aggregate::prelude::*;

#[derive(Addend)]
struct Size {
    files: u64,
    bytes: u64,
}

fn main() {
    let _ = Sum::<Size>::empty();
}
