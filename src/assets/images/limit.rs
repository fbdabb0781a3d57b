//! How large an image may be, checked before it is decoded.

use std::path::Path;

use crate::base::error::{Error, Result};

pub const MAX_PIXELS: u64 = 268_435_456;

pub fn check_size(width: u64, height: u64, path: &Path) -> Result<()> {
    if (1..=MAX_PIXELS).contains(&width.saturating_mul(height)) {
        return Ok(());
    }
    Err(Error::file(
        path,
        format!("{width}x{height} is outside the limit of 1 pixel to {} megapixels", MAX_PIXELS / 1_000_000),
    ))
}
