//! Sound devices. Opening one may take a while, so the window's thread never does.

mod callbacks;
#[cfg_attr(not(feature = "sound"), path = "no_card.rs")]
mod card;

pub use callbacks::OnFailure;
pub use card::{Stream, open_microphone, open_speaker};
