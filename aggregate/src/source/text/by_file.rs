//! The files of a text format, one at a time.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::chunks::{Chunk, WHOLE};
use super::format::{TextFormat, Unopened};
use super::parallel::read_one;
use super::sequential::read_chunk;
use super::share::FileShard;
use crate::source::listing::{FileList, Files, Wanted};
use crate::source::rows::{BlockFeed, FileSet, Format, PartResult, ReadError, Run, Spread, Task};
use crate::source::store::Prefetch;

/// The members of a [`FileSet`] that differ from one text format to another.
pub(crate) trait TextSet<F: Format>: TextFormat<F> {
    type Reliances: Default + Serialize + DeserializeOwned;

    fn options(&self) -> String;

    /// What the reading of a file took from the other files, as its plan recorded it.
    fn reliances(&self, _: &Self::Plan) -> Self::Reliances {
        Self::Reliances::default()
    }

    fn bears_out(&self, _: &Self::Reliances, _: &Arc<FileList>, _: BlockFeed<'_, F>) -> bool {
        true
    }
}

pub(crate) struct TextFiles<X> {
    format: X,
    list: Arc<FileList>,
}

impl<X> TextFiles<X> {
    pub(crate) fn new(format: X, files: &Files) -> Result<Self, ReadError> {
        Ok(Self { format, list: Arc::new(files.list(Wanted::All)?) })
    }

    fn shard(&self, place: usize) -> FileShard {
        FileShard {
            path: self.list.paths[place].clone(),
            bounds: WHOLE,
            list: Arc::clone(&self.list),
        }
    }
}

impl<F: Format, X: TextSet<F>> FileSet<F> for TextFiles<X> {
    type Reliances = X::Reliances;

    fn list(&self) -> &FileList {
        &self.list
    }

    fn options(&self) -> String {
        self.format.options()
    }

    fn size(&self, place: usize) -> Option<u64> {
        self.shard(place).len()
    }

    fn prefetch(&self, place: usize) -> Option<Prefetch> {
        Some(self.shard(place).prefetch())
    }

    fn read<T: Task<F>>(
        &self,
        place: usize,
        spread: Spread,
        task: &T,
        run: &Run<'_>,
    ) -> (PartResult<T::State>, X::Reliances) {
        let (mut part, file) = (PartResult::new(task, run), Unopened::File(self.shard(place)));
        let opened = part.feed(task, |errors, feed| errors.check(file.open(&self.format, feed)));
        let ControlFlow::Continue(Some(mut opened)) = opened else {
            return (part, X::Reliances::default());
        };
        if spread == Spread::AllThreads {
            part = read_one(&self.format, &mut opened, task, run);
        } else {
            let (scratch, chunk) = (&mut X::Scratch::default(), &mut Chunk::default());
            part.feed(task, |errors, feed| {
                while read_chunk(&self.format, &mut opened, (scratch, chunk), run, errors, feed)
                    .is_continue()
                {}
            });
        }
        (part, self.format.reliances(&opened.plan))
    }

    fn bears_out(&self, reliances: &X::Reliances, feed: BlockFeed<'_, F>) -> bool {
        self.format.bears_out(reliances, &self.list, feed)
    }
}
