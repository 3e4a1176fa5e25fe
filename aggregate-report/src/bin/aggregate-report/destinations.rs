//! Checks, before the work starts, that the run can write its files and will not overwrite one that it needs.

use std::path::Path;

use aggregate::partial::{self, Destination, ErrorKind};
use aggregate_report::Inputs;
use same_file::Handle;

use crate::arguments::Arguments;
use crate::{Failure, at};

/// Checks the files to be written, and returns the destination of `--output`. No file may be written twice or also
/// be an input. The exception is a saved report that `--save` updates with all of its columns.
pub(crate) fn check(
    arguments: &Arguments,
    inputs: &Inputs,
) -> Result<Option<Destination>, Failure> {
    let (output, save) = (arguments.output.as_deref(), arguments.save.as_deref());
    let find = |path: &Path| Destination::new(path).map_err(|error| at(path, error));
    let (output_place, save_place) = (output.map(find).transpose()?, save.map(find).transpose()?);

    let open_input = |file: Option<&Path>| file.map_or_else(|| Handle::stdin().ok(), regular_file);
    let is_input = |path: &Path| {
        regular_file(path)
            .is_some_and(|file| inputs.files().filter_map(open_input).any(|input| input == file))
    };
    let is_text = |path: &Path| {
        partial::load::<()>(path).is_err_and(|error| error.kind() == ErrorKind::NotAPartial)
    };
    let gets_the_report = |path: &Path| match output {
        Some(_) => output_place == save_place,
        None => {
            regular_file(path).is_some_and(|file| Handle::stdout().is_ok_and(|out| out == file))
        }
    };
    // With `--columns`, saving over an input would lose the columns that were left out.
    let lost = save.filter(|path| {
        gets_the_report(path)
            || (is_input(path) && (is_text(path) || !arguments.columns.is_empty()))
    });
    match lost.or(output.filter(|path| is_input(path))) {
        Some(path) => {
            Err(at(path, "this run also reads or writes that file, and would overwrite it"))
        }
        None => Ok(output_place),
    }
}

/// Opens `path` only if it is a regular file. Opening anything else, such as a pipe, could block for ever.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}
