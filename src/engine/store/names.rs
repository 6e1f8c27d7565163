//! Any file name as text that a manifest and a zip can hold, and back.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

/// Stands before the two hexadecimal digits of a byte.
const ESCAPE: char = '␛';

/// Only control characters, backslashes and bytes that are not UTF-8 change.
pub fn encoded(path: &Path) -> String {
    let escaped = |bytes: &[u8]| bytes.iter().map(|byte| format!("{ESCAPE}{byte:02x}")).collect::<String>();
    let mut name = String::new();
    for chunk in path.as_os_str().as_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() || c == '\\' || c == ESCAPE {
                name += &escaped(c.to_string().as_bytes());
            } else {
                name.push(c);
            }
        }
        name += &escaped(chunk.invalid());
    }
    name
}

/// Text that [`encoded`] does not give stands for itself, so no name can hide a `/` or a `..`.
pub fn decoded(name: &str) -> PathBuf {
    let mut pieces = name.split(ESCAPE);
    let mut bytes = Vec::from(pieces.next().unwrap_or(""));
    for piece in pieces {
        let Some((digits, rest)) = piece.split_at_checked(2) else { return name.into() };
        bytes.extend(u8::from_str_radix(digits, 16));
        bytes.extend(rest.as_bytes());
    }
    let path = PathBuf::from(OsString::from_vec(bytes));
    if encoded(&path) == name { path } else { name.into() }
}

/// Where a link at `name` leads, if it climbs only at first, and not past the top.
pub fn link_target(name: &str, target: &str) -> Option<String> {
    let mut steps: Vec<&str> = name.split('/').collect();
    steps.pop();
    let mut has_descended = false;
    for step in target.split('/').filter(|step| !["", "."].contains(step)) {
        if step != ".." {
            has_descended = true;
            steps.push(step);
        } else if has_descended || steps.pop().is_none() {
            return None;
        }
    }
    (!target.starts_with('/') && !target.is_empty()).then(|| steps.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn any_name_comes_back(bytes in prop::collection::vec(1_u8.., 0..12)) {
            let path = PathBuf::from(OsString::from_vec(bytes));
            prop_assert!(!encoded(&path).contains(char::is_control));
            prop_assert_eq!(decoded(&encoded(&path)).into_os_string(), path.into_os_string());
        }
    }

    #[test]
    fn no_name_and_no_link_leaves_the_folder() {
        assert_eq!(decoded("␛2e␛2e␛2fx"), Path::new("␛2e␛2e␛2fx"));
        assert_eq!(link_target("a/b/link", "../c").as_deref(), Some("a/c"));
        assert_eq!(["../../x", "/x", "here/.."].map(|target| link_target("a/link", target)), [None, None, None]);
    }
}
