//! The objects under a prefix, listed once, as a tree of folders.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::ops::{Bound, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use futures_util::{StreamExt, TryStreamExt};
use object_store::path::Path as Location;
use object_store::{ObjectMeta, ObjectStoreExt};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::file::{Contents, FileVersion, OpenFile, Opening, SharedFile};
use super::interface::{EntryKind, FolderEntry, Identity, Store};
#[cfg(feature = "serde")]
use super::interface::{FileStamp, Writing, settling_time};
use super::object::StoredObject;
use super::prefetch::Prefetch;
use super::request::{Client, MOST_REQUESTS};

#[derive(Debug)]
pub(crate) struct ListedBucket {
    client: Arc<Client>,
    prefix: PathBuf,
    /// Paths sort component by component, so a folder's contents come directly after it.
    objects: BTreeMap<PathBuf, Arc<StoredObject>>,
}

/// Parses a path as it is. `Location::from` would escape the `%` of `city=S%C3%A3o Paulo` a second time.
fn location(path: &Path) -> io::Result<Location> {
    let names: Vec<_> = path.iter().map(|name| name.to_string_lossy()).collect();
    Location::parse(names.join("/")).map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))
}

fn not_found() -> io::Error {
    io::Error::new(ErrorKind::NotFound, "no object has this name or prefix")
}

/// Up to `most` of the objects under a prefix, in any order.
fn list(client: &Client, prefix: &Path, most: usize) -> io::Result<Vec<ObjectMeta>> {
    let prefix = location(prefix)?;
    client.start(async move |store| store.list(Some(&prefix)).take(most).try_collect().await).wait()
}

impl ListedBucket {
    /// Lists the objects under a prefix.
    pub(crate) fn under(client: &Client, prefix: &Path) -> io::Result<Self> {
        Ok(Self::new(client, prefix, list(client, prefix, usize::MAX)?))
    }

    /// Finds the object with this name, or else lists the objects under it. The name is tried as an object first, so
    /// that reading one object needs no permission to list.
    pub(crate) fn at(client: &Client, name: &Path) -> io::Result<Self> {
        let own = location(name)?;
        let head = own
            .filename()
            .is_some()
            .then(|| client.start(async move |store| store.head(&own).await).wait());
        match head {
            // An empty object may only mark a folder.
            Some(Ok(meta)) if meta.size > 0 => Ok(Self::new(client, name, vec![meta])),
            Some(Ok(meta)) => {
                Ok(Self::new(client, name, [list(client, name, usize::MAX)?, vec![meta]].concat()))
            }
            // Credentials that are limited to the prefix `sales/` make S3 refuse the name `sales`. Listing may still
            // work.
            Some(Err(error)) if error.kind() == ErrorKind::PermissionDenied => {
                Self::under(client, name)
                    .ok()
                    .filter(|bucket| !bucket.objects.is_empty())
                    .ok_or(error)
            }
            Some(Err(error)) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Self::under(client, name),
        }
    }

    fn new(client: &Client, prefix: &Path, listed: Vec<ObjectMeta>) -> Self {
        let client = Arc::new(client.afresh());
        let object = |meta: ObjectMeta| {
            (
                PathBuf::from(meta.location.as_ref()),
                Arc::new(StoredObject::new(Arc::clone(&client), meta)),
            )
        };
        let objects = listed.into_iter().map(object).collect();
        let mut bucket = Self { client, prefix: prefix.to_owned(), objects };
        // Some tools mark a folder with an empty object whose name ends in a slash, which `object_store` drops. A
        // marker is recognised by the objects under it or, for an empty partition, by a name like `key=value`.
        let is_folder = |path: &Path| {
            bucket.below(path).next().is_some()
                || (path.extension().is_none()
                    && path.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'=')))
        };
        let markers =
            bucket.objects.iter().filter(|(path, object)| object.meta.size == 0 && is_folder(path));
        for marker in Vec::from_iter(markers.map(|(path, _)| path.clone())) {
            bucket.objects.remove(&marker);
        }
        bucket
    }

    /// The paths of the objects in a folder, at any depth, relative to that folder.
    fn below<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a Path> {
        let later = self.objects.range::<Path, _>((Bound::Excluded(folder), Bound::Unbounded));
        later.map_while(move |(path, _)| path.strip_prefix(folder).ok())
    }

    /// Whether the listing did not cover this path. The search for a table's log asks about paths outside the prefix.
    fn is_unlisted(&self, path: &Path) -> bool {
        !path.starts_with(&self.prefix) && !self.prefix.starts_with(path)
    }
}

