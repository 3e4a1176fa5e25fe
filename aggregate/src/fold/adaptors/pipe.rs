use crate::fold::{Fold, Status};

adaptor! {
    /// Made by [`Fold::pipe`].
    Pipe<F, G;> { fold: F, outputs: G }
}

impl<F: Fold<State: Clone>, G: Fold<Item = F::Output>> Fold for Pipe<F, G> {
    type Item = F::Item;
    type State = (F::State, G::State);
    type Output = G::Output;

    fn start(&self) -> Self::State {
        (self.fold.start(), self.outputs.start())
    }

    #[inline]
    fn step(&self, (state, outputs): &mut Self::State, item: &F::Item) {
        self.fold.step(state, item);
        self.outputs.step_owned(outputs, self.fold.finish(state.clone()));
    }

    #[inline]
    fn status(&self, (state, outputs): &Self::State) -> Status {
        let own = self.fold.status(state);
        self.outputs.status(outputs).done_if(own == Status::Done).failed_if(own == Status::Failed)
    }

    fn finish(&self, (_, outputs): Self::State) -> G::Output {
        self.outputs.finish(outputs)
    }
}
