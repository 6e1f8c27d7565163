//! Fingerprints the code that stages' keys depend on, and notes what built it.

use std::path::{Path, PathBuf};
use std::process::Command;

/// What no numerical result depends on. A new file counts as numerics until it is listed here.
const NOT_NUMERICS: &[&str] = &[
    "src/cli",
    "src/engine",
    "src/report",
    "src/stages/analyse",
    "src/stages/command.rs",
    "src/stages/page.rs",
    "src/export/c_interface.rs",
    "src/export/carpet.rs",
    "src/export/points.rs",
];
const FIGURES: &[&str] = &["src/report", "src/stages/analyse", "src/table", "src/text.rs"];
const COMMAND: &[&str] = &["src/stages/command.rs"];

fn files_below(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.into()] };
    let visible = entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut files: Vec<PathBuf> = visible.flat_map(|entry| files_below(&entry.path())).collect();
    files.sort();
    files
}

fn fingerprint(name: &str, salt: &str, wanted: impl Fn(&Path) -> bool) {
    let mut hasher = blake3::Hasher::new();
    hasher.update(salt.as_bytes());
    for path in files_below(Path::new("src")).into_iter().filter(|path| wanted(path)) {
        let bytes = std::fs::read(&path).expect("the sources are readable");
        hasher.update(format!("{} {}\n", path.display(), bytes.len()).as_bytes()).update(&bytes);
    }
    println!("cargo::rustc-env=HARNESS_CODE_{name}={}", &hasher.finalize().to_hex()[..32]);
}

fn printed(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// From the note that `cargo package` leaves, or from git.
fn commit() -> Option<String> {
    if let Ok(note) = std::fs::read_to_string(".cargo_vcs_info.json") {
        return note.split('"').find(|word| word.len() == 40).map(Into::into);
    }
    let head = Path::new(".git").exists().then(|| printed("git", &["rev-parse", "HEAD"]))??;
    let changes = printed("git", &["status", "--porcelain", "--", "src", "Cargo.toml", "Cargo.lock"])?;
    Some(if changes.is_empty() { head } else { head + "-modified" })
}

fn main() {
    println!("cargo::rerun-if-changed=src\ncargo::rerun-if-changed=Cargo.lock");
    let lock = std::fs::read_to_string("Cargo.lock").unwrap_or_default();
    let among = |list: &[&str], path: &Path| list.iter().any(|part| path.starts_with(part));
    let float = if std::env::var_os("CARGO_FEATURE_MPFR").is_some() { "mpfr" } else { "" };
    fingerprint("NUMERICS", &format!("{lock}{float}"), |path| !among(NOT_NUMERICS, path));
    fingerprint("FIGURES", &lock, |path| among(FIGURES, path));
    fingerprint("COMMAND", "", |path| among(COMMAND, path));

    let variable = |name: &str| std::env::var(name).expect("cargo sets it");
    println!("cargo::rustc-env=HARNESS_COMMIT={}", commit().unwrap_or("unknown".into()));
    println!("cargo::rustc-env=HARNESS_COMPILER={}", printed(&variable("RUSTC"), &["--version"]).unwrap_or_default());
    println!("cargo::rustc-env=HARNESS_TARGET={}", variable("TARGET"));
    std::fs::write(Path::new(&variable("OUT_DIR")).join("Cargo.lock"), lock).expect("the build folder is writable");
}
