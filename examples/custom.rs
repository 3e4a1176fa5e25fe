//! A new aggregator, and its test: the longest run of failures in a row.
//!
//!     cargo run --example custom

use aggregate::laws::{self, Violation};
use aggregate::prelude::*;

/// To merge, a part must remember the runs at both of its ends.
#[derive(Debug, Default, PartialEq)]
struct Outage {
    len: u64,
    leading: u64,
    trailing: u64,
    longest: u64,
}

impl Semigroup for Outage {
    fn combine_assign(&mut self, later: Self) {
        *self = Self {
            len: self.len + later.len,
            leading: self.leading + if self.leading == self.len { later.leading } else { 0 },
            trailing: later.trailing + if later.trailing == later.len { self.trailing } else { 0 },
            longest: self.longest.max(later.longest).max(self.trailing + later.leading),
        };
    }
}

impl Monoid for Outage {
    fn empty() -> Self {
        Self::default()
    }
}

impl Aggregate<bool> for Outage {
    fn from_sample(failed: &bool) -> Self {
        let run = u64::from(*failed);
        Self { len: 1, leading: run, trailing: run, longest: run }
    }
}

fn main() -> Result<(), Violation> {
    let failed = [200, 500, 503, 200, 500, 500, 502, 200, 500].map(|status: u16| status >= 500);
    laws::check::<Outage, bool>(&failed)?;
    println!("longest outage: {} requests", Outage::par_from_samples(&failed).longest);
    Ok(())
}
