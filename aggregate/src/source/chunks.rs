use std::io::{BufRead, ErrorKind};

use super::SourceResult;
use crate::fold::{Fold, Interrupted};

/// The bytes of a reader, in the pieces in which they arrive. No piece is larger than the reader's buffer.
///
/// ```
/// # use aggregate::{fold, prelude::*, source};
/// let size = fold::sum().map_input(<[u8]>::len);
/// assert_eq!(source::chunks(&[0_u8; 100][..]).run(&size)?, 100);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn chunks<R: BufRead>(reader: R) -> Chunks<R> {
    Chunks(reader)
}

/// Made by [`chunks`].
#[derive(Debug)]
#[must_use = "a source reads nothing until it is run"]
pub struct Chunks<R>(R);

impl<R: BufRead> Chunks<R> {
    /// Folds the chunks. Once the fold is done, no further one is read.
    ///
    /// # Errors
    ///
    /// If reading fails.
    pub fn run<F: Fold<Item = [u8]>>(mut self, fold: &F) -> SourceResult<F::Output> {
        let mut state = fold.start();
        while fold.status(&state).is_open() {
            match self.0.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => {
                    fold.step(&mut state, chunk);
                    let len = chunk.len();
                    self.0.consume(len);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Interrupted::check(Some(error.into()), fold.finish(state)),
            }
        }
        Ok(fold.finish(state))
    }
}
