//! Identifies the build of the program. The cache cannot inspect a struct's `of`, `by` and `when`, so it must take any
//! new build as a change to them.

use std::any::type_name;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::sync::LazyLock;

use twox_hash::XxHash3_128;

/// A hash of the executable or shared library that holds this code.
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

/// The file that holds this code. It may be a shared library, as in a Python extension, so `current_exe` would be
/// wrong. If the file was replaced after it was loaded, Linux appends ` (deleted)` to its name. It then cannot be
/// opened, so the new file is never hashed in place of the running one.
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
