//! The commit that is being built.

use std::path::Path;
use std::process::Command;

/// What a commit's name vouches for.
pub const BUILT_FROM: [&str; 5] = ["src", "build", "experiments", "Cargo.toml", "Cargo.lock"];

pub fn printed(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Builds again when HEAD moves, even if no source changed.
fn watch_head() {
    for name in ["HEAD", "refs/heads", "packed-refs", "reftable"] {
        if let Some(path) = printed("git", &["rev-parse", "--git-path", name]).filter(|path| Path::new(path).exists()) {
            println!("cargo::rerun-if-changed={path}");
        }
    }
}

/// From the note that `cargo package` leaves, or from git.
pub fn commit() -> Option<String> {
    if let Ok(note) = std::fs::read_to_string(".cargo_vcs_info.json") {
        let head = note.split('"').find(|word| word.len() == 40)?;
        return Some(if note.contains("\"dirty\": true") { format!("{head}-modified") } else { head.into() });
    }
    if !Path::new(".git").exists() {
        return None;
    }

    watch_head();
    let head = printed("git", &["rev-parse", "HEAD"])?;
    let changes = printed("git", &[&["status", "--porcelain", "--"], &BUILT_FROM[..]].concat())?;
    Some(if changes.is_empty() { head } else { head + "-modified" })
}
