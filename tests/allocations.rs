//! The allocation claims, under an allocator that counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use aggregate::{Window, live::TimeWindow, prelude::*};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LARGEST: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        LARGEST.set(LARGEST.get().max(layout.size()));
        HELD.set(HELD.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(HELD.get()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations<T>(work: impl FnOnce() -> T) -> usize {
    // The first hasher of a process allocates once, for its seed.
    let _ = aggregate::mapped::FastState::default();
    let before = ALLOCATIONS.get();
    std::hint::black_box(work());
    ALLOCATIONS.get() - before
}

struct Trip {
    id: u32,
    origin: String,
    dest: String,
    driver: Option<String>,
}

fn trips(len: u32) -> Vec<Trip> {
    let trip = |n: u32| Trip {
        id: n % 50,
        origin: format!(" city {} ", n % 5),
        dest: format!("city {}", n % 10),
        driver: Some(format!("driver {}", n % 10)),
    };
    (0..len).map(trip).collect()
}

#[derive(Aggregate)]
#[aggregate(sample = Trip)]
struct ByText {
    #[aggregate(by = sample.origin)]
    plain: Mapped<String, Count>,
    #[aggregate(by = sample.origin.trim())]
    trimmed: Mapped<String, Count>,
    #[aggregate(by = (sample.origin, sample.dest))]
    pair: Mapped<(String, String), Count>,
    #[aggregate(by = sample.origin, by = sample.driver?, of = sample.id)]
    nested: Mapped<String, Mapped<String, Mean>>,
    #[aggregate(of = sample.driver.as_deref()?)]
    greatest: Nullable<Max<String>>,
    #[aggregate(of = (sample.id, sample.dest))]
    least_pair: Nullable<Min<(u32, String)>>,
    #[aggregate(of = sample.dest)]
    last: Nullable<Last<String>>,
}

#[derive(Aggregate)]
#[aggregate(sample = Trip)]
struct ByNumber {
    #[aggregate(by = sample.id, of = sample.id)]
    totals: Mapped<u32, Sum>,
    #[aggregate(of = sample.id)]
    spread: Variance,
}

#[test]
fn known_keys_and_old_extremes_allocate_nothing() {
    let trips = trips(1000);
    let mut stats = ByText::from_samples(&trips);
    assert_eq!(allocations(|| trips.iter().for_each(|trip| stats.push(trip))), 0);
    assert_eq!(allocations(|| stats.push_slice(&trips)), 0);
}

#[test]
fn folds_and_line_sources_allocate_nothing_for_an_item() {
    use aggregate::fold::{count, max, mean, min, sum};
    let five =
        (count(), sum(), min(), max(), mean()).filter(|n: &usize| *n > 1).map_input(str::len);
    assert_eq!(allocations(|| five.run(["a", "bc", "def"].into_iter().cycle().take(1000))), 0);

    let read = |lines: usize| {
        let text = "line\n".repeat(lines);
        allocations(|| aggregate::source::lines(text.as_bytes()).run(&five).unwrap())
    };
    assert_eq!(read(1), read(1000));
}

#[test]
fn one_sample_needs_no_heap_map() {
    let trips = trips(1);
    assert_eq!(allocations(|| ByNumber::from_sample(&trips[0])), 0);
}

#[test]
fn allocations_follow_the_keys_and_not_the_samples() {
    // A map builds its aids to lookup once, within its first thousand samples.
    let (few, many) = (trips(1000), trips(100_000));
    let by_definition = |trips: &[Trip]| allocations(|| concat_map(trips, ByNumber::from_sample));
    assert_eq!(by_definition(&few), by_definition(&many));
    assert_eq!(
        allocations(|| ByText::from_samples(&few)),
        allocations(|| ByText::from_samples(&many))
    );
}

#[test]
fn a_false_length_in_a_stored_partial_reserves_nothing() {
    use aggregate::partial;
    let mut bytes = partial::to_bytes(&vec![u64::from(u16::MAX); 2]).unwrap();
    let state = bytes.len() - 7;
    bytes[state..state + 5].copy_from_slice(b"\xdd\xff\xff\xff\xff");
    let checksum = crc32fast::hash(&bytes[28..]);
    bytes[20..24].copy_from_slice(&checksum.to_le_bytes());
    let checksum = crc32fast::hash(&bytes[..24]);
    bytes[24..28].copy_from_slice(&checksum.to_le_bytes());

    LARGEST.set(0);
    assert_eq!(
        partial::from_bytes::<Vec<u64>>(&bytes).unwrap_err().kind(),
        partial::ErrorKind::Invalid
    );
    assert!(LARGEST.get() < 1000);
}

#[test]
fn a_distinct_count_stays_within_its_size() {
    LARGEST.set(0);
    assert!((0..100_000).aggregate::<Distinct>().estimate() > 0);
    assert!(LARGEST.get() <= 8192);
}

#[test]
fn a_row_that_borrows_from_a_file_allocates_nothing() {
    use aggregate::source;

    #[derive(serde::Deserialize)]
    struct Sale<'a> {
        city: &'a str,
        day: jiff::civil::Date,
        price: Option<f64>,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Sale<'_>)]
    struct Sales(
        #[aggregate(by = (sample.city, sample.day), of = sample.price?)]
        Mapped<(String, jiff::civil::Date), Mean>,
    );

    const ROWS: usize = 50_000;
    let csv = format!("city;day;price\n{}", "\"K\"\"ln\";13.02.2024;1.234,5\n".repeat(ROWS));
    let json = "{\"city\": \"Köln\", \"day\": \"2024-02-13\", \"price\": 1.5}\n".repeat(ROWS);
    // On one thread, so that this one does all the work.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let from_csv = allocations(|| {
            source::csv(source::reader("", csv.as_bytes())).aggregate::<Sales>().unwrap()
        });
        let from_json = allocations(|| {
            source::json_lines(source::reader("", json.as_bytes())).aggregate::<Sales>().unwrap()
        });
        assert!(from_csv < ROWS / 10 && from_json < ROWS / 10, "{from_csv} and {from_json}");
    });
}

