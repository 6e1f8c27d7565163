//! Standard output is for results, and standard error for people.

use crate::engine::Error;
use std::io::{ErrorKind, Write};

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Failed(format!("standard output: {error}"))),
        _ => Ok(()),
    }
}

/// Lines that cannot steer a terminal.
pub fn tame(text: &str) -> String {
    text.lines().map(|line| crate::text::printable(line) + "\n").collect()
}

pub fn tell(text: &str) {
    let _ = std::io::stderr().write_all(tame(text).as_bytes());
}

/// `1 run`, `2 runs`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
