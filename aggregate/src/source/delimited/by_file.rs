//! What the result of one CSV file depends on, besides that file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::conventions::Sought;
use super::format::Settings;
use super::options::Csv;
use super::plan::Plan;
use super::siblings::ColumnKey;
use crate::source::listing::{FileList, Files};
use crate::source::rows::{BlockFeed, ByFile, FileSet, PassedHeader, ReadError, Run};
use crate::source::text::{TextFiles, TextSet};

/// What the reading of one file asked of the other files in its set. A new file may change an answer, for example by
/// having its dates in another order.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Questions {
    header: Option<PassedHeader>,
    /// Each search of the other files, with what it found.
    searches: Vec<(ColumnKey, Sought, String)>,
}

impl<I: Into<Files>> ByFile for Csv<'_, I> {
    type Code = ();

    fn by_file(self, run: &Run<'_>) -> Result<impl FileSet<Self>, ReadError> {
        let (settings, input) = Settings::of(self, run);
        TextFiles::new(settings, &input.into())
    }
}

impl<'c, I: Into<Files>> TextSet<Csv<'c, I>> for Settings<'_> {
    type Reliances = Questions;

    fn options(&self) -> String {
        format!("CSV {:?}", self.options)
    }

    fn reliances(&self, plan: &Plan) -> Questions {
        let Some(siblings) = &plan.siblings else { return Questions::default() };
        let search = |(column, sought): (usize, Sought)| {
            let key = siblings.key(&plan.layout, &plan.fields, column)?;
            Some((key.clone(), sought, siblings.search(key, sought).findings(sought)))
        };
        Questions {
            header: plan.fields.passed_header(),
            searches: plan.searches_of_siblings().filter_map(search).collect(),
        }
    }

    fn bears_out(
        &self,
        Questions { header, searches }: &Questions,
        list: &Arc<FileList>,
        feed: BlockFeed<'_, Csv<'c, I>>,
    ) -> bool {
        if header.is_none() && searches.is_empty() {
            return true;
        }
        let Ok(row_type) = self.row_type(feed) else { return false };
        let siblings = self.siblings(list, &row_type);
        siblings.check_positions(header.as_ref()).is_ok()
            && searches.iter().all(|(key, sought, found)| {
                siblings.search(key.clone(), *sought).findings(*sought) == *found
            })
    }
}
