//! An entry in the making.

use super::entry::{Outputs, StoredFile};
use super::files::{self, At, copy_hashed};
use std::fs;
use std::io::{self, Read};
use std::path::PathBuf;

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
    pub(super) outputs: Outputs,
}

impl Staged {
    pub fn new(folder: Scratch) -> Self {
        Self { folder, outputs: Outputs::new() }
    }

    pub fn add(&mut self, name: &str, content: impl Read) -> io::Result<()> {
        let path = self.folder.0.join(name);
        let (size, hash) = copy_hashed(content, files::create(&path)?).at(&path)?;
        self.outputs.insert(name.into(), StoredFile { size, hash });
        Ok(())
    }
}
