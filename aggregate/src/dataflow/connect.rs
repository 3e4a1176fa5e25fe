//! Connects each process to every other. Timely's own start-up would wait for a missing one for ever.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

const RETRY_AFTER: Duration = Duration::from_millis(10);

/// The longest wait for one attempt, or for the greeting of something that has connected.
const PATIENCE: Duration = Duration::from_secs(1);

const GREETING_MAGIC: u64 = u64::from_be_bytes(*b"aggjob01");

/// Where this process stands in the job.
pub(super) struct Topology<'a> {
    pub(super) addresses: &'a [String],
    pub(super) process: usize,
    pub(super) threads: usize,
}

impl Topology<'_> {
    /// Returns a socket for each process, with `None` for this one. A process dials those before it in the list,
    /// and is dialled by those after it.
    pub(super) fn connect(&self, timeout: Duration) -> Result<Vec<Option<TcpStream>>, String> {
        let (start, own) = (Instant::now(), &self.addresses[self.process]);
        let listen = || {
            // The listener must not block, since one loop both dials and accepts, and has to notice the timeout.
            TcpListener::bind(own)
                .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        };
        let listener = listen().map_err(|error| format!("cannot listen on {own}: {error}"))?;

        let mut sockets: Vec<Option<TcpStream>> = self.addresses.iter().map(|_| None).collect();
        loop {
            for (earlier, socket) in sockets[..self.process].iter_mut().enumerate() {
                *socket = socket.take().or_else(|| self.dial(earlier).ok());
            }
            while let Ok((socket, _)) = listener.accept() {
                // A connection that does not send a peer's greeting is dropped.
                if let Ok([process, processes, threads]) = greeting(&socket) {
                    if [processes, threads] != [self.addresses.len(), self.threads] {
                        return Err(format!(
                            "process {process} was started with `-n {processes} -w {threads}`, and this one with `-n {} -w {}`",
                            self.addresses.len(),
                            self.threads
                        ));
                    }
                    match sockets.get_mut(process) {
                        Some(slot @ None) if process > self.process => *slot = Some(socket),
                        _ => {
                            return Err(format!(
                                "process {process} is not one that this process was waiting for"
                            ));
                        }
                    }
                }
            }
            let Some(missing) =
                (0..sockets.len()).find(|&peer| peer != self.process && sockets[peer].is_none())
            else {
                return Ok(sockets);
            };
            if start.elapsed() >= timeout {
                return Err(format!(
                    "process {missing} at {} did not join within {timeout:?}",
                    self.addresses[missing]
                ));
            }
            std::thread::sleep(RETRY_AFTER);
        }
    }

    fn dial(&self, peer: usize) -> io::Result<TcpStream> {
        let mut candidates = self.addresses[peer].to_socket_addrs()?;
        let connected =
            candidates.find_map(|address| TcpStream::connect_timeout(&address, PATIENCE).ok());
        let mut socket = connected.ok_or(ErrorKind::NotConnected)?;
        socket.set_nodelay(true)?;
        let words =
            [GREETING_MAGIC, self.process as u64, self.addresses.len() as u64, self.threads as u64];
        socket.write_all(words.map(u64::to_be_bytes).as_flattened())?;
        Ok(socket)
    }
}

/// The sender's index, its number of processes and its number of threads.
fn greeting(mut socket: &TcpStream) -> io::Result<[usize; 3]> {
    let mut words = [[0_u8; 8]; 4];
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.read_exact(words.as_flattened_mut())?;
    socket.set_read_timeout(None)?;
    socket.set_nodelay(true)?;
    match words.map(u64::from_be_bytes) {
        [GREETING_MAGIC, rest @ ..] => Ok(rest.map(|word| word as usize)),
        _ => Err(ErrorKind::InvalidData.into()),
    }
}
