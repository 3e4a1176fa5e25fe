use std::sync::Mutex;

use aggregate::fold::{self, Batch, HandleError};
use aggregate::{Edges, prelude::*};

use crate::combinators::assert_merges;
use crate::common::*;

#[test]
fn each_handle_gets_its_own_type_by_every_code_path() {
    for_all((lists(-9..10_i64), proptest::bool::ANY), |(xs, with_search)| {
        let mut batch = Batch::new();
        let all = batch.add(fold::to_vec());
        let text = batch.add(String::fold().map_input(i64::to_string));
        let signs = batch
            .add(fold::histogram(&Edges::listed(&[-9.0, 0.0, 9.0])).map(|bins| bins.counts()[0]));
        let search = with_search.then(|| batch.add(fold::position(|x| *x == 9)));
        let fetched = batch.map(|mut results| {
            let found = search.and_then(|handle| results.take(handle).unwrap());
            (
                results.take(all).unwrap(),
                results.take(text).unwrap(),
                *results.get(signs).unwrap(),
                found,
            )
        });
        let negative = xs.iter().filter(|x| **x < 0).count() as u64;
        let found = xs.iter().position(|x| *x == 9).filter(|_| with_search);
        assert_merges(
            fetched,
            &xs,
            (xs.clone(), xs.iter().map(i64::to_string).collect(), negative, found),
        );
    });
}

#[test]
fn a_handle_that_does_not_belong_is_an_error() {
    let (mut batch, mut other) = (Batch::<i64>::new(), Batch::<i64>::new());
    let (own, foreign) = (batch.add(fold::count()), other.add(fold::count()));
    let mut results = batch.run([1]);
    assert_eq!(
        results.get(foreign).unwrap_err().to_string(),
        "this handle belongs to another batch"
    );
    assert_eq!(results.get(batch.add(fold::count())), Err(HandleError::AddedLater));
    assert_eq!((results.take(own), results.take(own)), (Ok(1), Err(HandleError::Taken)));
}

#[test]
fn members_take_turns_by_the_block() {
    let turns = Mutex::new(Vec::new());
    let mut batch = Batch::new();
    for member in [0, 1] {
        let turns = &turns;
        batch.add(
            fold::new((), move |(), _: &i64| turns.lock().unwrap().push(member))
                .with_merge(|(), ()| ()),
        );
    }
    let xs: Vec<i64> = (0..1024).collect();
    let runs: [&dyn Fn(); 4] = [
        &|| drop(batch.run_slice(&xs)),
        &|| drop(batch.run(&xs)),
        &|| drop(batch.run(0..1024)),
        &|| drop((&batch).try_map_input(str::parse).run(["7"; 1024])),
    ];
    for run in runs {
        run();
        let turns = std::mem::take(&mut *turns.lock().unwrap());
        assert_eq!(turns.chunk_by(i32::eq).map(<[i32]>::len).collect::<Vec<_>>(), [512; 4]);
    }
}
