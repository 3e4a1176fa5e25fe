//! Tuples, arrays and `Vec`s of folds: each member reads every item, in one pass.

use crate::cpu::load_next;
use crate::fold::feed::{step_each, step_if_open};
use crate::fold::parts::merge_parts;
use crate::fold::{Fold, MergeFold, Status};

/// The number of items that each member takes in its turn. It is small, so that they stay in the first-level cache.
pub(in crate::fold) const ZIP_STRIDE: usize = 512;

macro_rules! tuple {
    ($($index:tt $member:ident $unused:ident),+) => {
        impl<T: ?Sized, $($member: Fold<Item = T>),+> Fold for ($($member,)+) {
            type Item = T;
            type State = ($($member::State,)+);
            type Output = ($($member::Output,)+);

            #[inline]
            fn start(&self) -> Self::State {
                ($(self.$index.start(),)+)
            }

            #[inline(always)]
            fn step(&self, state: &mut Self::State, item: &T) {
                $(step_if_open(&self.$index, &mut state.$index, item);)+
            }

            #[inline(always)]
            fn status(&self, state: &Self::State) -> Status {
                Status::Done $(.beside(self.$index.status(&state.$index)))+
            }

            #[inline]
            fn finish(&self, state: Self::State) -> Self::Output {
                ($(self.$index.finish(state.$index),)+)
            }

            #[inline]
            fn may_stop(&self) -> bool {
                $(self.$index.may_stop())||+
            }

            fn step_slice(&self, state: &mut Self::State, items: &[T])
            where
                T: Sized,
            {
                // A failure must stop every member at the same item.
                if self.may_stop() {
                    return step_each(self, state, items.iter());
                }
                for block in items.chunks(ZIP_STRIDE) {
                    $(self.$index.step_slice(&mut state.$index, block);)+
                }
            }
        }

        impl<T: ?Sized, $($member: MergeFold<Item = T>),+> MergeFold for ($($member,)+) {
            fn merge(&self, state: &mut Self::State, later: Self::State) {
                $(merge_parts(&self.$index, &mut state.$index, later.$index);)+
            }
        }
    };
}

for_each_tuple!(tuple);

macro_rules! list {
    ([$($generics:tt)*] $list:ty, $state:ty, $output:ty, |$folds:ident, $each:ident| $collect:expr) => {
        impl<F: Fold, $($generics)*> Fold for $list {
            type Item = F::Item;
            type State = $state;
            type Output = $output;

            fn start(&self) -> $state {
                let ($folds, $each) = (self, F::start);
                $collect
            }

            #[inline]
            fn step(&self, states: &mut $state, item: &F::Item) {
                self.iter().zip(states).for_each(|(fold, state)| step_if_open(fold, state, item));
            }

            #[inline]
            fn status(&self, states: &$state) -> Status {
                self.iter().zip(states).map(|(fold, state)| fold.status(state)).fold(Status::Done, Status::beside)
            }

            fn finish(&self, states: $state) -> $output {
                let mut states = states.into_iter();
                let ($folds, $each) = (self, |fold: &F| fold.finish(states.next().expect("a state for each fold")));
                $collect
            }

            fn may_stop(&self) -> bool {
                // An empty list is done from the start.
                self.is_empty() || self.iter().any(F::may_stop)
            }

            fn step_slice(&self, states: &mut $state, items: &[F::Item])
            where
                F::Item: Sized,
            {
                // A failure must stop every member at the same item.
                if self.may_stop() {
                    return step_each(self, states, items.iter());
                }
                for block in items.chunks(ZIP_STRIDE) {
                    for (turn, (fold, state)) in self.iter().zip(states.iter_mut()).enumerate() {
                        load_next(block, turn, self.len());
                        fold.step_slice(state, block);
                    }
                }
            }
        }

        impl<F: MergeFold, $($generics)*> MergeFold for $list {
            fn merge(&self, states: &mut $state, later: $state) {
                for ((fold, state), later) in self.iter().zip(states).zip(later) {
                    merge_parts(fold, state, later);
                }
            }
        }
    };
}

list!([const N: usize] [F; N], [F::State; N], [F::Output; N], |folds, each| folds.each_ref().map(each));
list!([] Vec<F>, Vec<F::State>, Vec<F::Output>, |folds, each| folds.iter().map(each).collect());
