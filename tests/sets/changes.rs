//! A file that changes while it is read.

use std::fs::File;
use std::io::{Read, Write};

use aggregate::prelude::*;
use aggregate::source::{self, ReadError};

use crate::common::on_threads;
use crate::folder_of;

fn table(rows: u32, step: u32) -> String {
    (0..rows).fold("n\n".to_owned(), |text, n| text + &format!("{}\n", 1_000_000 + n * step))
}

fn count_despite(threads: usize, change: impl FnOnce(File) + Send) -> Result<Count, ReadError> {
    let folder = folder_of(&[("a.csv", table(300_000, 1))]);
    let path = folder.path().join("a.csv");
    let open = || File::options().write(true).open(&path).unwrap();
    open().set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut change = Some(change);
    let source =
        source::csv(&path).on_progress(|_| change.take().map_or((), |change| change(open())));
    on_threads(threads, || source.rows::<u32>().aggregate())
}

#[test]
fn one_that_is_rewritten_is_an_error_and_one_that_is_appended_to_is_not() {
    for threads in [1, 2] {
        for rows in [300_000, 310_000] {
            let rewritten = count_despite(threads, |mut file| {
                file.write_all(table(rows, 2).as_bytes()).unwrap()
            });
            assert!(rewritten.unwrap_err().cause().contains("rewritten"));
        }
        let appended = count_despite(threads, |mut file| {
            std::io::Seek::seek(&mut file, std::io::SeekFrom::End(0)).unwrap();
            file.write_all(b"5\n").unwrap();
        });
        assert!(matches!(appended, Ok(Count(300_000 | 300_001))), "{appended:?}");
    }
}

#[test]
fn a_program_that_reads_the_bytes_itself_gets_the_same_check() {
    let folder = folder_of(&[("a", "0123456789")]);
    let mut file = source::open(folder.path().join("a")).unwrap();
    file.read_exact(&mut [0; 4]).unwrap();
    File::create(folder.path().join("a")).unwrap();
    assert!(file.read_to_end(&mut Vec::new()).unwrap_err().to_string().contains("cut short"));
}
