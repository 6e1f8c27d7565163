//! The content-addressed cache: a folder for each key, which appears by atomic rename once whole.
//!
//! Nothing is synced to disk, because every read checks a hash: an entry that a crash left torn is
//! only a miss. Locks save work, and correctness never rests on them.

use super::files::{self, At, copy_hashed, hash, hash_file, names_in};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

pub const MANIFEST: &str = ".harness-manifest";
/// What a command printed. It is kept, but is no part of the entry's content.
pub const LOG: &str = ".harness-log";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredFile {
    pub size: u64,
    pub hash: String,
}

/// An instance's outputs, by name.
pub type Outputs = BTreeMap<String, StoredFile>;

/// BLAKE3 of the outputs' names, sizes and hashes, as compact JSON.
pub fn content_hash(outputs: &Outputs) -> String {
    hash(&serde_json::to_vec(outputs).expect("outputs have only text keys"))
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    key: String,
    outputs: Outputs,
    content: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub folder: PathBuf,
    pub outputs: Outputs,
    pub content: String,
}

impl Entry {
    /// The entry in `folder`, if its manifest is sound. Its files are not read.
    pub fn listed(folder: PathBuf, key: &str) -> Option<Self> {
        let Manifest { key: named, outputs, content } =
            serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()?;
        let sound = named == key
            && content == content_hash(&outputs)
            && outputs.keys().all(|name| files::check_relative(name).is_ok());
        sound.then_some(Self { key: named, folder, outputs, content })
    }

    pub fn is_intact(&self) -> bool {
        self.outputs
            .iter()
            .all(|(name, file)| hash_file(&self.folder.join(name)).is_ok_and(|(_, hash)| hash == file.hash))
    }

    /// Copies an output, and fails if it is not what was stored.
    pub fn copy_to(&self, name: &str, destination: impl Write) -> io::Result<()> {
        let known = self.outputs.keys().map(String::as_str);
        let file =
            self.outputs.get(name).ok_or_else(|| io::Error::other(crate::text::unknown("output", name, known)))?;
        let path = self.folder.join(name);
        if copy_hashed(File::open(&path).at(&path)?, destination)?.1 == file.hash {
            Ok(())
        } else {
            Err(io::Error::other("it changed while in use: run again")).at(&path)
        }
    }

    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.copy_to(name, &mut bytes).map(|()| bytes)
    }
}

/// A cache folder. It is not made until something is written.
#[derive(Clone)]
pub struct Store {
    pub root: PathBuf,
}

impl Store {
    pub fn new(root: &Path) -> Self {
        Self { root: std::path::absolute(root).unwrap_or_else(|_| root.into()) }
    }

    /// The folder's name carries the version of its format.
    pub fn entries(&self) -> PathBuf {
        self.root.join("entries-v1")
    }

    pub fn locks(&self) -> PathBuf {
        self.root.join("locks-v1")
    }

    pub fn leases(&self) -> PathBuf {
        self.root.join("running-v1")
    }

    /// The entry for a key, if it is there and every byte is right.
    pub fn find(&self, key: &str) -> Option<Entry> {
        Entry::listed(self.entries().join(key), key).filter(Entry::is_intact)
    }

    /// Held shared to pin a key or start a lease, and exclusively to collect garbage.
    pub fn gate(&self) -> io::Result<File> {
        open_lock(&self.locks().join("gate"))
    }

    /// Whether the process that holds this lease may still be running.
    pub fn is_alive(&self, lease: &str) -> bool {
        let folder = self.leases().join(lease);
        // Some network file systems lock only within a host, so another host's lease is given a week.
        let recent = || {
            folder
                .join(PINS)
                .metadata()
                .and_then(|m| m.modified())
                .is_ok_and(|time| time.elapsed().map_or(true, |age| age < Duration::from_secs(7 * 86400)))
        };
        match File::options().read(true).write(true).open(folder.join(PINS)).map(|pins| pins.try_lock()) {
            Err(error) => error.kind() != io::ErrorKind::NotFound,
            Ok(Err(TryLockError::WouldBlock)) => true,
            Ok(Ok(())) if lease.rsplit_once('@').is_some_and(|(_, host)| host == hostname()) => false,
            Ok(_) => recent(),
        }
    }

    /// Removes what dead runs left half done. The caller holds the gate exclusively.
    pub fn clear_dead_leases(&self) {
        let ours =
            names_in(&self.leases()).into_iter().filter(|name| name.starts_with(LEASE_PREFIX) && name.contains('@'));
        for lease in ours.filter(|lease| !self.is_alive(lease)) {
            let _ = fs::remove_dir_all(self.leases().join(lease));
        }
    }
}

/// The file in a lease that lists the keys in use. It is locked for as long as its process lives.
pub const PINS: &str = "pins";
const LEASE_PREFIX: &str = "run-";

