//! Finds the paths that match a pattern. The `glob` crate only matches each name, since its own walk would follow
//! cycles of links, and would go into the folders that writers leave behind.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::names::{is_hidden, is_litter};
use super::reached::{Frontier, Reached};
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::store::{Identity, Store};

/// The files and folders that a pattern matches, or one folder.
#[derive(Debug, Clone)]
pub(super) struct Matches {
    pub(super) name: PathBuf,
    pub(super) found: Vec<Reached>,
    pub(super) is_pattern: bool,
}

enum PatternPart<'a> {
    Name(&'a OsStr),
    Wildcard(Pattern),
    AnyFolders,
}

fn invalid(cause: &str) -> ReadError {
    ReadError::new(ReadErrorKind::InvalidOption, format_args!("this is no pattern: {cause}"))
}

pub(super) fn has_wildcard(name: &str) -> bool {
    name.contains(['*', '?', '['])
}

impl<'a> PatternPart<'a> {
    fn new(component: Component<'a>) -> Result<Self, ReadError> {
        let name = component.as_os_str();
        Ok(match name.to_str().ok_or_else(|| invalid("it is not UTF-8"))? {
            "**" => Self::AnyFolders,
            text if matches!(component, Component::Normal(_)) && has_wildcard(text) => {
                Self::Wildcard(Pattern::new(text).map_err(|error| invalid(error.msg))?)
            }
            _ => Self::Name(name),
        })
    }
}

fn fits(pattern: &Pattern, name: &OsStr) -> bool {
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    pattern.matches_with(&name.to_string_lossy(), options)
        && (!is_litter(name) || is_litter(pattern.as_str().as_ref()))
}

impl Matches {
    pub(super) fn folder(path: &Path) -> Self {
        let found = vec![Reached::new(path)];
        Self { name: path.to_owned(), found, is_pattern: false }
    }

    pub(super) fn of(store: &dyn Store, pattern: &Path) -> Result<Self, ReadError> {
        let components = pattern.components().filter(|component| *component != Component::CurDir);
        let parts: Vec<PatternPart<'_>> =
            components.map(PatternPart::new).collect::<Result<_, _>>()?;
        let (mut found, mut seen) = (Vec::<Reached>::new(), HashSet::<(usize, Identity)>::new());
        let mut waiting = Frontier::new();
        waiting.push(Reached::new(Path::new("")), 0);
        while let Some((place, index)) = waiting.pop() {
            let entries = || {
                let named = |error| ReadError::from(error).in_file(&place.path.to_string_lossy());
                store.entries(&place.path).map_err(named)
            };
            match parts.get(index) {
                None => found.push(place),
                Some(PatternPart::Name(name)) => {
                    // On Windows, a prefix such as `C:` does not exist until the root is added, so the first component
                    // of a longer pattern need not exist.
                    let is_link = store
                        .is_link(&place.path.join(name))
                        .or((index == 0 && parts.len() > 1).then_some(false));
                    if let Some(is_link) = is_link {
                        waiting
                            .push(place.join(name, is_link && index + 1 == parts.len()), index + 1);
                    }
                }
                Some(_) if !store.is_folder(&place.path) => {}
                Some(PatternPart::Wildcard(wildcard)) => {
                    for entry in entries()?.iter().filter(|entry| fits(wildcard, &entry.name)) {
                        waiting.push(place.join(&entry.name, entry.is_link), index + 1);
                    }
                }
                // A final `**` matches the folder itself, which stands for everything below it.
                Some(PatternPart::AnyFolders) if index + 1 == parts.len() => found.push(place),
                Some(PatternPart::AnyFolders) => {
                    // Links may form a cycle, so each `**` visits a folder only once.
                    if !seen.insert((index, store.identify(&place.path)?.1)) {
                        continue;
                    }
                    for entry in entries()?.iter().filter(|entry| entry.may_be_folder) {
                        if !is_hidden(&entry.name) && !is_litter(&entry.name) {
                            waiting.push(place.join(&entry.name, entry.is_link), index);
                        }
                    }
                    waiting.push(place, index + 1);
                }
            }
        }
        if pattern.to_string_lossy().ends_with(std::path::is_separator) {
            found.retain(|place| store.is_folder(&place.path));
        }
        if found.is_empty() || pattern.as_os_str().is_empty() {
            return Err(none_found("no file matches this pattern"));
        }
        Ok(Self { name: pattern.to_owned(), found, is_pattern: true })
    }
}

pub(super) fn none_found(cause: &str) -> ReadError {
    ReadError::new(ReadErrorKind::Io(ErrorKind::NotFound), cause)
}
