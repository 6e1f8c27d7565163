//! A temporary folder in which to run the program.

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub struct Sandbox(tempfile::TempDir);

pub struct Ended {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Arguments for `glue.yaml` at a size that is quick and still converges.
pub const SMALL_GLUE: &str = "glue.yaml --set radial=64 --set angular=10";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn finish(child: Child) -> Ended {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "still waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn interrupt(child: &Child) {
    rustix::process::kill_process(rustix::process::Pid::from_child(child), rustix::process::Signal::INT).unwrap();
}

impl Ended {
    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.out.contains(text) || self.err.contains(text), "no `{text}` in:\n{}\n{}", self.out, self.err);
        self
    }

    /// Standard error has a warning with this text.
    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        let found = self.err.lines().any(|line| line.starts_with("warning: ") && line.contains(text));
        assert!(found, "no warning of `{text}` in:\n{}", self.err);
        self
    }

    #[track_caller]
    pub fn unwarned(self) -> Self {
        assert!(!self.err.contains("warning"), "{}", self.err);
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    pub fn stages(&self) -> Vec<Value> {
        self.json()["stages"].as_array().unwrap().clone()
    }

    /// The stage name of each instance with this status.
    pub fn with_status(&self, status: &str) -> Vec<String> {
        self.stages().iter().filter(|s| s["status"] == status).map(|s| s["name"].as_str().unwrap().into()).collect()
    }

    pub fn keys(&self) -> Vec<Value> {
        self.stages().iter().map(|stage| stage["key"].clone()).collect()
    }

    pub fn results(&self, stage: &str) -> Value {
        self.stages().iter().find(|s| s["name"] == stage).unwrap()["results"].clone()
    }

    /// The numbers of CSV output.
    pub fn rows(&self) -> Vec<Vec<f64>> {
        self.out.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With this text as `e.yaml`.
    pub fn with(experiment: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("e.yaml", experiment);
        sandbox
    }

    /// With an experiment `e` of these stages, each a line.
    pub fn of(stages: &[&str]) -> Self {
        Self::with(&format!("name: e\nstages:\n  {}\n", stages.join("\n  ")))
    }

    /// Adds lines at the end of `e.yaml`.
    pub fn append(&self, text: &str) {
        self.write("e.yaml", self.read("e.yaml") + text + "\n");
    }

    /// With a copy of a shipped experiment.
    pub fn shipped(name: &str) -> Self {
        let sandbox = Self::new();
        sandbox.run(&format!("init {name} --output {name}.yaml")).ok();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        // Large files in the cache are read-only.
        let _ = std::fs::remove_file(self.path(name));
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "no `{from}` in {name}");
        self.write(name, self.read(name).replacen(from, to, 1));
    }

    /// Every file below a folder.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in std::fs::read_dir(self.path(folder)).unwrap().flatten() {
            let name = entry.file_name().into_string().unwrap();
            match std::fs::read(entry.path()) {
                Ok(bytes) => drop(files.insert(name, bytes)),
                Err(_) => files.extend(
                    self.tree(&format!("{folder}/{name}"))
                        .into_iter()
                        .map(|(below, bytes)| (format!("{name}/{below}"), bytes)),
                ),
            }
        }
        files
    }

    /// A shell line in which `$HARNESS` is the program. Its commands see this folder as `$SANDBOX`.
    pub fn shell(&self, line: &str) -> Child {
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("SANDBOX", self.0.path())
            .env("HARNESS", env!("CARGO_BIN_EXE_harness"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.shell(&format!("exec \"$HARNESS\" {arguments}"))
    }

    pub fn run(&self, arguments: &str) -> Ended {
        finish(self.start(arguments))
    }

    /// `eval` of the report's solution, without its x, y and z.
    pub fn eval(&self, points: &[[f64; 3]], flags: &str) -> Vec<Vec<f64>> {
        self.write(
            "points.csv",
            points.iter().fold("x,y,z\n".to_owned(), |text, [x, y, z]| text + &format!("{x},{y},{z}\n")),
        );
        let rows = self.run(&format!("eval reports/*/solution.parquet --points points.csv {flags}")).ok().rows();
        assert!(rows.iter().map(|row| &row[..3]).eq(points));
        rows.into_iter().map(|row| row[3..].to_vec()).collect()
    }
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

pub fn number(results: &Value, name: &str) -> f64 {
    results[name].as_f64().unwrap()
}
