//! What a release offered must keep working. Add fixtures; never change one.

mod interface;
mod library;
mod stored;

use crate::sandbox::project;
use std::path::PathBuf;

/// A file that release f23bfa9 shipped or wrote.
fn released(name: &str) -> PathBuf {
    project("tests/fixtures/f23bfa9").join(name)
}
