//! What an expression or a type means does not follow from how it is spelt.

use aggregate::prelude::*;

use crate::common::{assert_code_paths, code_paths};

#[test]
fn expressions_that_print_alike_keep_their_own_values() {
    macro_rules! differences {
        ($($field:ident: $x:expr, $y:expr;)*) => {
            #[derive(Aggregate)]
            #[aggregate(sample = (i64, i64, i64))]
            struct Differences { $(#[aggregate(of = $x - $y)] $field: Sum),* }
        };
    }
    differences! {
        left: sample.0 - sample.1, sample.2;
        right: sample.0, sample.1 - sample.2;
    }
    for (path, built) in code_paths::<Differences, _>(&[(10, 3, 1); 100]) {
        assert_eq!((built.left, built.right), (Sum(600), Sum(800)), "by {path}");
    }
}

#[test]
fn the_same_tokens_can_give_different_values() {
    #[derive(Aggregate)]
    #[aggregate(sample = u32)]
    struct Twins {
        #[aggregate(of = line!())]
        line: Max<u32>,
        #[aggregate(of = line!())]
        later_line: Max<u32>,
        #[aggregate(of = 1 << *sample)]
        wide: Max<i64>,
        #[aggregate(of = 1 << *sample)]
        narrow: Mean,
    }
    let defined = Twins::from_sample(&31);
    for (path, built) in code_paths::<Twins, _>(&[31; 100]) {
        assert_eq!(built.later_line.0 - built.line.0, 2, "by {path}");
        assert_eq!((built.wide, built.narrow.value()), (Max(1 << 31), defined.narrow.value()));
    }
}

#[test]
fn a_type_is_not_known_by_its_name() {
    type Option<T> = Sum<T>;
    type Frequencies<T> = Max<T>;

    #[derive(Aggregate)]
    #[aggregate(sample = f64, output = Finished, output_derive(Debug))]
    struct Renamed(Option<f64>, Frequencies<f64>);

    assert_code_paths::<Renamed, _>(&[1.0, 2.0], Finished(3.0, 2.0));
}

const LEAST: usize = 2;

#[test]
#[allow(unused_qualifications)]
fn an_expression_may_start_as_a_mistake_does() {
    #[derive(Aggregate)]
    #[aggregate(sample = str)]
    struct Words(
        #[aggregate(when = "to" == sample)] Count,
        #[aggregate(when = self::LEAST < sample.len())] Count,
    );
    let words: Words = "to be or not to".split(' ').aggregate();
    assert_eq!((words.0, words.1), (Count(2), Count(1)));
}

#[test]
fn lints_that_the_struct_silences_stay_silent() {
    #[deprecated]
    #[derive(Aggregate)]
    #[aggregate(sample = i64, ops, output = OldSummary)]
    struct Old {
        total: Sum,
    }

    #[derive(Aggregate)]
    #[allow(non_snake_case)]
    #[aggregate(sample = i64, output = LoudSummary)]
    struct Loud {
        TOTAL: Sum,
    }

    #[derive(Aggregate)]
    #[aggregate(sample = i64, output = FieldsSummary)]
    struct Fields {
        #[deprecated]
        old: Sum,
    }

    #[allow(deprecated)]
    let (old, loud, fields) = <(Old, Loud, Fields)>::from_samples(&[1, 2]).finish();
    assert_eq!([old.total, loud.TOTAL, fields.old], [3; 3]);
}
