use aggregate::*;

#[derive(Clone)]
struct Cents(i64);
impl Addend for Cents {
    fn zero() -> Self { Cents(0) }
    fn try_add_assign(&mut self, other: &Self) -> bool { self.0 += other.0; true }
}

struct UserId(u32);
impl DistinctKey for UserId {
    fn write_bytes(&self, write: &mut impl FnMut(&[u8])) { self.0.write_bytes(write) }
}

struct Latency;
impl FixedEdges for Latency { const EDGES: Edges = Edges::listed(&[0.0, 2.0, 9.0]); }

#[test]
fn every_aggregator_infers_its_samples() {
    let numbers = [1, 2, 6];
    assert_eq!(Mean::from_samples(&numbers).value(), Some(3.0));
    assert_eq!([1.0, 3.0].iter().aggregate::<Mean>().value(), Some(2.0));
    let VarianceSummary { count, sample_variance, .. } = Variance::from_samples(&numbers).finish();
    assert_eq!((count, sample_variance), (3, Some(7.0)));
    assert_eq!(Moments::from_samples(&[0, 1, 0, 1]).population_kurtosis(), Some(-2.0));
    assert_eq!(Covariance::from_samples(&[(0, 1.0), (1, 3.0)]).slope(), Some(2.0));
    assert_eq!(WeightedMean::from_samples(&[(10.0, 3), (2.0, 1)]).value(), Some(8.0));
    assert_eq!(ExactSum::from_samples(&[1e100, 1.0, -1e100]).value(), 1.0);
    assert_eq!(<(Sum, Product, Min<i32>)>::from_samples(&numbers).finish(), (9, 12, 1));
    assert_eq!(<(Any, All)>::from_samples(&[true, false]).finish(), (true, false));
    assert_eq!(<(TopK<i32, 2>, BottomK<i32, 1>)>::from_samples(&numbers).finish(), (vec![6, 2], vec![1]));
    assert_eq!(Nullable::<(First<i32>, Last<i32>)>::from_samples(&numbers).finish(), Some((1, 6)));
    assert_eq!(Option::<(MaxBy<i32, char>, MinBy<i32, char>)>::from_samples(&[(1, 'a'), (2, 'b')]).finish(), Some(((2, 'b'), (1, 'a'))));
    assert_eq!(Frequencies::<String>::from_samples(&["a", "b", "b"]).finish()[0], ("b".to_owned(), 2));
    assert!(matches!(FrequenciesUpTo::<i32, 2>::from_samples(&numbers).finish(), Err(TooManyKeys { .. })));
    assert_eq!(Histogram::from_samples(&numbers).coarsened(2).counts, [2, 1]);
    assert_eq!(FixedHistogram::<Latency>::from_samples(&numbers).bins().counts(), [1, 2]);
    assert_eq!(FixedHistogram::<Even<0, 8, 2>>::from_samples(&numbers).finish().counts, [2, 1]);
    assert_eq!(Quantiles::from_samples(&numbers).quantile(1.0), Some(6.0));
    assert_eq!(Distinct::from_samples(&[UserId(1), UserId(1)]).estimate(), 1);
    assert_eq!(Sum::<Cents>::from_samples(&[Cents(5), Cents(7)]).0.0, 12);
    assert_eq!(Sum::<rust_decimal::Decimal>::from_samples(&numbers).0, 9.into());
    assert_eq!(Sum::<num_bigint::BigInt>::from_samples(&numbers).0, 9.into());

    let mut bins = Bins::new(&Edges::try_even(0.0, 8.0, 2).unwrap());
    bins.push(&1);
    bins.push_slice(&[5.0, 9.0]);
    assert_eq!((bins.counts(), bins.above()), (&[1, 1][..], 1));
}

#[test]
fn maps_and_windows() {
    let mut map = Mapped::<String, Sum>::from_samples(&[("b", 2), ("a", 1)]);
    map.extend([("b".to_owned(), Sum(5))]);
    map += Mapped::from([("c".to_owned(), Sum(0))]);
    let entries: mapped::Iter<'_, String, Sum> = map.iter();
    assert_eq!((entries.len(), map.contains_key("c"), map.get("b")), (3, true, Some(&Sum(7))));
    assert!(map.iter_sorted().map(|(key, _)| key).eq(["a", "b", "c"]));
    assert_eq!(Mapped::<u8, Count, std::hash::RandomState>::from_samples(&[(1_u8, ())])[&1], Count(1));

    let mut window = Window::<Sum>::new(2);
    for n in 1..=3 { window.push(&n) }
    assert_eq!(window.value(), Sum(5));
}
