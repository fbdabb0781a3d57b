//! The egui panels, one in each file. Start with `layout`, which places them all.
//!
//! A panel may change its own view state, such as the inspector's zoom or the editor's buffers. To change the document,
//! it emits an action.

mod animation_menu;
mod blank_frame;
mod card;
pub mod code;
mod controls;
pub mod description;
mod export_dialog;
mod file_chooser;
pub mod gestures;
pub mod global_input;
pub mod grid;
mod help;
mod inputs;
mod inspector;
mod layers;
pub mod layout;
mod lesson;
mod looping;
mod new_menu;
mod overlays;
mod parameters;
mod presets;
mod scene_list;
pub mod shader_keys;
pub mod shortcuts;
pub mod sound;
pub mod suspended;
mod time_bar;
mod top_bar;
mod unsaved;
pub mod viewport;
mod wipe;
