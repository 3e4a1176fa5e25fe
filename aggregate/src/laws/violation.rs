//! The laws, and how a broken one is shown.

use std::error::Error;
use std::fmt::{self, Debug, Display};

/// What an aggregator must obey.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// The same samples give equal aggregates. Under `==`, one that holds a NaN does not.
    Repeatability,
    /// `empty()` changes nothing, on either side.
    Identity,
    /// How `combine`s are grouped does not matter.
    Associativity,
    /// `combine` does what `combine_assign` does.
    Combine,
    /// `push` does what `combine_assign(from_sample(..))` does.
    Push,
    /// `push_slice` and `from_samples` do what `push` does.
    PushSlice,
}

impl Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Repeatability => "repeatability (compare NaN with `check_close`)",
            Self::Identity => "identity",
            Self::Associativity => "associativity",
            Self::Combine => "`combine` agrees with `combine_assign`",
            Self::Push => "`push` agrees with `from_sample` and `combine`",
            Self::PushSlice => "`push_slice` agrees with `from_sample` and `combine`",
        })
    }
}

/// A law that does not hold, with a counterexample. `Display` and `Debug` both show it.
#[derive(Clone, PartialEq, Eq)]
pub struct Violation {
    law: Law,
    counterexample: String,
}

impl Violation {
    pub(super) fn new(law: Law, lines: &[String]) -> Self {
        Self { law, counterexample: format!("\n  {}", lines.join("\n  ")) }
    }

    /// The law that does not hold.
    #[must_use]
    pub fn law(&self) -> Law {
        self.law
    }
}

impl Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "broken law: {}{}", self.law, self.counterexample)
    }
}

// What `unwrap` prints should be as readable as the message.
impl Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Error for Violation {}
