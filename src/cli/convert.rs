//! `shaderscope convert`.

use super::arguments::Convert;
use crate::base::error::{Error, Result};
use crate::base::system::interrupt;
use crate::base::system::progress::Progress;
use crate::export::convert::{self, Target};

/// Larger images are scaled down, since many phones cannot load them.
const MAX_TEXTURE_SIDE: u32 = 4096;

pub fn run(arguments: &Convert) -> Result<()> {
    let target = Target::named(&arguments.to).map_err(Error::Usage)?;
    let mut loaded = arguments.settings.resolve()?.load(MAX_TEXTURE_SIDE)?;
    loaded.document.is_transparent |= arguments.transparent;
    let conversion = convert::convert(&loaded, target)?;
    for warning in &conversion.warnings {
        super::warn(&warning.to_string());
    }
    interrupt::clean_up_on_signal(&Progress::default());
    conversion.write(&arguments.output, &arguments.settings.files_read(&loaded))?;
    super::print_message(&format!("wrote {}", arguments.output.display()));
    Ok(())
}
