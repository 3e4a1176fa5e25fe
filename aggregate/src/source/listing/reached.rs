//! Chooses among several paths to one file. The best path has no link in it. Failing that, it has the most folders such
//! as `year=2024`, since those give the file columns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// A path that a walk has reached. A better path compares as less, so the order of the fields matters.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reached {
    is_linked: bool,
    partitions: Reverse<usize>,
    pub(super) path: PathBuf,
}

pub(super) fn is_partition(name: &OsStr) -> bool {
    name.as_encoded_bytes().contains(&b'=')
}

impl Reached {
    pub(super) fn new(path: &Path) -> Self {
        Self { is_linked: false, partitions: Reverse(0), path: path.to_owned() }
    }

    pub(super) fn join(&self, name: &OsStr, is_link: bool) -> Self {
        let partitions = Reverse(self.partitions.0 + usize::from(is_partition(name)));
        Self { is_linked: self.is_linked || is_link, partitions, path: self.path.join(name) }
    }
}

/// The paths still to visit, each with some data. Paths through a link wait until all others are done, and then come
/// best first. A folder is visited only once, so it must be reached by its best path first.
pub(super) struct Frontier<T> {
    direct: Vec<(Reached, T)>,
    linked: BinaryHeap<Reverse<(Reached, T)>>,
}

impl<T: Ord> Frontier<T> {
    pub(super) fn new() -> Self {
        Self { direct: Vec::new(), linked: BinaryHeap::new() }
    }

    pub(super) fn push(&mut self, place: Reached, work: T) {
        if place.is_linked {
            self.linked.push(Reverse((place, work)))
        } else {
            self.direct.push((place, work))
        }
    }

    pub(super) fn pop(&mut self) -> Option<(Reached, T)> {
        self.direct.pop().or_else(|| Some(self.linked.pop()?.0))
    }
}
