//! What tells one build of a program from another, since a struct's `of`, `by` and `when` cannot be seen.

use std::any::type_name;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::sync::LazyLock;

use twox_hash::XxHash3_128;

/// A hash of the file that holds this code.
pub(super) fn build_of_program() -> Option<u128> {
    static BUILD: LazyLock<Option<u128>> = LazyLock::new(|| {
        let (mut file, mut hash) =
            (BufReader::with_capacity(1 << 18, File::open(own_file()?).ok()?), XxHash3_128::new());
        while let bytes @ [_, ..] = file.fill_buf().ok()? {
            hash.write(bytes);
            let len = bytes.len();
            file.consume(len);
        }
        Some(hash.finish_128())
    });
    *BUILD
}

/// It may be a shared library, as in an extension for Python. If it has been replaced since it was loaded,
/// Linux adds ` (deleted)` to its name, so that it is not found.
#[cfg(target_os = "linux")]
fn own_file() -> Option<PathBuf> {
    let own = (own_file as fn() -> Option<PathBuf>) as usize;
    let file_at_own = |line: &str| {
        let (start, end) = line.split_once(' ')?.0.split_once('-')?;
        let addresses =
            usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        line.find('/').filter(|_| addresses.contains(&own)).map(|path| PathBuf::from(&line[path..]))
    };
    String::from_utf8_lossy(&std::fs::read("/proc/self/maps").ok()?).lines().find_map(file_at_own)
}

#[cfg(not(target_os = "linux"))]
fn own_file() -> Option<PathBuf> {
    std::env::current_exe().ok()
}

/// The name of a type without the paths of its modules, which differ between two programs that share it.
pub(super) fn bare_name<T>() -> String {
    let bare = |path: &'static str| path.rsplit("::").next().unwrap_or(path);
    type_name::<T>().split_inclusive(['<', '>', ',', '(', ')']).map(bare).collect()
}
