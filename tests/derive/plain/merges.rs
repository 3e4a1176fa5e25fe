//! Each operation, through each container, against a merge written by hand and against the laws.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use aggregate::{laws, prelude::*};
use proptest::collection::{btree_map, btree_set, hash_map, vec};
use proptest::prelude::*;
use proptest::{array, option};

use crate::common::for_all;

fn either<T: Clone>(a: &Option<T>, b: &Option<T>, both: impl Fn(&T, &T) -> T) -> Option<T> {
    match (a, b) {
        (Some(a), Some(b)) => Some(both(a, b)),
        _ => a.clone().or(b.clone()),
    }
}

fn by_place<T: Clone>(a: &[T], b: &[T], both: impl Fn(&T, &T) -> T) -> Vec<T> {
    let at = |place| either(&a.get(place).cloned(), &b.get(place).cloned(), &both);
    (0..).map_while(at).collect()
}

fn by_key<'a, M, V: Clone + 'a>(a: &'a M, b: &'a M, both: impl Fn(&V, &V) -> V) -> M
where
    M: FromIterator<(u8, V)>,
    &'a M: IntoIterator<Item = (&'a u8, &'a V)>,
{
    let get = |map: &'a M, key| map.into_iter().find(|entry| *entry.0 == key).map(|e| e.1.clone());
    (0..4).filter_map(|key| Some((key, either(&get(a, key), &get(b, key), &both)?))).collect()
}

/// Holds `$name`'s operators and laws to the function `$by_hand`.
macro_rules! assert_merges {
    ($name:ident, $values:expr, $by_hand:expr) => {
        for_all(vec($values, 0..5), |values: Vec<$name>| {
            let expected = values.iter().cloned().reduce(|a, b| $by_hand(&a, &b));
            let expected = expected.unwrap_or_else($name::empty);
            assert_eq!(concat(values.clone()), expected);
            assert_eq!(values.iter().fold($name::empty(), |all, part| all + part), expected);
            assert_eq!(values.iter().sum::<$name>(), expected);
            assert_eq!(values.iter().cloned().sum::<$name>(), expected);
            laws::check_merge(&values).unwrap();
        });
    };
}

macro_rules! through_containers {
    ($($test:ident: $operation:ident on $type:ty, $value:expr, $empty:expr, $both:expr;)*) => {$(
        #[test]
        fn $test() {
            type Hidden = HashMap<u8, Option<($type, $type)>>;

            #[derive(Debug, Clone, PartialEq, Semigroup, Monoid)]
            #[aggregate($operation, ops(by_ref, iter_sum))]
            struct All {
                bare: $type,
                optional: Option<$type>,
                pair: ($type, Option<$type>),
                array: [$type; 3],
                ordered: BTreeMap<u8, $type>,
                hashed: HashMap<u8, $type>,
                hidden: Hidden,
                #[aggregate($operation)]
                list: Vec<$type>,
                #[aggregate($operation)]
                deep: Option<BTreeMap<u8, (Vec<Option<$type>>, [$type; 1])>>,
            }

            let value = || $value;
            let maybe = || option::of(value());
            let hidden = hash_map(0..4_u8, option::of((value(), value())), 0..3);
            let deep = option::of(btree_map(0..4_u8, (vec(maybe(), 0..3), [value()]), 0..3));
            let maps = (btree_map(0..4_u8, value(), 0..3), hash_map(0..4_u8, value(), 0..3));
            let small = (value(), maybe(), (value(), maybe()), array::uniform3(value()));
            let values = (small, maps, hidden, vec(value(), 0..4), deep).prop_map(
                |((bare, optional, pair, array), (ordered, hashed), hidden, list, deep)| {
                    All { bare, optional, pair, array, ordered, hashed, hidden, list, deep }
                },
            );
            let both: fn($type, $type) -> $type = $both;
            let one = |a: &$type, b: &$type| both(*a, *b);
            let maybe = |a: &Option<$type>, b: &Option<$type>| either(a, b, one);
            assert_merges!(All, values, |a: &All, b: &All| All {
                bare: one(&a.bare, &b.bare),
                optional: maybe(&a.optional, &b.optional),
                pair: (one(&a.pair.0, &b.pair.0), maybe(&a.pair.1, &b.pair.1)),
                array: [0, 1, 2].map(|place| one(&a.array[place], &b.array[place])),
                ordered: by_key(&a.ordered, &b.ordered, one),
                hashed: by_key(&a.hashed, &b.hashed, one),
                hidden: by_key(&a.hidden, &b.hidden, |a, b| {
                    either(a, b, |a, b| (one(&a.0, &b.0), one(&a.1, &b.1)))
                }),
                list: by_place(&a.list, &b.list, one),
                deep: either(&a.deep, &b.deep, |a, b| {
                    by_key(a, b, |a, b| (by_place(&a.0, &b.0, maybe), [one(&a.1[0], &b.1[0])]))
                }),
            });
            let empty = All::empty();
            assert_eq!((empty.bare, empty.pair, empty.array), ($empty, ($empty, None), [$empty; 3]));
        }
    )*};
}

