//! Finds the images, cubemaps, volumes, videos and sounds that a shader names. They are looked for next to it, and
//! never fetched.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::assets::{self, Asset, AssetKind, Encoding, Image, Placeholder, Sound, Video, cubemap};
use crate::base::error::{Error, Result};
use crate::base::system::files::{self, last_component};
use crate::compiler::shader::{Fallback, Notice, TextProvider};

pub const IMAGE: AssetKind = AssetKind::Image(Encoding::Straight);
pub const CUBEMAP: AssetKind = AssetKind::Cubemap(Encoding::Straight);
/// Every adapter that runs the viewer takes a texture with this many texels on a side.
const MAX_SIDE: u32 = 8192;

/// Shadertoy names its media by hash. These are the hash prefixes of the ones that need a particular placeholder.
const KNOWN: [(&str, Placeholder); 11] = [
    ("0a40562379", Placeholder::RedNoise(64)),
    ("0c7bf5fe94", Placeholder::RedNoise(256)),
    ("3083c722c0", Placeholder::ColorNoise(64)),
    ("f735bee5b6", Placeholder::ColorNoise(256)),
    ("cb49c003b4", Placeholder::BlueNoise),
    ("85a6d68622", Placeholder::Bayer),
    ("08b42b43ae", Placeholder::Font),
    ("8de3a3924c", Placeholder::Sample),
    ("cbcbb5a6cf", Placeholder::SecondSample),
    ("tex16.", Placeholder::ColorNoise(256)),
    ("tex12.", Placeholder::RedNoise(256)),
];

/// An image as a shader names it.
pub struct MediaReference<'a> {
    /// There is one name, or one for each face of a cubemap. A `{}` in a name represents each face in turn.
    pub names: Vec<&'a str>,
    /// The shader file that names it.
    pub file: PathBuf,
    /// The folder of the file that names it, and then the scene's own.
    pub folders: [PathBuf; 2],
}

/// The file that a shader in `folder` calls `name`, if it exists. If not, its likely paths are watched.
pub fn find(name: &str, folder: &Path, texts: &TextProvider) -> Option<PathBuf> {
    let name = name.trim_start_matches("file://");
    let in_media_folder = format!("media/{}", last_component(name));
    let candidates = [name, name.trim_start_matches('/'), last_component(name), &in_media_folder];
    // A shader that is embedded in a PNG finds its images next to the PNG.
    let beside_png = files::enclosing_png(folder).map(files::folder);

    let mut paths = Vec::new();
    for folder in std::iter::once(folder).chain(beside_png) {
        paths.extend(candidates.iter().filter_map(|candidate| files::resolve_reference(folder, candidate).ok()));
    }
    let found = paths.iter().find(|path| texts.exists(path)).cloned();
    if found.is_none() {
        for path in &paths {
            texts.watch_missing(path);
        }
    }
    found
}

/// What the input `input` reads until it is given a file. Adds a notice if that is not the image that was named.
pub fn fallback(
    input: &str,
    kind: AssetKind,
    reference: &MediaReference<'_>,
    texts: &TextProvider,
    notices: &mut Vec<Notice>,
) -> Fallback {
    match reference.load(kind, texts, notices) {
        Ok(own) => Fallback::Own(own),
        Err(cause) => {
            let placeholder = placeholder(kind, reference.first());
            notices.push(Notice::missing_input(
                input,
                &format!("{cause}, so {} is used instead", placeholder.description()),
            ));
            Fallback::Placeholder(placeholder)
        }
    }
}

/// Like `fallback`, for a video. `still` is the placeholder that releases without video used.
pub fn video_fallback(
    input: &str,
    kind: AssetKind,
    reference: &MediaReference<'_>,
    still: Placeholder,
    texts: &TextProvider,
    notices: &mut Vec<Notice>,
) -> Fallback {
    let video = match reference.load(kind, texts, notices) {
        Ok(Asset::Video { video, .. }) => Ok(video),
        Ok(image) => return Fallback::Own(image),
        Err(cause) => {
            notices.push(Notice::missing_input(input, &format!("{cause}, so an animated image is used instead")));
            Video::placeholder()
        }
    };
    match video {
        Ok(video) if matches!(kind, AssetKind::Image(_)) => {
            Fallback::Own(Asset::Video { video, still: still.image().ok() })
        }
        _ => Fallback::Placeholder(still),
    }
}

