//! The content-addressed cache: a folder for each key, which appears by atomic rename once whole.
//!
//! Nothing is synced to disk, because every use checks a hash or a stamp: an entry that a crash left torn is
//! only a miss. Locks save work, and correctness never rests on them.

use super::entry::Entry;
use super::files::{At, names_in};
use super::sharing;
use super::stamps::Stamps;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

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

    /// The entry for a key, if it is there and intact.
    pub fn find(&self, key: &str) -> Option<Entry> {
        Entry::listed(self.entries().join(key), key).filter(|entry| entry.is_intact(&Stamps::reading(&self.root)))
    }

    /// Held shared to pin a key or start a lease, and exclusively to collect garbage.
    pub fn gate(&self) -> io::Result<File> {
        self.open_lock(&self.locks().join("gate"))
    }

    pub fn open_lock(&self, path: &Path) -> io::Result<File> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path).at(path)?;
        self.share(path);
        Ok(file)
    }

    /// Makes a folder of the cache.
    pub fn make_folder(&self, folder: &Path) -> io::Result<()> {
        sharing::make_folder(&self.root, folder)
    }

    /// Opens a file or a folder to the group, if the cache is the group's.
    pub fn share(&self, path: &Path) {
        if sharing::is_shared(&self.root) {
            sharing::share_all(path);
        }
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
pub const LEASE_PREFIX: &str = "run-";

pub fn hostname() -> String {
    rustix::system::uname().nodename().to_string_lossy().replace(['/', '@'], "_")
}