#[derive(Debug, Clone, Copy, PartialEq, Addend)]
struct Money(i64);

through_containers! {
    sum_of_integers: sum on i32, -99..99, 0, |a, b| a + b;
    sum_of_durations: sum on Duration, (0..2000_u64).prop_map(Duration::from_millis), Duration::ZERO, |a, b| a + b;
    sum_of_a_newtype: sum on Money, (-99..99_i64).prop_map(Money), Money(0), |a, b| Money(a.0 + b.0);
    saturating_sum: saturating_sum on u8, any::<u8>(), 0, u8::saturating_add;
    saturating_time: saturating_sum on Duration, any::<u64>().prop_map(Duration::from_secs), Duration::ZERO, Duration::saturating_add;
    max: max on i8, -5..5_i8, i8::MIN, i8::max;
    min: min on f64, -5.0..5.0, f64::INFINITY, f64::min;
    or: or on bool, any::<bool>(), false, |a, b| a || b;
    and: and on bool, any::<bool>(), true, |a, b| a && b;
}

type Label = Option<char>;

#[derive(Debug, Clone, PartialEq, Semigroup, Monoid)]
#[aggregate(merge, ops(by_ref, iter_sum))]
struct Others {
    #[aggregate(first)]
    first: Option<char>,
    #[aggregate(last)]
    last: Label,
    #[aggregate(first, empty = String::new())]
    name: String,
    #[aggregate(last, empty = -1)]
    code: i8,
    log: Vec<u8>,
    seen: BTreeSet<u8>,
    #[aggregate(with = std::ops::BitOrAssign::bitor_assign)]
    flags: u8,
    #[aggregate(with = Self::narrow, empty = u8::MAX)]
    mask: u8,
    #[aggregate(with_ref = String::push_str)]
    text: String,
}

impl Others {
    fn narrow(mask: &mut u8, later: u8) {
        *mask &= later;
    }
}

#[test]
fn the_operations_on_whole_fields() {
    let letter = || option::of(proptest::char::range('a', 'z'));
    let text = || letter().prop_map(String::from_iter);
    let ends = (letter(), letter(), text(), -1..2_i8);
    let rest = (vec(0..9_u8, 0..3), btree_set(0..9_u8, 0..3), any::<[u8; 2]>(), text());
    let values =
        (ends, rest).prop_map(|((first, last, name, code), (log, seen, [flags, mask], text))| {
            Others { first, last, name, code, log, seen, flags, mask, text }
        });
    assert_merges!(Others, values, |a: &Others, b: &Others| Others {
        first: a.first.or(b.first),
        last: b.last.or(a.last),
        name: if a.name.is_empty() { b.name.clone() } else { a.name.clone() },
        code: if b.code == -1 { a.code } else { b.code },
        log: [&a.log[..], &b.log].concat(),
        seen: &a.seen | &b.seen,
        flags: a.flags | b.flags,
        mask: a.mask & b.mask,
        text: format!("{}{}", a.text, b.text),
    });
}

#[test]
fn nan_spreads_and_may_be_the_empty_value_and_a_tie_keeps_the_earlier() {
    #[derive(Debug, Clone, Semigroup, Monoid)]
    #[aggregate(ops(by_ref))]
    struct Floats(
        #[aggregate(max)] f64,
        #[aggregate(min)] Option<f64>,
        #[aggregate(first, empty = f64::NAN)] f64,
    );
    for (a, b, expected) in [
        (1.0, f64::NAN, "Floats(NaN, Some(NaN), 1.0)"),
        (f64::NAN, 1.0, "Floats(NaN, Some(NaN), 1.0)"),
        (-0.0, 0.0, "Floats(-0.0, Some(-0.0), -0.0)"),
    ] {
        let [a, b] = [a, b].map(|x| Floats(x, Some(x), x));
        assert_eq!(format!("{:?}", a.clone() + &b), expected);
        assert_eq!(format!("{:?}", a.clone() + b.clone()), expected);
        laws::check_merge(&[a, b]).unwrap();
    }
}
