use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};

use super::SourceError;

/// Starts `command`, and gives its standard output as a reader.
///
/// If the child ends without success, the end of its output is the error [`SourceError::Exit`].
/// When the reader is dropped, as it is after a fold that stops early or panics, the child is killed
/// and waited for. Processes that the child started are not killed, but find their output closed.
///
/// Standard error is left as `command` has it. Do not pipe it: nothing would read it.
///
/// # Errors
///
/// If the command cannot be started.
///
/// ```
/// # use aggregate::{fold, prelude::*, source};
/// # #[cfg(unix)] {
/// let endless = source::spawn(&mut std::process::Command::new("yes"))?;
/// assert_eq!(source::lines(endless).run(&fold::count().take(3))?, 3);
/// # }
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn spawn(command: &mut Command) -> io::Result<ChildOutput> {
    let mut child = command.stdout(Stdio::piped()).spawn().map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("cannot start `{}`: {error}", command.get_program().display()),
        )
    })?;
    // Nobody could write to a piped standard input, so it is closed, or the child might wait on it for ever.
    drop(child.stdin.take());
    let output =
        child.stdout.take().ok_or_else(|| io::Error::other("the child has no output to read"))?;
    Ok(ChildOutput { output: BufReader::new(output), child })
}

/// The standard output of a child process. Made by [`spawn`].
#[derive(Debug)]
pub struct ChildOutput {
    output: BufReader<ChildStdout>,
    child: Child,
}

impl BufRead for ChildOutput {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let bytes = self.output.fill_buf()?;
        if bytes.is_empty() {
            let status = self.child.wait()?;
            if !status.success() {
                return Err(SourceError::Exit(status).into());
            }
        }
        Ok(bytes)
    }

    fn consume(&mut self, amount: usize) {
        self.output.consume(amount);
    }
}

impl Read for ChildOutput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl Drop for ChildOutput {
    fn drop(&mut self) {
        // Waiting for a child that could not be killed might never end.
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}
