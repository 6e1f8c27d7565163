//! Unpacking a stranger's bag with care, from a zip or from a folder.

use super::bag::{Checksums, DECLARATION, measured};
use crate::engine::error::Error;
use crate::engine::store::files::{self, At};
use crate::text;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;

/// The most bytes unpacked, unless the user allows more.
pub const MAX_SIZE: &str = "8G";

const MAX_FILES: usize = 1_000_000;

struct Member {
    name: String,
    size: u64,
    /// Its place in a zip.
    index: usize,
}

fn not_plain(name: &str) -> String {
    format!("`{name}` is a link or a device, and an archive may hold only plain files")
}

fn zip_members(zip: &mut zip::ZipArchive<BufReader<File>>) -> Result<Vec<Member>, String> {
    let unreadable = |error| format!("not a readable zip file ({error})");
    let mut members = Vec::new();
    for index in 0..zip.len().min(MAX_FILES + 1) {
        let member = zip.by_index_raw(index).map_err(unreadable)?;
        // Many tools write UTF-8 without saying so.
        let name = String::from_utf8(member.name_raw().into())
            .or_else(|_| member.name().map(Into::into))
            .map_err(unreadable)?;
        let name = name.trim_start_matches("./");
        if member.unix_mode().is_some_and(|mode| ![0, 0o100000, 0o040000].contains(&(mode & 0o170000))) {
            return Err(not_plain(name));
        }
        if !member.is_dir() {
            members.push(Member { name: name.into(), size: member.size(), index });
        }
    }
    Ok(members)
}

fn folder_members(root: &Path) -> io::Result<Vec<Member>> {
    let mut members = Vec::new();
    let mut waiting = vec![root.to_owned()];
    while members.len() <= MAX_FILES
        && let Some(folder) = waiting.pop()
    {
        for entry in fs::read_dir(&folder)? {
            let path = entry?.path();
            let name = path.strip_prefix(root).unwrap_or(&path).to_string_lossy().into_owned();
            match path.symlink_metadata()? {
                found if found.is_dir() => waiting.push(path),
                found if found.is_file() => members.push(Member { name, size: found.len(), index: 0 }),
                _ => return Err(io::Error::other(not_plain(&name))),
            }
        }
    }
    Ok(members)
}

/// Keeps to the limits, drops what macOS adds, and returns the folders that a repository wrapped the bag in.
fn admit(members: &mut Vec<Member>, max_size: u64) -> Result<String, String> {
    if members.len() > MAX_FILES {
        return Err(format!("it has more than the limit of {MAX_FILES} files"));
    }
    for member in members.iter() {
        files::check_relative(&member.name).map_err(|error| error.to_string())?;
    }
    let total = members.iter().fold(0_u64, |total, member| total.saturating_add(member.size));
    if total > max_size {
        let [total, limit] = [total, max_size].map(text::size);
        return Err(format!("it unpacks to {total}, past the limit of {limit}: raise --max-size if you trust it"));
    }

    members.retain(|member| !member.name.starts_with("__MACOSX/"));
    let tops = members.iter().filter_map(|member| {
        let names = [DECLARATION, "manifest-sha256.txt"].into_iter();
        names.filter_map(|name| member.name.strip_suffix(name)).find(|top| top.is_empty() || top.ends_with('/'))
    });
    Ok(tops.min_by_key(|top| top.len()).ok_or("not an archive of harness: it holds no BagIt bag")?.into())
}

/// Unpacks into an empty folder, and returns each file's checksum. One that cannot be read has an empty one.
pub fn unpack(path: &Path, folder: &Path, max_size: u64) -> Result<Checksums, Error> {
    let refusal = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
    let mut zip = None;
    let mut members = if path.is_dir() {
        folder_members(path).map_err(|error| refusal(error.to_string()))?
    } else {
        let file = BufReader::new(File::open(path).map_err(|error| refusal(error.to_string()))?);
        let opened =
            zip::ZipArchive::new(file).map_err(|error| refusal(format!("not a readable zip file ({error})")))?;
        zip_members(zip.insert(opened)).map_err(refusal)?
    };
    let top = admit(&mut members, max_size).map_err(refusal)?;

    let mut checksums = Checksums::new();
    for Member { name, size, index } in &members {
        // What stands beside the bag is no part of it.
        let Some(inner) = name.strip_prefix(&top) else { continue };
        let destination = folder.join(inner);
        // The stated size is not trusted: one byte more shows that it was false.
        let copied = measured(files::create(&destination)?, |file| {
            let source: Box<dyn Read> = match &mut zip {
                Some(zip) => Box::new(zip.by_index(*index)?),
                None => Box::new(File::open(path.join(name))?),
            };
            io::copy(&mut source.take(size.saturating_add(1)), file).map(drop)
        });
        let (_, checksum) = match copied {
            Err(error) if error.raw_os_error().is_some() => return Err(error).at(&destination)?,
            copied => copied.ok().filter(|(length, _)| length == size).unwrap_or_default(),
        };
        checksums.insert(inner.into(), checksum);
    }

    // The Finder leaves these in any folder that it has shown.
    let manifest = fs::read_to_string(folder.join("manifest-sha256.txt")).unwrap_or_default();
    checksums.retain(|name, _| !name.ends_with(".DS_Store") || manifest.contains(name));
    Ok(checksums)
}
