//! The command `aggregate-report`.

mod allocator;
mod arguments;
mod destinations;
mod progress;

use std::error::Error;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use aggregate_report::{Inputs, Options, Profile};
use arguments::{Arguments, FormatName};
use clap::Parser;
use progress::Progress;

const STANDARD_INPUT: &str = "-";
const DEFAULT_WIDTH: usize = 80;

type Failure = Box<dyn Error>;

fn main() -> ExitCode {
    let Err(error) = run(&Arguments::parse()) else { return ExitCode::SUCCESS };
    // `eprintln` would panic if standard error is closed.
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.files.is_empty() && io::stdin().is_terminal() {
        return Err("no input; name a file or pipe one in, or see --help".into());
    }
    let mut inputs = Inputs::default();
    if arguments.files.is_empty() {
        inputs.add_standard_input();
    }
    for path in &arguments.files {
        if path.as_os_str() == STANDARD_INPUT {
            inputs.add_standard_input()
        } else {
            inputs.add(path)?
        }
    }
    let output = destinations::check(arguments, &inputs)?;

    let options = arguments.options();
    let profile = read(&inputs, &options)?;
    let report = profile.document(&options)?;
    let (report, format) =
        (if arguments.overview { report.overview() } else { report }, format(arguments));
    // Text on standard output shows the warnings itself. In a file or another format they could go unseen.
    if arguments.format() != FormatName::Text || arguments.output.is_some() {
        report
            .warnings()
            .iter()
            .for_each(|warning| _ = writeln!(io::stderr(), "warning: {warning}"));
    }

    let save = || arguments.save.as_ref().map_or(Ok(()), |path| profile.save(path));
    let Some((path, output)) = arguments.output.as_ref().zip(output) else {
        // The profile is saved last, so that a run that fails can be repeated without adding its rows twice. A
        // broken pipe, as from `head`, is not a failure.
        return match report.write(format, io::stdout().lock()).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("standard output: {error}").into())
            }
            _ => Ok(save()?),
        };
    };
    // The report goes to a temporary file, which replaces the output only after the profile is saved. So if writing
    // either one fails, neither file changes.
    let written = output.write(|file| -> Result<(), Failure> {
        report.write(format, &mut *file)?;
        file.flush()?;
        Ok(save()?)
    });
    written.map_err(|error| if error.is::<io::Error>() { at(path, error) } else { error })
}

fn read(inputs: &Inputs, options: &Options) -> Result<Profile, Failure> {
    let progress = Progress::new(inputs);
    Ok(Profile::of_inputs(inputs, options, &|bytes| progress.advance(bytes))?)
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
