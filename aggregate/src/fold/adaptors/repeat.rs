use crate::fold::{Fold, Status};

/// Starts a fold that is to be repeated. One that is done at once would repeat for ever.
#[track_caller]
pub(in crate::fold) fn start_open<F: Fold>(fold: &F) -> F::State {
    let state = fold.start();
    assert!(
        fold.status(&state) != Status::Done,
        "a fold that is done before its first item cannot repeat: a window's width must be at least 1"
    );
    state
}

adaptor! {
    /// Made by [`Fold::repeat`].
    Repeat<F, G;> { fold: F, outputs: G }
}

/// The state of a [`Repeat`].
#[derive(Debug, Clone)]
pub struct Repeating<S, O> {
    run: Option<S>,
    /// Whether `run` has been given an item. The first run is started before any item arrives.
    has_item: bool,
    failed: bool,
    outputs: O,
}

impl<F: Fold, G: Fold<Item = F::Output>> Fold for Repeat<F, G> {
    type Item = F::Item;
    type State = Repeating<F::State, G::State>;
    type Output = G::Output;

    fn start(&self) -> Self::State {
        Repeating {
            run: Some(start_open(&self.fold)),
            has_item: false,
            failed: false,
            outputs: self.outputs.start(),
        }
    }

    #[inline]
    fn step(&self, state: &mut Self::State, item: &F::Item) {
        let run = state.run.get_or_insert_with(|| start_open(&self.fold));
        crate::fold::feed::step_if_open(&self.fold, run, item);
        let status = self.fold.status(run);
        (state.has_item, state.failed) = (true, status == Status::Failed);
        if let Some(ended) = state.run.take_if(|_| !status.is_open()) {
            self.outputs.step_owned(&mut state.outputs, self.fold.finish(ended));
        }
    }

    #[inline]
    fn status(&self, state: &Self::State) -> Status {
        self.outputs.status(&state.outputs).failed_if(state.failed)
    }

    fn finish(&self, mut state: Self::State) -> G::Output {
        if let Some(last) = state.run.map(|run| self.fold.finish(run)).filter(|_| state.has_item) {
            self.outputs.step_owned(&mut state.outputs, last);
        }
        self.outputs.finish(state.outputs)
    }
}
