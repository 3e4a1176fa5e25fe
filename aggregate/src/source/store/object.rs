//! The bytes of one object, fetched in pieces.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError, Weak};

use bytes::Bytes;
use object_store::{GetOptions, GetResultPayload, ObjectMeta};

use super::file::Contents;
use super::prefetch::{Fetched, Prefetch};
use super::request::{Client, replaced};
use crate::source::rows::ReadError;

/// The most bytes of one request.
const LONGEST_PIECE: u64 = 4 << 20;

#[derive(Debug)]
pub(super) struct StoredObject {
    client: Arc<Client>,
    /// The object's metadata from the listing.
    pub(super) meta: ObjectMeta,
    /// The metadata from the first response. Later responses are compared with this and not with `meta`, because a
    /// response and a listing may round a time differently.
    answered: OnceLock<ObjectMeta>,
    /// Whether a response came from a file on a disk, whose ETag is made from its modification time.
    pub(super) is_local: Arc<AtomicBool>,
    /// Whoever reads or prefetches a piece keeps it alive, and others find it here.
    pieces: Mutex<Vec<Weak<ObjectPiece>>>,
}

type PieceAnswer = io::Result<(ObjectMeta, Bytes)>;

struct ObjectPiece {
    bytes: Range<u64>,
    answer: LazyLock<PieceAnswer, Box<dyn FnOnce() -> PieceAnswer + Send>>,
}

// The closure in `answer` only waits for a response, which cannot panic.
impl RefUnwindSafe for ObjectPiece {}

opaque_debug!([] ObjectPiece);

impl Fetched for ObjectPiece {
    fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// The ETag without its quotes or weak prefix. Some stores quote an ETag in a response, and not in a listing.
fn bare_tag(meta: &ObjectMeta) -> Option<&str> {
    Some(meta.e_tag.as_ref()?.trim_start_matches("W/").trim_matches('"'))
}

impl StoredObject {
    pub(super) fn new(client: Arc<Client>, meta: ObjectMeta) -> Self {
        Self {
            client,
            meta,
            answered: OnceLock::new(),
            is_local: Arc::default(),
            pieces: Mutex::default(),
        }
    }

    /// Returns a piece that contains `bytes.start`, and requests one if there is none. It may end before `bytes.end`.
    fn piece(&self, bytes: Range<u64>) -> Arc<ObjectPiece> {
        let mut pieces = self.pieces.lock().unwrap_or_else(PoisonError::into_inner);
        pieces.retain(|piece| piece.strong_count() > 0);
        if let Some(piece) =
            pieces.iter().filter_map(Weak::upgrade).find(|piece| piece.bytes.contains(&bytes.start))
        {
            return piece;
        }
        let bytes = bytes.start..bytes.end.min(bytes.start + LONGEST_PIECE);
        let (location, if_match) = (self.meta.location.clone(), self.meta.e_tag.clone());
        // `If-Match` compares strongly, so a weak ETag would never pass it.
        let if_match = if_match.filter(|tag| !tag.starts_with("W/"));
        let is_local = Arc::clone(&self.is_local);
        let options =
            GetOptions { if_match, range: Some(bytes.clone().into()), ..GetOptions::default() };
        let request = self.client.start(async move |store| {
            let answer = store.get_opts(&location, options).await?;
            is_local.store(!matches!(answer.payload, GetResultPayload::Stream(_)), Relaxed);
            Ok((answer.meta.clone(), answer.bytes().await?))
        });
        let piece = Arc::new(ObjectPiece {
            bytes,
            answer: LazyLock::new(Box::new(move || request.wait())),
        });
        pieces.push(Arc::downgrade(&piece));
        piece
    }

    /// Waits for a piece, and checks that it comes from the object that was listed. `If-Match` is not enough, because
    /// not every store has ETags or honours the condition.
    fn checked<'p>(&self, piece: &'p ObjectPiece) -> io::Result<&'p [u8]> {
        let (meta, bytes) = piece
            .answer
            .as_ref()
            .map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
        let has_other_tag =
            bare_tag(meta).zip(bare_tag(&self.meta)).is_some_and(|(own, listed)| own != listed);
        if has_other_tag
            || meta.size != self.meta.size
            || meta != self.answered.get_or_init(|| meta.clone())
        {
            return Err(replaced());
        }
        if bytes.len() as u64 != piece.size() {
            return Err(io::Error::new(
                ErrorKind::InvalidData,
                "the store did not give the bytes that it was asked for",
            ));
        }
        Ok(bytes)
    }
}

impl Contents for StoredObject {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let wanted = offset..self.meta.size.min(offset.saturating_add(buffer.len() as u64));
        if wanted.is_empty() {
            return Ok(0);
        }
        let piece = self.piece(wanted);
        let bytes = self.checked(&piece).inspect_err(|error| {
            let copy = ReadError::from(io::Error::new(error.kind(), error.to_string()));
            drop(self.client.failure.set(copy.in_file(self.meta.location.as_ref())));
        })?;
        io::Read::read(&mut &bytes[(offset - piece.bytes.start) as usize..], buffer)
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn prefetch(&self, bytes: Range<u64>) -> Prefetch {
        let (mut left, mut all) = (bytes.start..bytes.end.min(self.meta.size), Prefetch::default());
        while !left.is_empty() {
            let piece = self.piece(left.clone());
            left.start = piece.bytes.end;
            all.0.push(piece);
        }
        all
    }

    #[cfg(any(feature = "csv", feature = "parquet"))]
    fn failure(&self) -> Option<ReadError> {
        self.client.failure.get().cloned()
    }
}