impl Store for ListedBucket {
    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        match (self.objects.contains_key(path), self.is_folder(path)) {
            (true, true) => Err(io::Error::other("this is both an object and a folder of others")),
            (true, false) => Ok(EntryKind::File),
            (false, true) => Ok(EntryKind::Folder),
            (false, false) => Err(not_found()),
        }
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.below(path).next().is_some()
            || (self.is_unlisted(path)
                && list(&self.client, path, 1).is_ok_and(|found| !found.is_empty()))
    }

    fn identify(&self, path: &Path) -> io::Result<(EntryKind, Identity)> {
        Ok((self.kind(path)?, Identity::RealPath(path.to_owned())))
    }

    fn regular_len(&self, path: &Path) -> Option<u64> {
        Some(self.objects.get(path)?.meta.size)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn is_link(&self, path: &Path) -> Option<bool> {
        (self.objects.contains_key(path) || self.is_folder(path)).then_some(false)
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<FolderEntry>> {
        if self.is_unlisted(folder) {
            return Self::under(&self.client, folder)?.entries(folder);
        }
        let entry = |path: &Path| {
            let mut names = path.iter();
            Some(FolderEntry {
                name: names.next()?.to_owned(),
                is_link: false,
                may_be_folder: names.next().is_some(),
            })
        };
        let mut entries: Vec<FolderEntry> = self.below(folder).filter_map(entry).collect();
        // A subfolder appears once for each object in it, and the order of the paths makes those entries adjacent.
        entries.dedup_by(|later, first| {
            first.may_be_folder |= later.may_be_folder && later.name == first.name;
            later.name == first.name
        });
        Ok(entries)
    }

    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        self.kind(path)?;
        let object = self.objects.get(path).ok_or_else(not_found)?;
        let version = FileVersion { len: object.meta.size, modified: None, inode: None };
        Ok(OpenFile(Opening::Regular(SharedFile { contents: object.clone(), version }.whole())))
    }

    fn prefetch(&self, path: &Path, bytes: Range<u64>) -> Prefetch {
        self.objects.get(path).map(|object| object.prefetch(bytes)).unwrap_or_default()
    }

    fn waiting_threads(&self) -> Option<&ThreadPool> {
        static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
            let pool = ThreadPoolBuilder::new().num_threads(MOST_REQUESTS / 2);
            pool.thread_name(|_| "aggregate-wait".to_owned()).build().ok()
        });
        POOL.as_ref()
    }

    #[cfg(feature = "serde")]
    fn stamp(&self, path: &Path) -> Option<FileStamp> {
        let object = self.objects.get(path)?;
        let ObjectMeta { e_tag, size, last_modified, .. } = &object.meta;
        // The ETag of a file on a disk is made from its time, so it can miss a change within one tick of the clock.
        let settles = match object.is_local.load(std::sync::atomic::Ordering::Relaxed) {
            true => settling_time(std::time::Duration::new(
                last_modified.timestamp().try_into().ok()?,
                last_modified.timestamp_subsec_nanos(),
            ))?,
            false => std::time::UNIX_EPOCH,
        };
        // Some stores' ETags only count the writes, so the time is included to tell two such stores apart.
        Some(FileStamp { text: format!("{:?}", (e_tag.as_ref()?, size, last_modified)), settles })
    }

    #[cfg(feature = "serde")]
    fn failure(&self) -> Option<crate::source::rows::ReadError> {
        self.client.failure.get().cloned()
    }

    #[cfg(feature = "serde")]
    fn write(&self, path: &Path, bytes: Vec<u8>) -> Writing {
        let put = |own: Location| {
            self.client.start(async move |store| store.put(&own, bytes.into()).await)
        };
        let request = location(path).map(put);
        Box::new(move || request?.wait().map(drop))
    }

    #[cfg(feature = "serde")]
    fn remove(&self, paths: Vec<PathBuf>) {
        let locations =
            futures_util::stream::iter(paths).filter_map(async |path| location(&path).ok().map(Ok));
        drop(
            self.client
                .start(async move |store| Ok(store.delete_stream(locations.boxed()).count().await))
                .wait(),
        );
    }
}
