//! Reads inputs one after another, a chunk at a time.

use std::marker::PhantomData;
use std::ops::{ControlFlow, Deref};

use super::chunks::Chunk;
use super::format::{Opened, Queue, TextFormat, Unopened, inputs};
use crate::source::rows::{BlockFeed, Cursor, Format, PartErrors, ReadError, Run, Stream};

/// The cursor of a text format.
pub(crate) fn cursor<'r, F: Format + 'r, X: TextFormat<F> + 'r>(
    format: X,
    input: Stream<'r>,
    run: &Run<'_>,
) -> Box<dyn Cursor<F> + 'r> {
    Box::new(Sequence::new(Box::new(format), inputs(input, run)))
}

/// A cursor over several inputs. `P` points to the format: it is a reference when several threads share the format, and
/// a `Box` when the cursor owns it.
pub(super) struct Sequence<'r, F: Format, X: TextFormat<F>, P> {
    format: P,
    waiting: Result<Queue<'r>, ReadError>,
    current: Option<(Opened<'r, X::Plan>, X::Scratch)>,
    chunk: Chunk,
    blocks: PhantomData<fn(F)>,
}

impl<'r, F: Format, X: TextFormat<F>, P: Deref<Target = X>> Sequence<'r, F, X, P> {
    pub(super) fn new(format: P, inputs: Result<Vec<Unopened<'r>>, ReadError>) -> Self {
        let waiting = inputs.map(Queue::new);
        Self { format, waiting, current: None, chunk: Chunk::default(), blocks: PhantomData }
    }
}

impl<F: Format, X: TextFormat<F>, P: Deref<Target = X>> Cursor<F> for Sequence<'_, F, X, P> {
    fn advance(
        &mut self,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, F>,
    ) -> ControlFlow<()> {
        let Some((opened, scratch)) = &mut self.current else {
            let waiting = errors.check(self.waiting.as_mut().map_err(|error| error.clone()))?;
            let Some(next) = waiting.next() else { return ControlFlow::Break(()) };
            let opened = errors.check(next.open(&*self.format, feed))?;
            self.current = opened.map(|opened| (opened, X::Scratch::default()));
            return ControlFlow::Continue(());
        };
        let ControlFlow::Break(flow) =
            read_chunk(&*self.format, opened, (scratch, &mut self.chunk), run, errors, feed)
        else {
            return ControlFlow::Continue(());
        };
        self.current = None;
        flow
    }
}

/// Reads the next chunk of an input. Once the input is closed it breaks, with a value that says whether to go on to the
/// next input.
pub(super) fn read_chunk<F: Format, X: TextFormat<F>>(
    format: &X,
    Opened { origin, chunks, plan }: &mut Opened<'_, X::Plan>,
    (scratch, chunk): (&mut X::Scratch, &mut Chunk),
    run: &Run<'_>,
    errors: &mut PartErrors,
    feed: BlockFeed<'_, F>,
) -> ControlFlow<ControlFlow<()>> {
    let next = chunks.next(plan, chunk);
    run.advance(chunks.decoder.take_progress());
    let flow = match next.clone() {
        Ok(true) => format.read(plan, scratch, chunk, errors, feed),
        Ok(false) => ControlFlow::Continue(()),
        Err(error) => errors.fail(error),
    };
    errors.name_file(&origin.name);
    if flow.is_continue() && next == Ok(true) {
        return ControlFlow::Continue(());
    }
    format.close(plan, &chunks.decoder);
    ControlFlow::Break(flow)
}
