//! Names in OBJ and MTL files, which declare no encoding and often come from another machine.

use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

/// Every plausible decoding of `bytes`, the most likely first.
pub fn decodings(bytes: &[u8]) -> Vec<String> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return vec![text.to_owned()];
    }
    // An accented letter stands alone among ASCII ones; Chinese characters take two high bytes.
    let has_high_pair = bytes.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii());
    let likeliest = if has_high_pair { [GBK, WINDOWS_1252] } else { [WINDOWS_1252, GBK] };
    let encodings = likeliest.into_iter().chain([SHIFT_JIS, BIG5, EUC_KR, WINDOWS_1251]);
    encodings
        .filter_map(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes))
        .map(Into::into)
        .collect()
}

pub fn display(bytes: &[u8]) -> String {
    decodings(bytes).into_iter().next().unwrap_or_default()
}

/// Removes a comment that starts at a word with `#`. `Material #25` is a valid name too, so callers try both.
pub fn without_comment(bytes: &[u8]) -> &[u8] {
    let starts_comment = |&at: &usize| bytes[at] == b'#' && (at == 0 || bytes[at - 1].is_ascii_whitespace());
    bytes[..(0..bytes.len()).find(starts_comment).unwrap_or(bytes.len())].trim_ascii()
}

/// Finds the file that `name` means, from `folder`. It may be quoted, use backslashes, have the
/// wrong letter case, or start with folders that exist only where it was written.
pub fn find_file(name: &[u8], folder: &Path) -> Option<PathBuf> {
    let mut candidates = [name, without_comment(name)].into_iter().flat_map(decodings);
    candidates.find_map(|candidate| find_decoded(candidate.trim_matches('"'), folder))
}

fn find_decoded(name: &str, folder: &Path) -> Option<PathBuf> {
    // A network share is never opened for a model's sake. Only the last parts of such a name are tried.
    let is_share = crate::base::system::files::is_remote(name) || name.starts_with('\\');
    if !is_share && folder.join(name).is_file() {
        return Some(folder.join(name));
    }
    let parts: Vec<&str> = name.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
    for skipped in 0..parts.len() {
        if let Some(file) = find_ignoring_case(folder, &parts[skipped..]) {
            return Some(file);
        }
    }
    find_ignoring_case(folder, &["textures", parts.last()?])
}

fn find_ignoring_case(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for part in parts {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_lowercase();
        let entries = path.read_dir().ok()?.flatten();
        let alike = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
        path = alike.map(|entry| entry.path()).min()?;
    }
    path.is_file().then_some(path)
}
