use aggregate::{Finish, Monoid};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// An aggregate that can be stored, and whose output derives `Serialize` and `Deserialize`.
///
/// A blanket impl covers every such type, so there is nothing to implement.
pub trait SqlAggregate:
    Monoid
    + Finish<Output: Serialize + DeserializeOwned>
    + Serialize
    + DeserializeOwned
    + Send
    + Sync
    + 'static
{
}

impl<A> SqlAggregate for A where
    A: Monoid
        + Finish<Output: Serialize + DeserializeOwned>
        + Serialize
        + DeserializeOwned
        + Send
        + Sync
        + 'static
{
}
