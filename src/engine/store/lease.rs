//! One process's use of a store.

use super::cache::{LEASE_PREFIX, PINS, Store, hostname};
use super::entry::{Entry, MANIFEST, Manifest, content_hash};
use super::files::At;
use super::staged::{Scratch, Staged};
use super::stamps::Stamps;
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_NOW, utimensat};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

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
        for folder in [store.entries(), store.locks(), store.leases()] {
            store.make_folder(&folder)?;
        }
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

        let pins = store.open_lock(&folder.join(PINS))?;
        store.share(&folder);
        let _ = pins.try_lock();
        let _ = gate.unlock();
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { store: store.clone(), name, files: Mutex::new((gate, pins)), counter: AtomicU64::new(0) })
    }

    pub fn stamps(&self) -> Stamps {
        Stamps::writing(&self.store.root)
    }

    /// Pins a key, and looks it up.
    pub fn find(&self, key: &str) -> Option<Entry> {
        if let Ok(mut files) = self.files.lock() {
            let (gate, pins) = &mut *files;
            let _ = gate.lock_shared();
            let _ = pins.write_all(format!("{key}\n").as_bytes());
            let _ = gate.unlock();
        }
        let entry =
            Entry::listed(self.store.entries().join(key), key).filter(|entry| entry.is_intact(&self.stamps()))?;
        // The manifest's time is the entry's last use.
        // Anyone who may write to a file can set its times to now, but only its owner to a given time.
        let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
        let _ = utimensat(
            CWD,
            entry.folder.join(MANIFEST),
            &Timestamps { last_access: now, last_modification: now },
            AtFlags::empty(),
        );
        Some(entry)
    }

    /// A new, empty folder on the store's file system.
    pub fn scratch(&self) -> io::Result<Scratch> {
        let folder =
            self.store.leases().join(&self.name).join(self.counter.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).at(&folder)?;
        self.store.share(&folder);
        Ok(Scratch(folder))
    }

    /// Waits until no other process is computing this key. `None` if `give_up` said so first.
    pub fn lock(&self, key: &str, give_up: impl Fn() -> bool) -> io::Result<Option<KeyLock>> {
        use std::os::unix::fs::MetadataExt;
        let path = self.store.locks().join(key);
        let mut pause = Duration::from_millis(1);
        while !give_up() {
            let file = self.store.open_lock(&path)?;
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
        self.store.share(&staged.folder.0);
        if fs::rename(&staged.folder.0, &folder).is_err() {
            if let Some(entry) = self.store.find(key).filter(|entry| !replace || entry.content == manifest.content) {
                return Ok(entry);
            }
            let discarded = self.scratch()?;
            let _ = fs::rename(&folder, discarded.0.join("old"));
            fs::rename(&staged.folder.0, &folder).at(&folder)?;
        }
        for (name, found) in &staged.large {
            self.stamps().remember(&folder.join(name), found, &manifest.outputs[name].hash);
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
