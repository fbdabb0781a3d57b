//! The textures that come with the program, and the Shadertoy texture that each is most like.

use std::io::Cursor;

use image::{ImageFormat, RgbaImage};

use crate::assets::{Placeholder, embedded};
use crate::base::error::{Error, Result};

pub struct Stock {
    pub title: &'static str,
    /// What its file is called beside a shader. A cubemap and a volume have none, and are only for Shadertoy's JSON.
    pub file_name: Option<&'static str>,
    pub placeholder: Placeholder,
    pub on_site: SiteMedia,
}

/// One of the site's own files. Its JSON names those, so that the shader still opens there.
pub struct SiteMedia {
    pub media_type: &'static str,
    pub path: &'static str,
    pub api_id: u32,
    /// An export spells each id as a word. Where we do not know that, the number is used.
    pub export_id: Option<&'static str>,
}

const fn texture(path: &'static str, api_id: u32, export_id: Option<&'static str>) -> SiteMedia {
    SiteMedia { media_type: "texture", path, api_id, export_id }
}

pub const PHOTO: Stock = Stock {
    title: "Photo",
    file_name: Some("photo.jpg"),
    placeholder: Placeholder::Sample,
    on_site: texture(
        "/media/a/8de3a3924cb95bd0e95a443fff0326c869f9d4979cd1d5b6e94e2a01f5be53e9.jpg",
        5,
        Some("4dfGRn"),
    ),
};

pub const ALL: [Stock; 9] = [
    Stock {
        title: "Noise",
        file_name: Some("noise.png"),
        placeholder: Placeholder::ColorNoise(256),
        on_site: texture(
            "/media/a/f735bee5b64ef98879dc618b016ecf7939a5756040c2cde21ccb15e69a6e1cfb.png",
            30,
            Some("Xsf3zn"),
        ),
    },
    Stock {
        title: "Red noise",
        file_name: Some("red-noise.png"),
        placeholder: Placeholder::RedNoise(256),
        on_site: texture(
            "/media/a/0c7bf5fe9462d5bffbd11126e82908e39be3ce56220d900f633d58fb432e56f5.png",
            17,
            Some("4dXGzn"),
        ),
    },
    Stock {
        title: "Blue noise",
        file_name: Some("blue-noise.png"),
        placeholder: Placeholder::BlueNoise,
        on_site: texture(
            "/media/a/cb49c003b454385aa9975733aff4571c62182ccdda480aaba9a8d250014f00ec.png",
            14854,
            Some("XsBSR3"),
        ),
    },
    Stock {
        title: "Bayer",
        file_name: Some("bayer.png"),
        placeholder: Placeholder::Bayer,
        on_site: texture("/media/a/85a6d68622b36995ccb98a89bbb119edf167c914660e4450d313de049320005c.png", 28, None),
    },
    Stock {
        title: "Font",
        file_name: Some("font.png"),
        placeholder: Placeholder::Font,
        on_site: texture(
            "/media/a/08b42b43ae9d3c0605da11d0eac86618ea888e62cdd9518ee8b9097488b31560.png",
            49,
            Some("4dXGzr"),
        ),
    },
    Stock {
        title: "Stone",
        file_name: Some("stone.png"),
        placeholder: Placeholder::Surface,
        on_site: texture(
            "/media/a/10eb4fe0ac8a7dc348a2cc282ca5df1759ab8bf680117e4047728100969e7b43.jpg",
            1,
            Some("4dXGRn"),
        ),
    },
    PHOTO,
    Stock {
        title: "Sky cube",
        file_name: None,
        placeholder: Placeholder::Sky,
        on_site: SiteMedia {
            media_type: "cubemap",
            ..texture(
                "/media/a/94284d43be78f00eb6b298e6d78656a1b34e2b91b34940d02f1ca8b22310e8a0.png",
                26,
                Some("XsX3zn"),
            )
        },
    },
    Stock {
        title: "3D noise",
        file_name: None,
        placeholder: Placeholder::NoiseVolume,
        on_site: SiteMedia {
            media_type: "volume",
            ..texture("/media/a/aea6b99da1d53055107966b59ac5444fc8bc7b3ce2d0bbb6a4a3cbae1d97f3aa.bin", 40, None)
        },
    },
];

pub fn titled(title: &str) -> Result<&'static Stock> {
    ALL.iter().find(|stock| stock.title == title).ok_or_else(|| Error::Failed(format!("there is no texture {title}")))
}

impl Stock {
    /// The contents of its file.
    pub fn encode(&self) -> Result<Vec<u8>> {
        if self.placeholder == Placeholder::Sample {
            return Ok(embedded::bytes("textures/sample_day.jpg")?.to_vec());
        }
        let image = self.placeholder.image()?;
        let texels = RgbaImage::from_raw(image.size.x, image.size.y, image.texels.bytes().to_vec()).unwrap_or_default();
        let mut bytes = Cursor::new(Vec::new());
        texels.write_to(&mut bytes, ImageFormat::Png).map_err(|cause| Error::Failed(cause.to_string()))?;
        Ok(bytes.into_inner())
    }
}
