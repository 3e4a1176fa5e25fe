//! One field's values in a batch of rows, read ahead in a loop of their own.
//!
//! So little is then left to do for each cell that serde's layers inline into one loop over the rows. Whatever is not
//! read here takes the slow path, through the format's own cell.

/// The number of rows in a batch. A `u8` indexes them, and so needs no bounds check.
pub(crate) const BATCH: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Presence {
    /// The cell is left to the slow path, which alone reports errors.
    Unread,
    Value,
    /// The cell is `None` for any `Option`.
    Null,
}

impl Presence {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn of(is_read: bool) -> Self {
        if is_read { Self::Value } else { Self::Unread }
    }
}

/// A decimal: its digits, and how many of them are after the point.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(not(feature = "rust_decimal"), allow(dead_code))]
pub(crate) struct Scaled {
    pub(crate) digits: i64,
    pub(crate) scale: u8,
}

/// A time since 1970 began in UTC, a time since midnight, or a duration.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Ticks {
    pub(crate) seconds: i64,
    pub(crate) nanos: u32,
    /// The offset from UTC with which the time was written, in seconds.
    pub(crate) offset: i32,
}

/// A kind of value that a [`TypedColumn`] holds.
pub(crate) trait Lane<'b>: Copy + Default {
    fn stored<'c>(values: &'c Values<'b>) -> Option<&'c [Self; BATCH]>;

    /// The storage for this kind of value. It replaces the storage of any other kind.
    fn storage<'c>(values: &'c mut Values<'b>) -> &'c mut LaneStorage<Self>;
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident($type:ty),)*) => {
        #[derive(Default)]
        pub(crate) enum Values<'b> {
            #[default]
            None,
            $($(#[$doc])* $kind(Box<LaneStorage<$type>>),)*
        }

        $(impl<'b> Lane<'b> for $type {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn stored<'c>(values: &'c Values<'b>) -> Option<&'c [Self; BATCH]> {
                if let Values::$kind(storage) = values { Some(&storage.values) } else { None }
            }

            fn storage<'c>(values: &'c mut Values<'b>) -> &'c mut LaneStorage<Self> {
                if Self::stored(values).is_none() {
                    let storage = LaneStorage { values: [Self::default(); BATCH], entries: None };
                    *values = Values::$kind(Box::new(storage));
                }
                let Values::$kind(storage) = values else { unreachable!("it has just been made") };
                storage
            }
        })*
    };
}

kinds! {
    Integers(i64),
    Doubles(f64),
    Singles(f32),
    Booleans(bool),
    /// The places of variants in their enum.
    Variants(u32),
    Texts(&'b str),
    Decimals(Scaled),
    Times(Ticks),
}

pub(crate) struct LaneStorage<T> {
    values: [T; BATCH],
    entries: Option<ReadEntries<T>>,
}

/// What each entry of a dictionary is read as, so that it is read once for all the batches of a block.
#[cfg_attr(not(any(feature = "parquet", feature = "arrow-60")), allow(dead_code))]
pub(crate) struct ReadEntries<T> {
    pub(crate) values: Vec<T>,
    /// Empty if every entry has a value.
    pub(crate) mask: Vec<Presence>,
}

/// The values of a batch, all of one kind, and which rows have one.
pub(crate) struct TypedColumn<'b> {
    pub(crate) mask: [Presence; BATCH],
    /// The worst presence in the mask: `Unread` if any row is unread, else `Null` if any is null, else `Value`.
    pub(super) worst: Presence,
    values: Values<'b>,
}

impl Default for TypedColumn<'_> {
    fn default() -> Self {
        Self { mask: [Presence::Unread; BATCH], worst: Presence::Unread, values: Values::None }
    }
}

impl<'b> TypedColumn<'b> {
    /// Whatever is stored in a row's place. It is meaningful only if the mask says `Value`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn raw<T: Lane<'b>>(&self, row: u8) -> Option<T> {
        Some(T::stored(&self.values)?[usize::from(row)])
    }

    /// Computes `worst` for the first `len` rows, once they have been filled.
    pub(super) fn seal(&mut self, len: usize) {
        let has = |wanted: Presence| {
            self.mask[..len].iter().fold(false, |has, &own| has | (own == wanted))
        };
        self.worst = [Presence::Unread, Presence::Null]
            .into_iter()
            .find(|&own| has(own))
            .unwrap_or(Presence::Value);
    }

    /// The column, to be filled with values of this kind.
    pub(crate) fn lanes<T: Lane<'b>>(&mut self) -> Lanes<'_, T> {
        let LaneStorage { values, entries } = T::storage(&mut self.values);
        Lanes { values, mask: &mut self.mask, entries }
    }
}

pub(crate) struct Lanes<'c, T> {
    pub(crate) values: &'c mut [T; BATCH],
    pub(crate) mask: &'c mut [Presence; BATCH],
    #[cfg_attr(not(any(feature = "parquet", feature = "arrow-60")), allow(dead_code))]
    pub(crate) entries: &'c mut Option<ReadEntries<T>>,
}

/// Sets each row to what `read` makes of its item, with no branch of its own.
#[cfg_attr(not(debug_assertions), inline(always))]
#[cfg(any(feature = "parquet", feature = "arrow-60"))]
pub(crate) fn fill_lanes<I, T: Default>(
    (values, mask): (&mut [T], &mut [Presence]),
    items: impl IntoIterator<Item = I>,
    read: impl Fn(I) -> Option<T>,
) {
    for ((value, presence), item) in values.iter_mut().zip(mask).zip(items) {
        let read = read(item);
        (*presence, *value) = (Presence::of(read.is_some()), read.unwrap_or_default());
    }
}

#[cfg(any(feature = "parquet", feature = "arrow-60"))]
impl<T> Lanes<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn slices(&mut self) -> (&mut [T], &mut [Presence]) {
        (self.values, self.mask)
    }
}

/// Rounds to `f32` a number that has already been rounded to the `f64` `nearest`. `None` if that lies halfway between
/// two `f32`s, where rounding twice could give the wrong one.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn rounded_again(nearest: f64) -> Option<f32> {
    const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
    let is_halfway = nearest.to_bits() % (1 << DROPPED_BITS) == 1 << (DROPPED_BITS - 1);
    (!is_halfway).then_some(nearest as f32)
}
