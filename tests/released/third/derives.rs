use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

// Both globs, and a trait whose name a later release might give to a derive.
use aggregate::{Addend, prelude::*};
use aggregate::{Window, laws, live::TimeWindow};
use rayon::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Cents(i64);
impl Addend for Cents {
    fn zero() -> Self { Cents(0) }
    fn try_add_assign(&mut self, other: &Self) -> bool { self.0.checked_add(other.0).map(|total| self.0 = total).is_some() }
}

// An addend that is a container, and is not `Clone`.
struct Pair([u8; 2]);
impl Addend for Pair {
    fn zero() -> Self { Pair([0; 2]) }
    fn try_add_assign(&mut self, other: &Self) -> bool { self.0[0] += other.0[0]; self.0[1] += other.0[1]; true }
}

struct Visit { user: String, late: bool, wait: Option<u32>, sum: u8, max: u8 }

#[derive(Debug, Clone, PartialEq, Aggregate)]
#[aggregate(sample = Visit, ops, output = Figures, output_derive(Debug, PartialEq))]
#[aggregate(computed(share: f64 = self.users.len() as f64 / self.all.0 as f64, waited: Option<u32> = Some(self.wait.0)))]
#[aggregate(computed(half: u64 = { if self.all.0 > 99 { 0 } else { (|| Some(self.all.0.checked_div(2)?))().unwrap() } }))]
struct Visits {
    // These count every sample, and the one with `?` those that have a value.
    #[aggregate(of = sample.late)]
    all: Count,
    #[aggregate(of = sample.wait)]
    also_all: Count,
    #[aggregate(of = sample.wait?)]
    known: Count,
    #[aggregate(of = sample.user)]
    users: ExactDistinct<String>,
    #[aggregate(of = sample.wait?)]
    wait: Sum<u32>,
    #[aggregate(of = (sample.user.clone(), sample.sum + sample.max))]
    pairs: BTreeMap<String, Sum>,
}

// With bare `ops`, the other operators are the program's own.
impl std::ops::AddAssign<&Visits> for Visits { fn add_assign(&mut self, other: &Visits) { *self += other.clone() } }
impl std::ops::Add<&Visits> for Visits { type Output = Visits; fn add(self, other: &Visits) -> Visits { self + other.clone() } }
impl std::iter::Sum for Visits { fn sum<I: Iterator<Item = Visits>>(parts: I) -> Visits { concat(parts) } }
impl Visits {
    fn merge(&mut self, other: &Visits) { *self += other }
    fn combine_ref(&self) -> u8 { 1 }
}

#[test]
fn computed_fields_and_operators() {
    let visit = |user: &str, late, wait| Visit { user: user.into(), late, wait, sum: 1, max: 2 };
    let one = Visits::from_samples(&[visit("a", true, Some(3)), visit("a", false, None)]);
    let mut all: Visits = [one.clone(), Visits::empty()].into_iter().sum();
    all.merge(&(one.clone() + &one));
    assert_eq!((all.combine_ref(), all.users.iter().count(), all.users.is_empty()), (1, 1, false));
    let pairs = BTreeMap::from([("a".to_owned(), 18)]);
    assert_eq!(all.finish(), Figures { all: 6, also_all: 6, known: 3, users: 1, wait: 9, pairs, share: 1.0 / 6.0, waited: Some(9), half: 3 });
}

#[test]
fn addends_and_inference() {
    assert_eq!(Sum::from_samples(&[Cents(2), Cents(3)]), Sum(Cents(5)));
    assert_eq!(Sum(Pair([1, 2])).combine(Sum(Pair([3, 4]))).0.0, [4, 6]);
    laws::check::<Sum<Cents>, Cents>(&[Cents(1), Cents(2)]).unwrap();
    laws::check_with(&[0.1, 0.2, 0.3], |a: &Sum<f64>, b: &Sum<f64>| (a.0 - b.0).abs() < 1e-12).unwrap();
    let broken = laws::check::<Sum<f64>, f64>(&[0.1, 0.2, 0.3]).unwrap_err();
    assert!(broken.law() == laws::Law::Associativity && broken.to_string().starts_with("broken law"));

    assert_eq!(Mean::from_samples(&[1, 2]).value(), Some(1.5));
    assert_eq!([1.0, 3.0].iter().aggregate::<Variance>().mean(), Some(2.0));
    assert_eq!((1..=3).aggregate::<Moments>().finish().variance.count, 3);
    assert_eq!(MeanOf::<Duration>::from_samples(&[Duration::from_secs(2)]).value(), Some(Duration::from_secs(2)));
    fn mean_of<T: Copy>(values: &[T]) -> Option<f64> where Mean: Aggregate<T> { Mean::from_samples(values).value() }
    assert_eq!((mean_of(&[true, false]), mean_of(&[4_u8])), (Some(0.5), Some(4.0)));

    let mut by_pairs = HashMap::<String, Sum>::from_samples(&[("a", 1), ("a", 2)]);
    by_pairs.push(&("b", 5));
    assert_eq!(by_pairs["a"], Sum(3));
    assert_eq!([('a', 1), ('a', 2)].iter().aggregate::<BTreeMap<char, Sum>>()[&'a'], Sum(3));
    let halves: Mapped<bool, Sum> = (1..=4).into_par_iter().aggregate_by(|n| n % 2 == 0);
    assert_eq!(halves.map_values(|sum| sum.0 * 2)[&true], 12);
    assert_eq!(Frequencies::<char>::from_samples(&['a', 'b', 'a']).largest(1), [(&'a', 2)]);
}

#[test]
fn windows_are_plain_values() {
    fn shared<T: Send + Sync + Clone + std::fmt::Debug + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe>(value: &T) -> T { value.clone() }
    fn shorter<'a>(window: TimeWindow<Vec<&'static str>>) -> TimeWindow<Vec<&'a str>> { window }
    let mut recent = Window::<Vec<u8>>::new(2);
    (1..=3).for_each(|n: u8| recent.push(&n));
    assert_eq!((shared(&recent).value(), recent.len()), (vec![2, 3], 2));

    let mut minute = TimeWindow::<Vec<&str>>::new(60, 1);
    minute.push(100, &"a");
    minute.push(99, &"b");
    assert_eq!(shared(&minute), minute);
    assert_eq!(shorter(minute).value(100), ["b", "a"]);
}
