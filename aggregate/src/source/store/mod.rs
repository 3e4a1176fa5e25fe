//! Where files lie: on a disk, or in a bucket. No other module of `source` touches either.

#[cfg(feature = "object-store-0-14")]
mod bucket;
mod disk;
mod file;
mod interface;
#[cfg(feature = "object-store-0-14")]
mod object;
mod prefetch;
#[cfg(feature = "object-store-0-14")]
mod request;
mod watched;

#[cfg(feature = "object-store-0-14")]
pub(super) use bucket::ListedBucket;
pub(super) use disk::disk;
pub use disk::open;
pub use file::OpenFile;
pub(super) use file::{FIRST_REACH, SharedFile};
#[cfg(feature = "parquet")]
pub(super) use file::{FileRange, FileVersion};
pub(super) use interface::{EntryKind, Identity, SharedStore, Store};
#[cfg(feature = "serde")]
pub(super) use interface::{FileStamp, Writing};
pub(super) use prefetch::{Prefetch, ReadAhead};
#[cfg(feature = "object-store-0-14")]
pub(super) use request::Client;
