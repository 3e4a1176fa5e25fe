//! One run for each key.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use crate::fold::feed::step_if_open;
use crate::fold::parts::merge_parts;
use crate::fold::{Fold, MergeFold, Status};
use crate::lookup::hasher::FastState;

adaptor! {
    /// Made by [`Fold::group_by`], [`Fold::group_by_ordered`] and [`demux`](crate::fold::demux).
    GroupBy<C, G; M, K> { folds: C, key: G }
}

/// Says which fold a key gets.
pub trait Choose<K> {
    /// The folds.
    type Fold: Fold;
    /// What a group keeps to find its fold.
    type Choice;

    /// Chooses for a new key.
    fn choose(&self, key: &K) -> Self::Choice;
    /// Whether any of the folds may stop.
    fn may_fail(&self) -> bool {
        true
    }
    /// The chosen fold.
    fn chosen<'a>(&'a self, choice: &'a Self::Choice) -> &'a Self::Fold;
}

/// Every key gets the same fold.
#[derive(Debug, Clone, Copy)]
pub struct Same<F>(pub(crate) F);

impl<K, F: Fold> Choose<K> for Same<F> {
    type Fold = F;
    type Choice = ();

    fn choose(&self, _: &K) {}

    fn may_fail(&self) -> bool {
        self.0.may_stop()
    }

    #[inline]
    fn chosen(&self, (): &()) -> &F {
        &self.0
    }
}

/// A closure makes each key's fold.
#[derive(Debug, Clone, Copy)]
pub struct PerKey<C>(pub(crate) C);

impl<K, F: Fold, C: Fn(&K) -> F> Choose<K> for PerKey<C> {
    type Fold = F;
    type Choice = F;

    fn choose(&self, key: &K) -> F {
        (self.0)(key)
    }

    #[inline]
    fn chosen<'a>(&'a self, choice: &'a F) -> &'a F {
        choice
    }
}

/// A kind of map.
pub trait MapKind<K> {
    /// The map that holds the states.
    type Of<V>: Default + IntoIterator<Item = (K, V)>;
    /// The map of outputs.
    type Output<V>: FromIterator<(K, V)>;

    /// The value of `key`, made first if there is none.
    fn entry<V>(map: &mut Self::Of<V>, key: K, make: impl FnOnce(&K) -> V) -> &mut V;
}

/// Groups in a `HashMap`.
#[derive(Debug)]
pub enum Hashed {}

/// Groups in a `BTreeMap`.
#[derive(Debug)]
pub enum Ordered {}

macro_rules! table {
    ($kind:ty, [$($key:tt)*], $states:ty, $outputs:ty) => {
        impl<K: $($key)*> MapKind<K> for $kind {
            type Of<V> = $states;
            type Output<V> = $outputs;

            #[inline]
            fn entry<V>(map: &mut Self::Of<V>, key: K, make: impl FnOnce(&K) -> V) -> &mut V {
                map.entry(key).or_insert_with_key(make)
            }
        }
    };
}

table!(Hashed, [Eq + Hash], HashMap<K, V, FastState>, HashMap<K, V>);
table!(Ordered, [Ord], BTreeMap<K, V>, BTreeMap<K, V>);

impl<C, G, M, K, F> Fold for GroupBy<C, G, M, K>
where
    C: Choose<K, Fold = F>,
    G: Fn(&F::Item) -> K,
    M: MapKind<K>,
    F: Fold,
{
    type Item = F::Item;
    /// The groups, and whether one has failed.
    type State = (M::Of<(C::Choice, F::State)>, bool);
    type Output = M::Output<F::Output>;

    fn start(&self) -> Self::State {
        (Default::default(), false)
    }

    #[inline]
    fn step(&self, (groups, failed): &mut Self::State, item: &F::Item) {
        let (choice, state) = M::entry(groups, (self.key)(item), |key| {
            let choice = self.folds.choose(key);
            let state = self.folds.chosen(&choice).start();
            (choice, state)
        });
        let fold = self.folds.chosen(choice);
        step_if_open(fold, state, item);
        *failed = fold.status(state) == Status::Failed;
    }

    #[inline]
    fn status(&self, (_, failed): &Self::State) -> Status {
        Status::Open.failed_if(*failed)
    }

    fn finish(&self, (groups, _): Self::State) -> Self::Output {
        groups
            .into_iter()
            .map(|(key, (choice, state))| (key, self.folds.chosen(&choice).finish(state)))
            .collect()
    }

    fn may_stop(&self) -> bool {
        self.folds.may_fail()
    }
}

impl<C, G, M, K, F> MergeFold for GroupBy<C, G, M, K>
where
    C: Choose<K, Fold = F>,
    G: Fn(&F::Item) -> K,
    M: MapKind<K>,
    F: MergeFold,
{
    fn merge(&self, (groups, _): &mut Self::State, (later, _): Self::State) {
        for (key, group) in later {
            let mut unplaced = Some(group);
            let (choice, state) =
                M::entry(groups, key, |_| unplaced.take().expect("made only once"));
            if let Some((_, later)) = unplaced {
                merge_parts(self.folds.chosen(choice), state, later);
            }
        }
    }
}
