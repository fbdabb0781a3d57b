//! Names in OBJ and MTL files, which declare no encoding and often come from another machine.

use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

/// Every text that `bytes` may stand for, likeliest first.
pub fn readings(bytes: &[u8]) -> Vec<String> {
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
    readings(bytes).into_iter().next().unwrap_or_default()
}

/// Cuts at a `#` that starts a word. `Material #25` is a name too, so callers try both.
pub fn without_comment(bytes: &[u8]) -> &[u8] {
    let starts_comment = |&at: &usize| bytes[at] == b'#' && (at == 0 || bytes[at - 1].is_ascii_whitespace());
    bytes[..(0..bytes.len()).find(starts_comment).unwrap_or(bytes.len())].trim_ascii()
}

/// Finds the file that `name` means, from `folder`. It may be quoted, use backslashes, have the
/// wrong letter case, or start with folders that exist only where it was written.
pub fn find_file(name: &[u8], folder: &Path) -> Option<PathBuf> {
    [name, without_comment(name)].into_iter().flat_map(readings).find_map(|reading| {
        let reading = reading.trim_matches('"');
        // A network share is never opened for a model's sake: only its last parts are tried.
        let is_share = crate::system::files::is_remote(reading) || reading.starts_with('\\');
        if !is_share && folder.join(reading).is_file() {
            return Some(folder.join(reading));
        }
        let parts: Vec<&str> = reading.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
        let tails = (0..parts.len()).map(|skipped| parts[skipped..].to_vec());
        let in_textures = parts.last().map(|&last| vec!["textures", last]);
        tails.chain(in_textures).find_map(|tail| walk_ignoring_case(folder, &tail).filter(|path| path.is_file()))
    })
}

fn walk_ignoring_case(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    parts.iter().try_fold(folder.to_owned(), |folder, part| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let wanted = part.to_lowercase();
        let entries = folder.read_dir().ok()?.flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)
            .map(|entry| entry.path())
            .min()
    })
}
