use aggregate::prelude::*;

fn main() {
    let partials: [Result<Mean, ()>; 0] = [];
    let _: Result<Mean, ()> = partials.into_iter().try_aggregate();
}
