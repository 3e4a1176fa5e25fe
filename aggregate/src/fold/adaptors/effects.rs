//! Folds that act on the world. What they act on is in a `RefCell`, since a fold is shared.

use std::cell::RefCell;
use std::io::{self, Write};

use crate::fold::{Fold, Status};

adaptor! {
    /// Made by [`for_each`](crate::fold::for_each).
    ForEach<G; T> { action: RefCell<G> }
}

impl<G: FnMut(&T), T: ?Sized> Fold for ForEach<G, T> {
    type Item = T;
    type State = ();
    type Output = ();

    fn start(&self) {}

    #[inline]
    fn step(&self, (): &mut (), item: &T) {
        self.action.borrow_mut()(item);
    }

    fn finish(&self, (): ()) {}
}

adaptor! {
    /// Made by [`write_to`](crate::fold::write_to).
    WriteTo<W, G; T> { writer: RefCell<W>, write: G }
}

impl<W: Write, G: Fn(&mut W, &T) -> io::Result<()>, T: ?Sized> Fold for WriteTo<W, G, T> {
    type Item = T;
    type State = io::Result<()>;
    type Output = io::Result<()>;

    fn start(&self) -> io::Result<()> {
        Ok(())
    }

    fn step(&self, state: &mut io::Result<()>, item: &T) {
        *state = (self.write)(&mut self.writer.borrow_mut(), item);
    }

    fn status(&self, state: &io::Result<()>) -> Status {
        Status::Open.failed_if(state.is_err())
    }

    fn finish(&self, state: io::Result<()>) -> io::Result<()> {
        state.and(self.writer.borrow_mut().flush())
    }
}
