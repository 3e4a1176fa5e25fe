//! The command `aggregate-report`.

mod arguments;
mod destinations;
mod inputs;
mod progress;

use std::error::Error;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use aggregate_report::{Options, Profile};
use arguments::{Arguments, FormatName};
use clap::Parser;
use progress::Progress;

const STANDARD_INPUT: &str = "-";
const DEFAULT_WIDTH: usize = 80;

type Failure = Box<dyn Error>;

fn main() -> ExitCode {
    let Err(error) = run(&Arguments::parse()) else { return ExitCode::SUCCESS };
    // Not `eprintln`, which panics if nobody is listening.
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.files.is_empty() && io::stdin().is_terminal() {
        return Err("no input; name a file or pipe one in, or see --help".into());
    }
    let files: &Vec<PathBuf> = &if arguments.files.is_empty() {
        vec![PathBuf::from(STANDARD_INPUT)]
    } else {
        arguments.files.iter().flat_map(|path| inputs::expand(path)).collect()
    };
    let output = destinations::check(arguments, files)?;

    let options = arguments.options();
    let profile = read(files, &options)?;
    let report = profile.document(&options)?;
    let (report, format) =
        (if arguments.overview { report.overview() } else { report }, format(arguments));
    if arguments.format() != FormatName::Text || arguments.output.is_some() {
        report
            .warnings()
            .iter()
            .for_each(|warning| _ = writeln!(io::stderr(), "warning: {warning}"));
    }

    let save = || arguments.save.as_ref().map_or(Ok(()), |path| profile.save(path));
    let Some((path, output)) = arguments.output.as_ref().zip(output) else {
        save()?;
        return match report.write(format, io::stdout().lock()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("standard output: {error}").into())
            }
            _ => Ok(()),
        };
    };
    // The report is written beside its place first, so that if either file fails, neither changes.
    let written = output.write(|file| -> Result<(), Failure> {
        report.write(format, file)?;
        Ok(save()?)
    });
    written.map_err(|error| if error.is::<io::Error>() { at(path, error) } else { error })
}

fn read(files: &[PathBuf], options: &Options) -> Result<Profile, Failure> {
    let progress = Progress::new(files);
    let read_one = |path: &PathBuf| -> Result<Profile, Failure> {
        if path.as_os_str() == STANDARD_INPUT {
            return Ok(Profile::read(
                "standard input",
                progress.watch(io::stdin().lock()),
                options,
            )?);
        }
        // Given as a reader, it would be copied.
        if inputs::is_parquet(path) {
            return Ok(Profile::open(path, options)?);
        }
        let file = File::open(path).map_err(|error| at(path, error))?;
        Ok(Profile::read(&path.display().to_string(), progress.watch(file), options)?)
    };
    let mut profile = read_one(&files[0])?;
    for path in &files[1..] {
        profile.merge(read_one(path)?)?;
    }
    Ok(profile)
}

fn format(arguments: &Arguments) -> aggregate_report::Format {
    use aggregate_report::Format::{ColoredText, Csv, Html, Json, Text};
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let terminal =
        terminal_size::terminal_size_of(io::stdout()).filter(|_| arguments.output.is_none());
    let width = variable("COLUMNS")
        .and_then(|columns| columns.parse().ok())
        .or(terminal.map(|(width, _)| width.0.into()));
    let is_colored = terminal.is_some()
        && variable("NO_COLOR").is_none()
        && variable("TERM").as_deref() != Some("dumb");
    match arguments.format() {
        FormatName::Text if is_colored => ColoredText(width.unwrap_or(DEFAULT_WIDTH)),
        FormatName::Text => Text(width.unwrap_or(DEFAULT_WIDTH)),
        FormatName::Json => Json,
        FormatName::Html => Html,
        FormatName::Csv => Csv,
    }
}

fn at(path: &Path, cause: impl std::fmt::Display) -> Failure {
    format!("{}: {cause}", aggregate::source::cell::printable(&path.to_string_lossy())).into()
}
