//! A progress bar that shows only on a terminal, and only once a run proves long.

use std::path::Path;
use std::time::Duration;

use aggregate_report::Inputs;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const QUIET_FOR: Duration = Duration::from_millis(300);

pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new(inputs: &Inputs) -> Self {
        let len = |path: Option<&Path>| {
            path?.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| file.len())
        };
        let total: Option<u64> = inputs.files().map(len).sum();
        let template = if total.is_some() {
            "{wide_bar} {bytes}/{total_bytes}, {eta} left"
        } else {
            "{spinner} {bytes}, {bytes_per_sec}"
        };
        let style = ProgressStyle::with_template(template).expect("the templates are fixed");
        Self(ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_style(style))
    }

    pub(crate) fn advance(&self, bytes: usize) {
        if self.0.is_hidden() && self.0.elapsed() > QUIET_FOR {
            // This target hides itself where standard error is not a terminal.
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(bytes as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
