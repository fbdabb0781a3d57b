//! Small images of what channels hold.

use std::path::Path;

use image::imageops::FilterType;
use image::{DynamicImage, RgbImage, RgbaImage};

use crate::assets::{Image, Placeholder, images};
use crate::compiler::shader::TextProvider;
use crate::scene::authoring::stock;
use crate::scene::hosts::common::media;

const WIDTH: u32 = 128;
const HEIGHT: u32 = 72;

/// The image that a shader in `folder` calls `name`, or its placeholder. Returns `None` for a video.
pub fn of_file(name: &str, folder: &Path) -> Option<RgbImage> {
    match media::find(media::without_query(name), folder, &TextProvider::default()) {
        Some(path) => Some(shrunk(&images::read_file(&path).ok()?)),
        None if crate::assets::is_video(Path::new(name)) => None,
        None => {
            let known = stock::ALL.iter().find(|stock| stock.on_site.path == name);
            of_placeholder(known.map_or_else(|| media::placeholder(media::IMAGE, name), |stock| stock.placeholder))
        }
    }
}

pub fn of_placeholder(placeholder: Placeholder) -> Option<RgbImage> {
    let image = placeholder.image().ok()?;
    of_image(&image)
}

/// A cubemap or a volume shows its first layer.
fn of_image(image: &Image) -> Option<RgbImage> {
    let size = image.layer_size();
    let texels = RgbaImage::from_raw(size.x, size.y, image.texels.bytes().to_vec())?;
    Some(shrunk(&texels.into()))
}

fn shrunk(image: &DynamicImage) -> RgbImage {
    // A small texture is often noise, which filtering would turn into a flat grey.
    let filter = if image.width() <= 2 * WIDTH { FilterType::Nearest } else { FilterType::Triangle };
    DynamicImage::from(image.to_rgb8()).resize_to_fill(WIDTH, HEIGHT, filter).into_rgb8()
}
