use aggregate::prelude::*;

#[derive(Addend)]
struct Name(String);

fn main() {
    let _ = Sum::<Name>::empty();
}
