use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::aggregates::Groups;
use crate::cell::ShortYears;
use crate::read::Source;

/// What a profile holds, and is stored as. It must keep its name and fields, and a new one needs a default.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SavedProfile {
    pub(crate) sources: Vec<Source>,
    pub(crate) names: Vec<String>,
    pub(crate) by: Option<String>,
    pub(crate) missing: BTreeSet<String>,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
    #[serde(default)]
    pub(crate) short_years: ShortYears,
}
