//! BagIt in a zip: packing one the same way every time, and unpacking a stranger's with care.

use crate::engine::error::Error;
use crate::engine::run::publish::Folder;
use crate::engine::store::files::{self, At};
use crate::text;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;

/// The most bytes unpacked, unless the user allows more.
pub const MAX_SIZE: &str = "8G";
const MAX_FILES: usize = 1_000_000;
const MANIFEST: &str = "manifest-sha256.txt";
const TAG_MANIFEST: &str = "tagmanifest-sha256.txt";
const TAG_FILES: [&str; 3] = ["bag-info.txt", "bagit.txt", MANIFEST];

/// SHA-256, by path in the bag.
pub type Checksums = BTreeMap<String, String>;

struct Hashing<W> {
    inner: W,
    hasher: Sha256,
    size: u64,
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write_all(bytes)?;
        self.hasher.update(bytes);
        self.size += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// The size and checksum of what `fill` writes.
fn measured<W: Write>(inner: W, fill: impl FnOnce(&mut Hashing<W>) -> io::Result<()>) -> io::Result<(u64, String)> {
    let mut hashing = Hashing { inner, hasher: Sha256::new(), size: 0 };
    fill(&mut hashing).map(|()| (hashing.size, format!("{:x}", hashing.hasher.finalize())))
}

/// The RFC encodes `%` in a path, and line ends, which our names never hold.
fn manifest<'a>(checksums: impl IntoIterator<Item = (&'a String, &'a String)>) -> String {
    checksums.into_iter().map(|(name, checksum)| format!("{checksum}  {}\n", name.replace('%', "%25"))).collect()
}

pub fn pack(path: &Path, payload: &Folder, description: &str) -> io::Result<()> {
    let mut zip = zip::ZipWriter::new(io::BufWriter::new(files::pending(path)?));
    let options = SimpleFileOptions::DEFAULT
        .compression_method(zip::CompressionMethod::Deflated)
        .system(zip::System::Unix)
        .last_modified_time(zip::DateTime::DEFAULT)
        .unix_permissions(0o644);

    let mut checksums = Checksums::new();
    let mut tags = Checksums::new();
    let mut octets = 0;
    for (name, content) in payload {
        zip.start_file(format!("data/{name}"), options.large_file(content.size() > 1 << 31))?;
        let (size, checksum) = measured(&mut zip, |file| content.write_to(file)).at(path)?;
        checksums.insert(format!("data/{name}"), checksum);
        octets += size;
    }

    let info =
        format!("External-Description: {}\nPayload-Oxum: {octets}.{}\n", text::printable(description), payload.len());
    let declaration = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n";
    for (name, text) in TAG_FILES.into_iter().zip([&info, declaration, &manifest(&checksums)]) {
        zip.start_file(name, options)?;
        tags.insert(name.into(), measured(&mut zip, |file| file.write_all(text.as_bytes())).at(path)?.1);
    }

    zip.start_file(TAG_MANIFEST, options)?;
    zip.write_all(manifest(&tags).as_bytes()).at(path)?;
    let file = zip.finish()?.into_inner().map_err(|error| error.into_error()).at(path)?;
    file.as_file().sync_all().and_then(|()| file.persist(path).map(drop).map_err(|error| error.error)).at(path)
}

/// Unpacks into an empty folder, and returns each file's checksum. One that cannot be read has an empty one.
pub fn unpack(path: &Path, folder: &Path, max_size: u64) -> Result<Checksums, Error> {
    let refusal = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
    let unreadable = |error: zip::result::ZipError| refusal(format!("not a readable zip file ({error})"));
    let file = std::fs::File::open(path).map_err(|error| refusal(error.to_string()))?;
    let mut zip = zip::ZipArchive::new(io::BufReader::new(file)).map_err(unreadable)?;
    if zip.len() > MAX_FILES {
        return Err(refusal(format!("it has more than the limit of {MAX_FILES} files")));
    }

    let mut members = Vec::new();
    let mut total = 0_u64;
    for index in 0..zip.len() {
        let member = zip.by_index_raw(index).map_err(unreadable)?;
        let name = member.name().map_err(unreadable)?.into_owned();
        files::check_relative(name.strip_suffix('/').unwrap_or(&name)).map_err(|error| refusal(error.to_string()))?;
        if member.unix_mode().is_some_and(|mode| ![0, 0o100000, 0o040000].contains(&(mode & 0o170000))) {
            return Err(refusal(format!("`{name}` is a link or a device, and an archive may hold only plain files")));
        }
        total = total.saturating_add(member.size());
        if !member.is_dir() {
            members.push((index, name, member.size()));
        }
    }

    if total > max_size {
        return Err(refusal(format!(
            "it unpacks to {}, past the limit of {}: raise --max-size if you trust it",
            text::size(total),
            text::size(max_size)
        )));
    }

    let mut checksums = Checksums::new();
    for (index, name, size) in members {
        let destination = files::create(&folder.join(&name))?;
        // The stated size is not trusted: one byte more shows that it was false.
        let copied = measured(destination, |file| {
            io::copy(&mut zip.by_index(index)?.take(size.saturating_add(1)), file).map(drop)
        });
        match copied {
            Err(error) if error.raw_os_error().is_some() => Err(error).at(&folder.join(name))?,
            copied => {
                let (_, checksum) = copied.ok().filter(|(length, _)| *length == size).unwrap_or_default();
                checksums.insert(name, checksum);
            }
        }
    }

    if checksums.keys().any(|name| name == TAG_MANIFEST || TAG_FILES.contains(&name.as_str())) {
        Ok(checksums)
    } else {
        Err(refusal("not an archive of harness: there is no BagIt bag at its top".into()))
    }
}

/// Each file that is changed, missing or extra, against the bag's manifests.
pub fn check(folder: &Path, found: &Checksums) -> Vec<String> {
    let mut listed = Checksums::new();
    let mut problems = Vec::new();
    for name in [TAG_MANIFEST, MANIFEST] {
        let text = String::from_utf8_lossy(&std::fs::read(folder.join(name)).unwrap_or_default()).into_owned();
        for line in text.lines() {
            match line.split_once(' ').filter(|(checksum, _)| files::is_hash(checksum)) {
                Some((checksum, path)) => {
                    listed.insert(path.trim_start_matches(' ').replace("%25", "%"), checksum.into());
                }
                None => problems.push(format!("changed: {name} has a line that is no checksum")),
            }
        }
        match found.get(name) {
            None => problems.push(format!("missing: {name}")),
            Some(checksum) if checksum.is_empty() || !text.ends_with('\n') => problems.push(format!("changed: {name}")),
            Some(_) => {}
        }
    }

    for (name, checksum) in &listed {
        match found.get(name) {
            None => problems.push(format!("missing: {name}")),
            Some(actual) if actual != checksum => problems.push(format!("changed: {name}")),
            Some(_) => {}
        }
    }

    let expected = |name: &str| {
        name == TAG_MANIFEST || (listed.contains_key(name) && (name.starts_with("data/") || TAG_FILES.contains(&name)))
    };
    problems.extend(found.keys().filter(|name| !expected(name)).map(|name| format!("extra: {name}")));
    problems.extend(TAG_FILES.iter().filter(|name| !found.contains_key(**name)).map(|name| format!("missing: {name}")));
    problems.sort();
    problems.dedup();
    problems
}
