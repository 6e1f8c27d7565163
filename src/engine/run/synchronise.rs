//! Bringing a report folder up to date, touching only what changed and only what is ours.

use super::publish::{Content, Folder, PAGE};
use crate::engine::store::files::{self, At, PENDING, names_in};
use crate::engine::store::names::decoded;
use crate::engine::store::{Form, Stamps};
use std::path::Path;
use std::{fs, io};

/// The list of the files that runs wrote, one to a line.
const LEDGER: &str = ".harness-files";

fn is_current(path: &Path, content: &Content, stamps: &Stamps) -> bool {
    let Ok(found) = path.symlink_metadata() else { return false };
    match (content, content.form()) {
        (_, Form::Folder) => found.is_dir(),
        (Content::Output(entry, name), Form::Link) => {
            path.read_link().is_ok_and(|link| entry.target(name).is_ok_and(|target| link == decoded(&target)))
        }
        (_, form) => {
            let has_mode = form != Form::Executable || files::is_executable(&found);
            found.is_file() && has_mode && stamps.hash(path).is_ok_and(|hash| hash == content.hash())
        }
    }
}

/// Removes a file, a link or an empty folder.
fn remove(path: &Path) -> io::Result<bool> {
    let is_folder = path.symlink_metadata().is_ok_and(|found| found.is_dir());
    match if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(error).at(path),
        removed => Ok(removed.is_ok()),
    }
}

fn put(root: &Path, path: &Path, content: &Content, stamps: &Stamps) -> io::Result<()> {
    let pending = root.join(PENDING);
    match content {
        _ if content.form() == Form::Folder => return fs::create_dir_all(path).at(path),
        Content::Output(entry, name) => entry.place(name, &pending, stamps)?,
        _ => content.write_to(files::create(&pending)?).at(path)?,
    }
    let with_folders = |_| path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(&pending, path));
    fs::rename(&pending, path).or_else(with_folders).at(path)?;
    stamps.remember(path, &path.symlink_metadata()?, &content.hash());
    Ok(())
}

/// Makes the files that runs wrote in `root` exactly `wanted`.
///
/// All that is out of date goes before anything new comes, and the page comes last, so that a run that
/// dies here leaves no mixture of two runs.
pub fn synchronise(root: &Path, wanted: &Folder, stamps: &Stamps) -> io::Result<()> {
    let guard = fs::create_dir_all(root).and_then(|()| fs::File::open(root)).at(root)?;
    let _ = guard.lock();
    let path_of = |name: &str| root.join(decoded(name));
    let ledger = String::from_utf8_lossy(&fs::read(root.join(LEDGER)).unwrap_or_default()).into_owned();

    // Old links go first, so that no path below is reached through one.
    for name in ledger.lines().filter(|name| !wanted.contains_key(*name) && files::check_relative(name).is_ok()) {
        remove(&path_of(PAGE))?;
        let path = path_of(name);
        if remove(&path)? {
            for above in path.ancestors().skip(1).take_while(|above| *above != root) {
                let _ = fs::remove_dir(above);
            }
        }
    }
    let mut outdated: Vec<_> =
        wanted.iter().filter(|(name, content)| !is_current(&path_of(name), content, stamps)).collect();
    outdated.sort_by_key(|(name, _)| *name == PAGE);
    for (name, _) in outdated.iter().rev() {
        remove(&path_of(name))?;
    }
    for name in names_in(root).iter().filter(|name| name.starts_with(PENDING)) {
        let _ = fs::remove_file(root.join(name));
    }

    let listed: String = wanted.keys().map(|name| format!("{name}\n")).collect();
    if ledger != listed {
        files::write_atomically(&root.join(LEDGER), listed.as_bytes())?;
    }
    for (name, content) in outdated {
        put(root, &path_of(name), content, stamps)?;
    }
    Ok(())
}
