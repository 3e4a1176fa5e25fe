//! One fold over a file, a file on all cores, a socket and a child process.
//!
//!     cargo run --example sources

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use aggregate::{fold, prelude::*, source};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/seattle-weather.csv");

fn main() -> io::Result<()> {
    let lines_and_longest = (fold::count(), fold::max().map_input(str::len));

    println!(
        "file: {:?}",
        source::lines(BufReader::new(File::open(FILE)?)).run(&lines_and_longest)?
    );
    println!("file, in parallel: {:?}", source::file_lines(FILE).par_run(&lines_and_longest)?);

    let listener = TcpListener::bind("127.0.0.1:0")?;
    TcpStream::connect(listener.local_addr()?)?.write_all(b"sent over\nloopback\n")?;
    println!(
        "socket: {:?}",
        source::lines(BufReader::new(listener.accept()?.0)).run(&lines_and_longest)?
    );

    let child = source::spawn(Command::new(env!("CARGO")).arg("--version"))?;
    println!("child process: {:?}", source::lines(child).run(&lines_and_longest)?);
    Ok(())
}
