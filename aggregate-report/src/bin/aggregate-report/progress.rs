//! A progress bar that shows only on a terminal, and only once a run proves long.

use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const QUIET_FOR: Duration = Duration::from_millis(300);

pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new(files: &[PathBuf]) -> Self {
        let len = |path: &PathBuf| {
            path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| file.len())
        };
        let total: Option<u64> = files.iter().map(len).sum();
        let template = if total.is_some() {
            "{wide_bar} {bytes}/{total_bytes}, {eta} left"
        } else {
            "{spinner} {bytes}, {bytes_per_sec}"
        };
        let style = ProgressStyle::with_template(template).expect("the templates are fixed");
        Self(ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_style(style))
    }

    pub(crate) fn watch<R: Read>(&self, input: R) -> Watched<'_, R> {
        Watched { input, bar: &self.0 }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub(crate) struct Watched<'a, R> {
    input: R,
    bar: &'a ProgressBar,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        if self.bar.is_hidden() && self.bar.elapsed() > QUIET_FOR {
            // This target hides itself where standard error is not a terminal.
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(len as u64);
        Ok(len)
    }
}
