//! All that a key, a button, a finished task or a test can ask of the viewer.

use std::path::PathBuf;

use glam::Vec2;

use super::comparison::Against;
use super::editor::BufferId;
use super::inside::View;
use super::recovery::UnsavedText;
use super::tab::Edit;
use crate::assets::AssetKind;
use crate::document::{Address, Line, Place, SceneId};
use crate::shader::Language;
use crate::system::atomic::Existing;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Pause,
    Step,
    SetTime(f64),
    SetSpeed(f64),
    /// Changes the document on show.
    Apply(Edit),

    ShowScene(SceneId),
    /// Offers to lay the scene on show over this one, if it is a filter.
    OfferAsLayer(SceneId),
    /// Draws a shader again that cost us the device.
    Resume,
    UseAdapter(String),
    OpenFiles(Vec<PathBuf>),
    /// Gives pictures and models to the scene's inputs.
    GiveFiles(Vec<PathBuf>),
    AskForFile(Purpose),
    UseFile(Purpose, PathBuf, Existing),

    /// Shows the shader that lies this many places further on in the folder.
    StepThroughFolder(isize),
    ToggleGrid,
    NewShader(Language),
    Paste(String),
    /// Opens the selected layer's file in another program.
    EditExternally,
    OpenInEditor(PathBuf),
    ToggleEditor,
    OpenEditor,
    ShowCode(Place),
    LookInside(View),
    CancelTrace,
    /// Shows this expression as it is at the caret, or else what is selected there.
    ShowValue(Option<String>),
    ShowLine(Line),
    /// Shows the pinned pixel's history at this step.
    GoToStep(usize),
    StepThrough(isize),
    /// Saves the code if it has the keyboard or unsaved edits, and otherwise a PNG.
    Save,
    /// Saves the file of the editor's active text.
    SaveCode,
    DiscardEdits,
    /// Ends a conflict between the active text and its file. The other version is kept as a copy.
    ResolveConflict(Kept),
    ListUnsaved,
    OpenUnsaved(UnsavedText),
    SaveUnsavedAs(UnsavedText),
    DiscardUnsaved(UnsavedText),
    ShowBuffer(BufferId),
    /// Writes a parameter's value into the source.
    WriteBack(Address),
    /// Writes out the selected layer's text, which a PNG carried.
    SaveHeldShader,

    /// Shows the controls of the layer at this index.
    SelectLayer(usize),

    ApplyPreset(String),
    SavePreset(String),
    RenamePreset {
        from: String,
        to: String,
    },
    DeletePreset(String),

    /// The held pointer is here, or has been lifted.
    Point(Option<Vec2>),
    /// Toggles the object that is seen here.
    Select(Vec2),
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
    /// Quits although some text could not be kept.
    QuitAnyway,
}

/// What a file is being chosen for.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Browse,
    Layer,
    Input(Address, AssetKind),
    SavePreset,
    SaveCode {
        buffer: BufferId,
        /// The file name to suggest.
        name: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kept {
    Edits,
    File,
}

pub type Actions = Vec<Action>;

/// When an action is carried out, given that a scene takes some time to open.
#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    /// The action is about the window, or about the picture that is on show this instant.
    AtOnce,
    /// The action shows another scene. It keeps its turn, and replaces a scene that is still opening.
    InTurn,
    /// The action is meant for the scene that was last asked for, and waits until that is open.
    OnceOpen,
}

impl Action {
    pub fn timing(&self) -> Timing {
        match self {
            Self::Apply(Edit::Undo | Edit::Redo | Edit::Restart | Edit::RestoreTuned(_) | Edit::AddLayer(_)) => {
                Timing::OnceOpen
            }
            Self::Apply(_)
            | Self::Pause
            | Self::SetSpeed(_)
            | Self::UseAdapter(_)
            | Self::AskForFile(_)
            | Self::Point(_)
            | Self::Select(_)
            | Self::CopyText { .. }
            | Self::ToggleInspector
            | Self::Save
            | Self::SaveCode
            | Self::ListUnsaved
            | Self::QuitAnyway
            | Self::ToggleHelp
            | Self::TogglePanels
            | Self::ToggleFullScreen
            | Self::Quit => Timing::AtOnce,
            Self::ShowScene(_) | Self::StepThroughFolder(_) | Self::ToggleGrid | Self::NewShader(_) => Timing::InTurn,
            _ => Timing::OnceOpen,
        }
    }

    /// Whether the action draws the scene in order to save or copy it.
    pub fn draws_scene(&self) -> bool {
        matches!(self, Self::Screenshot | Self::Export | Self::CopyPicture)
    }

    /// Whether the action makes sense only while the user can see the scene, which the grid hides.
    pub fn needs_visible_scene(&self) -> bool {
        let is_in_top_bar = matches!(
            self,
            Self::Apply(Edit::Undo | Edit::Redo)
                | Self::Compare(_)
                | Self::CopyCommand
                | Self::ToggleExport
                | Self::ToggleInspector
                | Self::ToggleEditor
        );
        is_in_top_bar || self.draws_scene()
    }
}
