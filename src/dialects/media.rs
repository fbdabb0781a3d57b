//! The pictures, cubemaps and volumes that a shader names. They are looked for beside it, and never fetched.

use std::path::{Path, PathBuf};

use crate::assets::{Asset, AssetKind, Encoding, StandIn};
use crate::shader::Fallback;
use crate::system::files;

pub const PICTURE: AssetKind = AssetKind::Picture(Encoding::Straight);
/// Every adapter that runs the viewer takes this.
const MAX_SIDE: u32 = 8192;

/// Shadertoy names its media by their hashes. These are the ones whose kind matters.
const KNOWN: [(&str, StandIn); 11] = [
    ("0a40562379", StandIn::GreyNoise(64)),
    ("0c7bf5fe94", StandIn::GreyNoise(256)),
    ("3083c722c0", StandIn::ColorNoise(64)),
    ("f735bee5b6", StandIn::ColorNoise(256)),
    ("cb49c003b4", StandIn::BlueNoise),
    ("85a6d68622", StandIn::Bayer),
    ("08b42b43ae", StandIn::Font),
    ("8de3a3924c", StandIn::Sample),
    ("cbcbb5a6cf", StandIn::SecondSample),
    ("tex16.", StandIn::ColorNoise(256)),
    ("tex12.", StandIn::GreyNoise(256)),
];

pub fn last_part(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// The file that the shader in `folder` calls `name`, if it is there.
pub fn find(name: &str, folder: &Path) -> Option<PathBuf> {
    let (name, last) = (name.trim_start_matches("file://"), last_part(name));
    let names = [name.to_owned(), name.trim_start_matches('/').to_owned(), last.to_owned(), format!("media/{last}")];
    names.iter().filter_map(|name| files::named_in(folder, name).ok()).find(|path| path.is_file())
}

/// What the input `input` reads until it is given a file. Adds a notice if that is not what `name` says.
pub fn fallback(input: &str, kind: AssetKind, name: &str, folder: &Path, notices: &mut Vec<String>) -> Fallback {
    let cause = match find(name, folder).map(|path| kind.load(&path, None, MAX_SIDE, notices)) {
        Some(Ok(Asset::Picture(picture))) => return Fallback::Own(picture),
        Some(Err(error)) => error.to_string(),
        _ => format!("{} is not beside the shader", last_part(name)),
    };
    let stand_in = stand_in(kind, name);
    notices.push(format!("{input}: {cause}, so {} stands in", stand_in.description()));
    Fallback::StandIn(stand_in)
}

pub fn stand_in(kind: AssetKind, name: &str) -> StandIn {
    let known = KNOWN.iter().find(|(start, _)| last_part(name).starts_with(start));
    match (kind, known) {
        (AssetKind::Cubemap, _) => StandIn::Sky,
        (AssetKind::Volume, _) => StandIn::NoiseVolume,
        (_, Some((_, known))) => *known,
        _ if name.to_lowercase().contains("noise") => StandIn::ColorNoise(256),
        _ if name.contains("/media/") || name.contains("/presets/") => StandIn::Surface,
        _ => StandIn::Sample,
    }
}