#[test]
fn a_million_keys_that_go_idle_take_the_memory_of_a_few() {
    use aggregate::fold::{self, SessionEvent};
    // The first 20,000 come at once.
    let time = |&key: &i64| key.max(20_000);
    let visits = fold::count().sessions(10, time, 0..1_000_000).by_key(|&key| key).close_idle(100);
    let (before, mut most, mut items) = (HELD.get(), 0, 0);
    for (key, event) in visits {
        let SessionEvent::Closed { output, .. } = event else { panic!("{key} is late") };
        items += output;
        most = most.max(if key > 20_000 { HELD.get() - before } else { 0 });
    }
    assert!(items == 1_000_000 && most < 200_000, "{items} items in {most} bytes");
}

#[test]
fn closed_windows_and_old_steps_are_freed() {
    let (before, mut recent) = (HELD.get(), aggregate::live::TimeWindow::<Count>::new(50, 1));
    for event in aggregate::fold::count().time_windows(50, |&time| time, 0..20_000).every(10) {
        let aggregate::fold::WindowEvent::Closed { start, .. } = event else { panic!("late") };
        (0..20).for_each(|n| assert!(recent.push(start + n, &())));
        assert!(HELD.get() - before < 5000);
    }
}

#[test]
fn a_known_text_is_not_cloned_for_one_of_stds_maps() {
    #[derive(Aggregate)]
    #[aggregate(sample = Trip)]
    struct Counts {
        #[aggregate(by = sample.origin.trim())]
        typed: std::collections::BTreeMap<String, Count>,
        #[aggregate(sum, by = sample.driver.as_deref()?, of = 1)]
        plain: std::collections::HashMap<String, u64>,
    }
    let trips = trips(1000);
    let mut counts = Counts::from_samples(&trips);
    assert_eq!(allocations(|| counts.push_slice(&trips)), 0);
    assert_eq!((counts.typed["city 0"], counts.plain["driver 0"]), (Count(400), 200));
}

#[test]
fn a_window_of_kept_samples_takes_little_more_than_those() {
    /// The most bytes that are held for each sample of the width.
    fn peak<W>(width: u64, mut window: W, push: impl Fn(&mut W, u64)) -> u64 {
        let before = HELD.get();
        let held = (0..width * 5 / 2).map(|n| {
            push(&mut window, n);
            HELD.get() - before
        });
        held.max().unwrap() as u64 / width
    }
    fn check<A: Aggregate<u64> + Monoid + Clone>(most: u64) {
        for width in [300, 1200] {
            let by_count = peak(width, Window::<A>::new(width as usize), |all, n| all.push(&n));
            let by_time = peak(width, TimeWindow::<A>::new(width, 1), |all, n| {
                all.push(n as i64, &n);
            });
            assert!(by_count.max(by_time) < most, "{by_count} and {by_time} at {width}");
        }
    }
    check::<Median>(300);
    check::<ExactDistinct<u64>>(1000);
}

#[test]
fn a_table_of_three_cells_takes_under_150_bytes_a_row() {
    // Just past a power of two, a vector has the most room to spare.
    const ROWS: u32 = 66_000;
    let rows: Vec<_> =
        (0..ROWS).map(|n| (format!("customer-{n:07}"), (n + 1, f64::from(n)))).collect();
    let before = HELD.get();
    PEAK.set(before);
    let table = aggregate::Table::new(&rows).unwrap().sort_desc("1").unwrap();
    table.write_csv(std::io::sink()).unwrap();
    let peak = (PEAK.get() - before) / ROWS as isize;
    assert!(peak < 150, "{peak}");
}

#[test]
fn long_cells_make_short_batches() {
    use arrow_array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
    use parquet::file::properties::WriterProperties;
    use std::sync::Arc;

    const ROWS: usize = 4000;
    let entries = Arc::new(StringArray::from(vec!["a".repeat(20_000), "b".repeat(20_000)]));
    let keys = Int32Array::from_iter_values((0..ROWS as i32).map(|row| row % 2));
    let texts: ArrayRef = Arc::new(DictionaryArray::new(keys, entries));
    let batches = [RecordBatch::try_from_iter([("text", texts)]).unwrap()];
    let check = |rows: &mut dyn Iterator<Item = Result<String, aggregate::source::ReadError>>| {
        let before = HELD.get();
        PEAK.set(before);
        assert!(rows.map(|text| text.unwrap().as_bytes()[19_999]).eq(b"ab".repeat(ROWS / 2)));
        assert!(PEAK.get() - before < 32 << 20, "{}", PEAK.get() - before);
    };
    check(&mut aggregate::source::arrow(&batches).rows().into_iter());
    for has_dictionary in [true, false] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(has_dictionary)
            .set_write_batch_size(50);
        let mut writer = parquet::arrow::ArrowWriter::try_new(
            &file,
            batches[0].schema(),
            Some(properties.build()),
        )
        .unwrap();
        writer.write(&batches[0]).unwrap();
        writer.close().unwrap();
        check(&mut aggregate::source::parquet(file.path()).rows().into_iter());
    }
}