fn hostname() -> String {
    rustix::system::uname().nodename().to_string_lossy().replace(['/', '@'], "_")
}

fn open_lock(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path).at(path)
}

/// One process's use of a store: its scratch folder, and the keys that garbage collection must spare.
pub struct Lease {
    pub store: Store,
    pub name: String,
    /// The gate, and the pins.
    files: Mutex<(File, File)>,
    counter: AtomicU64,
}

impl Lease {
    pub fn new(store: &Store) -> io::Result<Self> {
        [store.entries(), store.locks(), store.leases()]
            .iter()
            .try_for_each(|folder| fs::create_dir_all(folder).at(folder))?;
        let gate = store.gate()?;
        if gate.try_lock().is_ok() {
            store.clear_dead_leases();
        }
        let _ = gate.lock_shared();
        let folder = tempfile::Builder::new()
            .prefix(LEASE_PREFIX)
            .suffix(&format!("@{}", hostname()))
            .tempdir_in(store.leases())
            .at(&store.leases())?
            .keep();
        let pins = open_lock(&folder.join(PINS))?;
        let _ = pins.try_lock();
        let _ = gate.unlock();
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { store: store.clone(), name, files: Mutex::new((gate, pins)), counter: AtomicU64::new(0) })
    }

    /// Pins a key, and looks it up.
    pub fn find(&self, key: &str) -> Option<Entry> {
        if let Ok(mut files) = self.files.lock() {
            let (gate, pins) = &mut *files;
            let _ = gate.lock_shared();
            let _ = pins.write_all(format!("{key}\n").as_bytes());
            let _ = gate.unlock();
        }
        // The manifest's time is the entry's last use.
        self.store.find(key).inspect(|entry| {
            drop(File::open(entry.folder.join(MANIFEST)).and_then(|file| file.set_modified(SystemTime::now())))
        })
    }

    /// A new, empty folder on the store's file system.
    pub fn scratch(&self) -> io::Result<Scratch> {
        let folder =
            self.store.leases().join(&self.name).join(self.counter.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).at(&folder).map(|()| Scratch(folder))
    }

    /// Waits until no other process is computing this key. `None` if `give_up` said so first.
    pub fn lock(&self, key: &str, give_up: impl Fn() -> bool) -> io::Result<Option<KeyLock>> {
        use std::os::unix::fs::MetadataExt;
        let path = self.store.locks().join(key);
        let mut pause = Duration::from_millis(1);
        while !give_up() {
            let file = open_lock(&path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(pause),
                // The last holder unlinks the file, so the lock counts only if this is still the file.
                Ok(()) if path.metadata().map(|m| m.ino()).ok() != Some(file.metadata()?.ino()) => {}
                _ => return Ok(Some(KeyLock { path, _file: file })),
            }
            pause = (pause * 2).min(Duration::from_millis(100));
        }
        Ok(None)
    }

    /// Makes a staged folder the entry for `key`. An intact entry that is already there wins, unless `replace`.
    pub fn commit(&self, key: &str, staged: Staged, replace: bool) -> io::Result<Entry> {
        let folder = self.store.entries().join(key);
        let content = content_hash(&staged.outputs);
        let manifest = Manifest { key: key.into(), outputs: staged.outputs, content };
        let path = staged.folder.0.join(MANIFEST);
        fs::write(&path, serde_json::to_vec(&manifest)?).at(&path)?;
        if fs::rename(&staged.folder.0, &folder).is_err() {
            if let Some(entry) = self.store.find(key).filter(|entry| !replace || entry.content == manifest.content) {
                return Ok(entry);
            }
            let discarded = self.scratch()?;
            let _ = fs::rename(&folder, discarded.0.join("old"));
            fs::rename(&staged.folder.0, &folder).at(&folder)?;
        }
        Ok(Entry { key: manifest.key, folder, outputs: manifest.outputs, content: manifest.content })
    }

    /// Removes the scratch folder and the pins.
    pub fn end(&self) {
        let _ = fs::remove_dir_all(self.store.leases().join(&self.name));
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.end();
    }
}

pub struct KeyLock {
    path: PathBuf,
    _file: File,
}

impl Drop for KeyLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A folder that is removed when dropped.
pub struct Scratch(pub PathBuf);

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// An entry in the making.
pub struct Staged {
    pub folder: Scratch,
    outputs: Outputs,
}

impl Staged {
    pub fn new(lease: &Lease) -> io::Result<Self> {
        Ok(Self { folder: lease.scratch()?, outputs: Outputs::new() })
    }

    pub fn add(&mut self, name: &str, content: impl Read) -> io::Result<()> {
        let path = self.folder.0.join(name);
        let (size, hash) = copy_hashed(content, files::create(&path)?).at(&path)?;
        self.outputs.insert(name.into(), StoredFile { size, hash });
        Ok(())
    }
}