impl MediaReference<'_> {
    pub fn load_sound(&self, texts: &TextProvider) -> Result<Arc<Sound>> {
        let path = &self.find_all(texts).ok_or_else(|| self.missing())?[0];
        texts.watch_missing(path);
        Sound::open(path)
    }

    fn missing(&self) -> Error {
        Error::Failed(format!("{} is not beside the shader", last_component(without_query(self.first()))))
    }

    fn first(&self) -> &str {
        self.names.first().copied().unwrap_or_default()
    }

    fn load(&self, kind: AssetKind, texts: &TextProvider, notices: &mut Vec<Notice>) -> Result<Asset> {
        if let AssetKind::Image(encoding) = kind
            && let Some(uri) = self.first().strip_prefix("data:")
        {
            return Ok(Asset::Image(Arc::new(decode_data_uri(uri, &self.file, encoding)?)));
        }
        let name = last_component(without_query(self.first()));
        if files::extension(Path::new(name)) == "dds" {
            return Err(Error::Failed(format!("{name} is a DDS texture, which shaderscope does not read")));
        }

        let paths = self.find_all(texts).ok_or_else(|| self.missing())?;
        let paths = if paths.len() == 1 { kind.files_of(&paths[0]) } else { paths };
        for path in &paths {
            // An image is hashed, and a video is too large for that.
            if assets::is_video(path) {
                texts.watch_missing(path);
            } else {
                texts.record_image(path);
            }
        }
        if let AssetKind::Cubemap(encoding) = kind {
            return Ok(Asset::Image(Arc::new(cubemap::open_faces(&paths, encoding)?)));
        }
        let mut warnings = Vec::new();
        let asset = kind.load(&paths[0], None, MAX_SIDE, &mut warnings);
        notices.extend(warnings.into_iter().map(Notice::new));
        asset
    }

    /// One file, or six. Returns `None` if any is missing.
    fn find_all(&self, texts: &TextProvider) -> Option<Vec<PathBuf>> {
        let find_one = |name: &str| self.folders.iter().find_map(|folder| find(without_query(name), folder, texts));
        if self.names.len() == 6 {
            return self.names.iter().map(|name| find_one(name)).collect();
        }
        if !self.first().contains("{}") {
            return Some(vec![find_one(self.first())?]);
        }
        let find_faces =
            |suffixes: &[&str; 6]| suffixes.iter().map(|end| find_one(&self.first().replace("{}", end))).collect();
        cubemap::FACE_SUFFIXES.iter().find_map(find_faces)
    }
}

/// A URL may end in a query, such as `?repeat=true`.
pub fn without_query(name: &str) -> &str {
    name.split('?').next().unwrap_or_default()
}

/// Decodes the part of a `data:` URI after its scheme. Errors name `file`, which contains the URI.
fn decode_data_uri(uri: &str, file: &Path, encoding: Encoding) -> Result<Image> {
    let encoded = uri.split_once(";base64,").map_or("", |(_, encoded)| without_query(encoded));
    let bytes = STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).map_err(|cause| Error::file(file, cause))?;
    Image::decode(&bytes, file, encoding)
}

/// The placeholder that is most like the image called `name`.
pub fn placeholder(kind: AssetKind, name: &str) -> Placeholder {
    let known = KNOWN.iter().find(|(start, _)| last_component(name).starts_with(start));
    match (kind, known) {
        (AssetKind::Cubemap(_), _) => Placeholder::Sky,
        (AssetKind::Volume, _) => Placeholder::NoiseVolume,
        (_, Some((_, known))) => *known,
        _ if name.to_lowercase().contains("noise") => Placeholder::ColorNoise(256),
        _ if name.contains("/media/") || name.contains("/presets/") => Placeholder::Surface,
        _ => Placeholder::Sample,
    }
}
