//! One instance's outputs in the store, with the manifest that lists them.

use super::files::{self, At, copy_hashed, hash};
use super::names::{decoded, link_target};
use super::stamps::{LARGE, Stamps};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The most links that are followed in a row.
const MAX_LINKS: usize = 40;

pub const MANIFEST: &str = ".harness-manifest";

/// What a command printed. It is kept, but is no part of the entry's content.
pub const LOG: &str = ".harness-log";

/// The output that holds what a stage warned of, as a JSON list. Reports and later stages do not get it.
pub const WARNINGS: &str = ".harness-warnings";

/// What an output is. In the store each is a plain file: a link holds its target, and an empty folder nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    #[default]
    File,
    Executable,
    Link,
    Folder,
}

impl Form {
    fn is_file(&self) -> bool {
        *self == Self::File
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredFile {
    pub size: u64,
    pub hash: String,
    #[serde(default, skip_serializing_if = "Form::is_file")]
    pub form: Form,
}

/// An instance's outputs, by name.
pub type Outputs = BTreeMap<String, StoredFile>;

/// BLAKE3 of the outputs' names, sizes and hashes, as compact JSON.
pub fn content_hash(outputs: &Outputs) -> String {
    hash(&serde_json::to_vec(outputs).expect("outputs have only text keys"))
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub key: String,
    pub outputs: Outputs,
    pub content: String,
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

    pub fn is_intact(&self, stamps: &Stamps) -> bool {
        self.outputs.iter().all(|(name, file)| stamps.hash(&self.folder.join(name)).is_ok_and(|hash| hash == file.hash))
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

    /// Its next use hashes it whole.
    pub fn forget(&self, stamps: &Stamps) {
        for name in self.outputs.keys() {
            stamps.forget(&self.folder.join(name));
        }
    }

    /// What the store holds for an output.
    fn stored_bytes(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.outputs.get(name).map_or(0, |file| file.size.min(1 << 30) as usize));
        self.copy_to(name, &mut bytes).map(|()| bytes)
    }

    /// A link's target as it was written. One that leaves the entry is refused.
    pub fn target(&self, name: &str) -> io::Result<String> {
        let target = String::from_utf8_lossy(&self.stored_bytes(name)?).into_owned();
        link_target(name, &target)
            .map(|_| target)
            .ok_or_else(|| io::Error::other(format!("the link `{name}` leaves its folder")))
    }

    /// The output that a name stands for, past any links.
    pub fn resolve(&self, name: &str) -> io::Result<String> {
        let mut name = name.to_owned();
        for _ in 0..MAX_LINKS {
            let is_link = |start: &&str| self.outputs.get(*start).is_some_and(|file| file.form == Form::Link);
            let starts = name.match_indices('/').map(|(end, _)| &name[..end]);
            let Some(link) = starts.chain([name.as_str()]).find(is_link) else { return Ok(name) };
            name = link_target(link, &self.target(link)?).unwrap_or_default() + &name[link.len()..];
        }
        Err(io::Error::other(format!("the link `{name}` leads round in a circle")))
    }

    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.stored_bytes(&self.resolve(name)?)
    }

    /// Makes an output at `path`, as its stage left it.
    pub fn place(&self, name: &str, path: &Path, stamps: &Stamps) -> io::Result<()> {
        let StoredFile { size, hash, form } = &self.outputs[name];
        match form {
            Form::Folder => return fs::create_dir_all(path).at(path),
            Form::Link => return files::link(&decoded(&self.target(name)?), path),
            _ if *size < LARGE => self.copy_to(name, files::create(path)?)?,
            _ => copy_checked(&self.folder.join(name), path, hash, stamps)?,
        }
        if *form == Form::Executable { files::make_executable(path) } else { Ok(()) }
    }

    /// The names of the outputs that others get.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.outputs.keys().filter(|name| *name != WARNINGS)
    }

    pub fn warnings(&self) -> io::Result<Vec<String>> {
        if self.outputs.contains_key(WARNINGS) {
            Ok(serde_json::from_slice(&self.read(WARNINGS)?)?)
        } else {
            Ok(Vec::new())
        }
    }
}

/// Copies a file, by reflink where there are any, and fails unless it has this hash.
pub fn copy_checked(from: &Path, to: &Path, hash: &str, stamps: &Stamps) -> io::Result<()> {
    // The copy gets a new file's permissions, not those of its source.
    let permissions = files::create(to)?.metadata()?.permissions();
    fs::remove_file(to).and_then(|()| reflink_copy::reflink_or_copy(from, to)).at(from)?;
    fs::set_permissions(to, permissions).at(to)?;
    if stamps.hash(from)? == hash {
        Ok(())
    } else {
        Err(io::Error::other("it changed while in use: run again")).at(from)
    }
}
