use aggregate::prelude::*;

pub struct Row {
    pub sample: Option<i64>,
}

const ROWS: [Row; 3] = [Row { sample: Some(2) }, Row { sample: None }, Row { sample: Some(3) }];

#[test]
fn awkward_field_names() {
    #[derive(Aggregate)]
    #[aggregate(sample = Row, ops, output = Done)]
    struct Names {
        r#type: Count,
        #[aggregate(of = sample.sample?)]
        sample: Sum,
        other: Count,
        later: Count,
    }

    let done = (Names::from_samples(&ROWS) + Names::from_sample(&ROWS[0])).finish();
    assert_eq!((done.r#type, done.sample, done.other, done.later), (4, 7, 4, 4));
}

#[test]
fn inside_macro_rules() {
    macro_rules! declare {
        ($name:ident, $type:ty, $of:expr, $each:expr) => {
            #[derive(Aggregate)]
            #[aggregate(sample = Row)]
            struct $name {
                #[aggregate(when = sample.sample.is_some(), of = $of * 10)]
                mixed: $type,
                #[aggregate(each = $each, when = item > 0)]
                items: $type,
            }
        };
    }
    declare!(Declared, Sum, sample.sample? + 1, sample.sample);

    let declared = Declared::from_samples(&ROWS);
    assert_eq!((declared.mixed, declared.items), (Sum(70), Sum(5)));
}

#[allow(dead_code, non_camel_case_types, non_upper_case_globals)]
mod hostile {
    #![no_implicit_prelude]

    mod core {}
    mod std {}
    struct Option;
    struct Some;
    struct None;
    struct Result;
    struct Default;
    struct Sized;
    struct Fn;
    struct usize;
    const value: u8 = 0;
    const later: u8 = 0;

    #[derive(::aggregate::Aggregate)]
    #[aggregate(sample = super::Row, ops, output = Done)]
    pub struct Stats {
        #[aggregate(each = 0..2, by = item, of = sample.sample?)]
        pub totals: ::aggregate::Mapped<i32, ::aggregate::Sum>,
        #[aggregate(when = sample.sample? > 2)]
        pub count: ::aggregate::Count,
    }
}

#[test]
fn with_the_usual_names_taken() {
    let done = hostile::Stats::from_samples(&ROWS).finish();
    assert_eq!((done.totals[&1], done.count), (5, 1));
}

mod facade {
    pub use aggregate as inner;
}

#[test]
fn through_a_re_export() {
    #[derive(facade::inner::Aggregate)]
    #[aggregate(crate = facade::inner, sample = Row)]
    struct ByPath(Count);
    #[derive(Aggregate)]
    #[aggregate(crate = "facade::inner", sample = Row)]
    struct ByString(Count);

    assert_eq!(
        (ByPath::from_samples(&ROWS).0, ByString::from_samples(&ROWS).0),
        (Count(3), Count(3))
    );
}

/// Under `unused_qualifications`, a path to the library could be shortened by these imports.
mod through_a_facade {
    use super::facade::inner::*;

    #[derive(Addend, Clone, DistinctKey)]
    #[aggregate(crate = crate::hygiene::facade::inner)]
    struct Cents(u8);

    #[derive(Aggregate)]
    #[aggregate(crate = crate::hygiene::facade::inner, sample = u8, ops(by_ref, iter_sum), output = Done)]
    struct Stats {
        count: Count,
        #[aggregate(by = *sample, of = Cents(*sample))]
        cents: Mapped<u8, Sum<Cents>>,
        #[aggregate(or, of = *sample > 1)]
        any: bool,
        #[aggregate(max)]
        top: Option<u8>,
    }

    #[test]
    fn a_path_that_is_also_imported() {
        let done = concat([Stats::from_samples(&[2, 2])]).finish();
        assert_eq!((done.count, done.cents[&2].0, done.any, done.top), (2, 4, true, Some(2)));
    }
}
