//! Folds that act on the world. What they act on is behind a lock, since a fold is shared, and
//! may be shared with a task on another thread.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::fold::{Fold, Status};

adaptor! {
    /// Made by [`for_each`](crate::fold::for_each).
    ForEach<G; T> { action: Mutex<G> }
}

impl<G: FnMut(&T), T: ?Sized> Fold for ForEach<G, T> {
    type Item = T;
    type State = ();
    type Output = ();

    fn start(&self) {}

    #[inline]
    fn step(&self, (): &mut (), item: &T) {
        lock(&self.action)(item);
    }

    fn finish(&self, (): ()) {}
}

adaptor! {
    /// Made by [`write_to`](crate::fold::write_to).
    WriteTo<W, G; T> { writer: Mutex<W>, write: G }
}

impl<W: Write, G: Fn(&mut W, &T) -> io::Result<()>, T: ?Sized> Fold for WriteTo<W, G, T> {
    type Item = T;
    type State = io::Result<()>;
    type Output = io::Result<()>;

    fn start(&self) -> io::Result<()> {
        Ok(())
    }

    fn step(&self, state: &mut io::Result<()>, item: &T) {
        *state = (self.write)(&mut lock(&self.writer), item);
    }

    fn status(&self, state: &io::Result<()>) -> Status {
        Status::Open.failed_if(state.is_err())
    }

    fn finish(&self, state: io::Result<()>) -> io::Result<()> {
        state.and(lock(&self.writer).flush())
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
