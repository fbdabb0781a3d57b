//! All that a key, a button, a finished task or a test can ask of the viewer.

use std::path::PathBuf;

use glam::Vec2;

use super::comparison::Against;
use crate::assets::AssetKind;
use crate::document::{Orbit, SceneId};
use crate::shader::Language;
use crate::system::atomic::Existing;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Pause,
    Step,
    Restart,
    SetTime(f64),
    SetSpeed(f64),
    Undo,
    Redo,

    ShowScene(SceneId),
    /// A shader's file has changed.
    Reload,
    /// Draws a shader again that cost us the device.
    Resume,
    UseAdapter(String),
    OpenFiles(Vec<PathBuf>),
    AskForFile(Purpose),
    UseFile(Purpose, PathBuf, Existing),

    /// Shows the shader this many further on in the folder.
    StepThroughFolder(isize),
    ToggleGrid,
    NewShader(Language),
    Paste(String),
    Edit,

    AddLayer(SceneId),
    /// Shows its controls.
    SelectLayer(usize),
    SwapLayers(usize, usize),
    RemoveLayer(usize),

    ApplyPreset(String),
    SavePreset(String),
    RenamePreset {
        from: String,
        to: String,
    },
    DeletePreset(String),

    /// The held pointer is here, or has been lifted.
    Point(Option<Vec2>),
    /// The pointer passes over the scene, or has left it.
    Hover(Option<Vec2>),
    /// Toggles the object that is seen here.
    Select(Vec2),
    SetOrbit(Orbit),
    /// Lets go of a reopened picture's size.
    FillWindow,
    Compare(Option<Against>),

    Screenshot,
    Export,
    CopyPicture,
    CopyCommand,
    CopyText {
        text: String,
        notice: String,
    },

    ToggleExport,
    ToggleInspector,
    ToggleHelp,
    TogglePanels,
    ToggleFullScreen,
    Quit,
}

/// What a file is being chosen for.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Browse,
    Layer,
    Input(String, AssetKind),
    SavePreset,
}

pub type Actions = Vec<Action>;
