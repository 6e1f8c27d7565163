//! Hashes of large files, remembered for as long as a file's size, inode and times stay the same.

use super::files::{self, At, hash, hash_file, names_in};
use super::sharing::{is_shared, make_folder, share};
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// A smaller file is hashed each time.
pub const LARGE: u64 = 256 << 10;
const FOLDER: &str = "stamps-v1";

/// Any write changes it: no program can set the time of the last change back.
pub fn signature(found: &Metadata) -> String {
    format!(
        "{} {} {}.{} {}.{}",
        found.size(),
        found.ino(),
        found.mtime(),
        found.mtime_nsec(),
        found.ctime(),
        found.ctime_nsec()
    )
}

/// How long until a further write would get a later time. A file system's clock moves in ticks.
pub fn time_to_settle(found: &Metadata) -> Duration {
    let tick = if found.ctime_nsec() == 0 { Duration::from_secs(2) } else { Duration::from_millis(20) };
    let changed = SystemTime::UNIX_EPOCH + Duration::new(found.ctime().max(0) as u64, found.ctime_nsec() as u32);
    tick.saturating_sub(changed.elapsed().unwrap_or_default())
}

/// By default it remembers nothing.
#[derive(Clone, Default)]
pub struct Stamps {
    cache: Option<PathBuf>,
    may_write: bool,
}

impl Stamps {
    pub fn reading(cache: &Path) -> Self {
        Self { cache: Some(cache.into()), may_write: false }
    }

    pub fn writing(cache: &Path) -> Self {
        Self { cache: Some(cache.into()), may_write: true }
    }

    fn place(&self, file: &Path) -> Option<PathBuf> {
        Some(self.cache.as_ref()?.join(FOLDER).join(hash(std::path::absolute(file).ok()?.as_os_str().as_bytes())))
    }

    /// Notes that the file had this hash when it was as `found`.
    pub fn remember(&self, file: &Path, found: &Metadata, hash: &str) {
        let Some((cache, place)) =
            self.cache.as_ref().zip(self.place(file)).filter(|_| self.may_write && found.len() >= LARGE)
        else {
            return;
        };
        let text = format!("{}\n{hash}\n{}", signature(found), std::path::absolute(file).unwrap_or_default().display());
        let written =
            make_folder(cache, &cache.join(FOLDER)).and_then(|()| files::write_atomically(&place, text.as_bytes()));
        if written.is_ok() && is_shared(cache) {
            share(&place);
        }
    }

    fn recall(&self, file: &Path, found: &Metadata) -> Option<String> {
        let text = fs::read_to_string(self.place(file)?).ok()?;
        let mut lines = text.lines();
        lines.next().filter(|line| *line == signature(found))?;
        lines.next().filter(|line| files::is_hash(line)).map(Into::into)
    }

    pub fn hash(&self, file: &Path) -> io::Result<String> {
        let found = file.metadata().at(file)?;
        if found.len() >= LARGE
            && let Some(hash) = self.recall(file, &found)
        {
            return Ok(hash);
        }
        let is_settled = time_to_settle(&found).is_zero();
        let (_, hash) = hash_file(file)?;
        if is_settled {
            self.remember(file, &found, &hash);
        }
        Ok(hash)
    }

    /// The next use hashes it whole.
    pub fn forget(&self, file: &Path) {
        if let Some(place) = self.place(file) {
            let _ = fs::remove_file(place);
        }
    }

    /// Removes the stamps of files that are gone.
    pub fn clear_stale(cache: &Path) {
        for place in names_in(&cache.join(FOLDER))
            .iter()
            .filter(|name| files::is_hash(name))
            .map(|name| cache.join(FOLDER).join(name))
        {
            let text = fs::read_to_string(&place).unwrap_or_default();
            if text.splitn(3, '\n').nth(2).is_none_or(|file| !Path::new(file).exists()) {
                let _ = fs::remove_file(place);
            }
        }
    }
}
