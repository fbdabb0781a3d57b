//! Every action that a key, a button, a finished task or a test can request.

use std::path::PathBuf;

use glam::Vec2;

use super::comparison::CompareMode;
use super::editor::{BufferId, MissingFile};
use super::recovery::UnsavedText;
use super::tab::Edit;
use super::trace::TraceViewKind;
use crate::assets::AssetKind;
use crate::base::system::atomic::IfExists;
use crate::compiler::shader::Language;
use crate::document::{Address, InputId, SceneId, TextLine, TextPosition};
use crate::scene::authoring::starters::Starter;
use crate::scene::authoring::{Channel, ShaderEdit};

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Pause,
    Step,
    SetTime(f64),
    SetSpeed(f64),
    /// Changes the current document.
    Apply(Edit),

    /// Shows the step at this index of the scene's lesson.
    ShowStep(usize),
    LeaveLesson,

    ShowScene(SceneId),
    /// Offers to add the current scene as a layer over this one, if it is a filter.
    OfferAsLayer(SceneId),
    /// Resumes drawing a shader that caused a device loss.
    Resume,
    UseAdapter(String),
    OpenFiles(Vec<PathBuf>),
    /// Assigns images and models to the scene's inputs.
    AssignInputs(Vec<PathBuf>),
    AskForFile(FilePurpose),
    UseFile(FilePurpose, PathBuf, IfExists),

    /// Shows the shader at this offset from the current one in the folder.
    StepThroughFolder(isize),
    ToggleGrid,
    NewShader(Starter, Language),
    EditShader(ShaderEdit),
    CreateFile(MissingFile),
    SaveAllCode,
    /// Says why a command did nothing.
    Warn(String),
    Paste(String),
    /// Opens the selected layer's file in another program.
    EditExternally,
    OpenInEditor(PathBuf),
    ToggleEditor,
    OpenEditor,
    ShowCode(TextPosition),
    SetTraceView(TraceViewKind),
    /// Opens the Faults view on the pass of this name.
    ShowFaults(String),
    /// Opens the inspector on the image's alpha channel.
    ShowAlpha,
    CancelTrace,
    /// Probes this expression at the caret, or else the selection.
    ShowValue(Option<String>),
    /// Draws the function whose name is at the caret.
    ShowFunction,
    /// Finds a raymarcher's camera so that it can be moved, or gives it back to the shader.
    ToggleFlight,
    /// Takes the variable at the caret as the ray's origin (0) or direction (1).
    PickRayVariable(usize),
    ShowLine(TextLine),
    /// Shows the pinned pixel's history at this step.
    GoToStep(usize),
    StepThrough(isize),
    /// Saves the code if it has the keyboard or unsaved edits, and otherwise a PNG.
    Save,
    /// Saves the file of the editor's active text.
    SaveCode,
    DiscardEdits,
    /// Resolves a conflict between the active text and its file. The other version is kept as a copy.
    ResolveConflict(KeepVersion),
    ListUnsaved,
    OpenUnsaved(UnsavedText),
    SaveUnsavedAs(UnsavedText),
    DiscardUnsaved(UnsavedText),
    ShowBuffer(BufferId),
    /// Writes a parameter's value into the source.
    WriteBack(Address),
    /// Writes the selected layer's text, which is embedded in a PNG, to a file.
    ExtractEmbeddedShader,

    /// Shows the controls of the layer at this index.
    SelectLayer(usize),

    ApplyPreset(String),
    SavePreset(String),
    RenamePreset {
        from: String,
        to: String,
    },
    DeletePreset(String),

    /// The pointer is dragged to this position, or has been released.
    MovePointer(Option<Vec2>),
    /// Toggles the selection of the object at this position.
    Select(Vec2),
    /// Drops a reopened image's fixed size.
    FillWindow,
    Compare(Option<CompareMode>),

    Screenshot,
    Export,
    CopyImage,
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
    /// Quits although some text could not be backed up.
    QuitAnyway,
}

/// What a file is being chosen for.
#[derive(Clone, Debug, PartialEq)]
pub enum FilePurpose {
    Open,
    Browse,
    Layer,
    Input(InputId, AssetKind),
    /// An image for a channel of the pass with this name.
    Channel(String, Channel),
    ExportFolder,
    SavePreset,
    SaveCode {
        buffer: BufferId,
        /// The file name to suggest.
        name: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeepVersion {
    Edits,
    File,
}

pub type Actions = Vec<Action>;

/// When an action is executed, given that a scene takes some time to open.
#[derive(Clone, Copy, PartialEq)]
pub enum ActionTiming {
    /// The action concerns the window, or the image that is displayed right now.
    Immediate,
    /// The action shows another scene. It runs in queue order, and replaces a scene that is still opening.
    Queued,
    /// The action is for the scene that was last requested, and waits until that is open.
    AfterOpening,
}

impl Action {
    pub fn timing(&self) -> ActionTiming {
        match self {
            Self::Apply(Edit::Undo | Edit::Redo | Edit::Restart | Edit::RestoreTuned(_) | Edit::AddLayer(_)) => {
                ActionTiming::AfterOpening
            }
            Self::Apply(_)
            | Self::Pause
            | Self::SetSpeed(_)
            | Self::UseAdapter(_)
            | Self::AskForFile(_)
            | Self::MovePointer(_)
            | Self::Select(_)
            | Self::CopyText { .. }
            | Self::ToggleInspector
            | Self::Save
            | Self::SaveCode
            | Self::SaveAllCode
            | Self::Warn(_)
            | Self::ListUnsaved
            | Self::QuitAnyway
            | Self::ToggleHelp
            | Self::TogglePanels
            | Self::ToggleFullScreen
            | Self::Quit => ActionTiming::Immediate,
            Self::ShowScene(_) | Self::StepThroughFolder(_) | Self::ToggleGrid | Self::NewShader(..) => {
                ActionTiming::Queued
            }
            _ => ActionTiming::AfterOpening,
        }
    }

    /// Whether the action draws the scene in order to save or copy it.
    pub fn draws_scene(&self) -> bool {
        matches!(self, Self::Screenshot | Self::Export | Self::CopyImage)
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
