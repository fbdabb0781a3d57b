//! No sequence of edits, breakages, saves and restarts loses a value or a layer.

use std::path::PathBuf;

use proptest::prelude::*;

use super::launch;
use crate::base::params::{self, Value};
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{Address, SceneId, Slider};
use crate::scene::loaded::LoadedDocument;
use crate::tests::support::{built_in, seeded};
use crate::viewer::services::state_file::StateFile;
use crate::viewer::state::State;
use crate::viewer::state::tab::Edit;

const FILES: usize = 3;
const PARAMS: [&str; 2] = ["first", "second"];

#[derive(Clone, Copy, Debug)]
enum Event {
    /// The user drags a slider, if it exists. Users' values are above 50, and authors' are below.
    Tune {
        file: usize,
        param: usize,
        value: u8,
    },
    /// The author saves the file with another default, or without the parameter.
    Declare {
        file: usize,
        param: usize,
        default: Option<u8>,
    },
    Break(usize),
    Delete(usize),
    Fix(usize),
    /// The viewer notices the saves so far.
    Reload,
    AddLayer,
    UndoAndRedo,
    SwitchScene,
    Restart,
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    let position = || (0..FILES, 0..PARAMS.len());
    let event = prop_oneof![
        4 => (position(), 51..100_u8).prop_map(|((file, param), value)| Event::Tune { file, param, value }),
        4 => (position(), proptest::option::weighted(0.6, 0..3_u8))
            .prop_map(|((file, param), default)| Event::Declare { file, param, default }),
        1 => (0..FILES).prop_map(Event::Break),
        1 => (0..FILES).prop_map(Event::Delete),
        2 => (0..FILES).prop_map(Event::Fix),
        4 => Just(Event::Reload),
        2 => Just(Event::AddLayer),
        1 => Just(Event::UndoAndRedo),
        1 => Just(Event::SwitchScene),
        2 => Just(Event::Restart),
    ];
    proptest::collection::vec(event, 1..40)
}

/// What the user did to one slider.
#[derive(Clone, Copy)]
struct ExpectedValue {
    value: f32,
    base_default: f32,
    /// Whether the viewer has since compiled the file with another default.
    is_overridden: bool,
}

/// A viewer's state, together with a simple model of what it should hold. Layer n draws file n.
struct World {
    folder: tempfile::TempDir,
    state: State,
    defaults: [[Option<u8>; PARAMS.len()]; FILES],
    choices: [[Option<ExpectedValue>; PARAMS.len()]; FILES],
    layer_count: usize,
}

impl World {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let state = State::new(launch(built_in("searchlight"), folder.path()));
        let mut world = Self { folder, state, defaults: [[Some(0); _]; _], choices: [[None; _]; _], layer_count: 1 };
        for file in 0..FILES {
            world.write(file);
        }
        world.state.present(world.open(None));
        world
    }

    fn path(&self, file: usize) -> PathBuf {
        self.folder.path().join(format!("{file}.wgsl"))
    }

    fn id(&self, file: usize) -> SceneId {
        SceneId::File(self.path(file))
    }

    fn write(&self, file: usize) {
        let mut text = String::from("struct Params {\nspare: f32,\n");
        for (name, default) in PARAMS.iter().zip(self.defaults[file]) {
            if let Some(default) = default {
                text += &format!("/// @range(0, 100) @default({default})\n{name}: f32,\n");
            }
        }
        text += "}\nvar<uniform> params: Params;\n/// @input\nvar image: texture_2d<f32>;\n";
        text += "@fragment fn main(pixel: Pixel) -> @location(0) vec4f { return tap(image, pixel.uv) + params.spare; }";
        std::fs::write(self.path(file), text).unwrap();
    }

    fn open(&self, persisted: Option<crate::document::Composition>) -> LoadedDocument {
        LoadedDocument::open_for_viewer(&self.id(0), persisted, &Library::default(), Progress::unwatched()).unwrap()
    }

    fn compile(&mut self) {
        let requests = self.state.workspace.tab.loaded().compile_requests();
        let compiled = requests.iter().map(|request| request.execute(&Library::default(), Progress::unwatched()));
        self.state.accept_compiled(compiled.collect());
    }

    fn restart(&mut self) {
        StateFile::write_now(&mut self.state);
        let mut launch = launch(self.state.workspace.tab.loaded().clone(), self.folder.path());
        assert_eq!(launch.warnings, [""; 0]);
        launch.loaded = self.open(launch.persisted.compositions.get(&self.id(0)).cloned());
        self.state = State::new(launch);
    }

    /// The default that the viewer knows for a parameter, if it has a slider for that.
    fn known_default(&self, file: usize, param: usize) -> Option<f32> {
        let scene = self.state.workspace.tab.loaded().scene(file)?;
        match params::find(&scene.shader.params, PARAMS[param]).ok()?.default {
            Value::Number(default) => Some(default),
            _ => None,
        }
    }

    fn apply(&mut self, event: Event) {
        match event {
            Event::Tune { file, param, value } => {
                if let Some(base_default) = self.known_default(file, param) {
                    let address = Address::new(self.state.workspace.tab.composition().layers[file].id, PARAMS[param]);
                    self.state.apply(Edit::SetSlider(Slider::Param(address), Value::Number(value.into())));
                    self.choices[file][param] =
                        Some(ExpectedValue { value: value.into(), base_default, is_overridden: false });
                }
            }
            Event::Declare { file, param, default } => {
                self.defaults[file][param] = default;
                self.write(file);
            }
            Event::Break(file) => std::fs::write(self.path(file), "fn {").unwrap(),
            Event::Delete(file) => drop(std::fs::remove_file(self.path(file))),
            Event::Fix(file) => self.write(file),
            Event::Reload => {
                let names = (0..FILES).map(|file| format!("{file}.wgsl")).collect();
                self.state.workspace.tab.mark_saved(&names);
                self.compile();
            }
            Event::AddLayer if self.layer_count < FILES => {
                let id = self.id(self.layer_count);
                self.state.apply(Edit::AddLayer(id));
                self.layer_count += 1;
                self.compile();
            }
            Event::AddLayer => {}
            Event::UndoAndRedo => {
                self.state.apply(Edit::Undo);
                self.state.apply(Edit::Redo);
            }
            Event::SwitchScene => {
                self.state.present(built_in("searchlight"));
                assert!(self.state.workspace.switch_to(&self.id(0)));
                self.compile();
            }
            Event::Restart => self.restart(),
        }
        self.state.workspace.tab.end_undo_step();
    }

    fn check(&mut self) {
        let layers = &self.state.workspace.tab.composition().layers;
        assert!(
            layers.iter().map(|layer| layer.source.scene.clone()).eq((0..self.layer_count).map(|file| self.id(file)))
        );
        for file in 0..self.layer_count {
            for param in 0..PARAMS.len() {
                self.check_slider(file, param);
            }
        }
    }

    fn check_slider(&mut self, file: usize, param: usize) {
        let Some(default) = self.known_default(file, param) else { return };
        let loaded = self.state.workspace.tab.loaded();
        let layer = &loaded.document.composition.layers[file];
        let declared = params::find(&loaded.scene(file).unwrap().shader.params, PARAMS[param]).unwrap();
        let Some(choice) = &mut self.choices[file][param] else {
            return assert_eq!(layer.value(declared), Value::Number(default));
        };
        choice.is_overridden |= default != choice.base_default;
        if choice.is_overridden {
            assert_eq!(layer.value(declared), Value::Number(default));
            assert_eq!(layer.overridden_value(declared), Some(Value::Number(choice.value)));
        } else {
            assert_eq!(layer.value(declared), Value::Number(choice.value));
        }
    }
}

#[test]
fn no_sequence_of_edits_breakages_saves_and_restarts_loses_a_value_or_a_layer() {
    proptest!(seeded(100), |(events in events())| {
        let mut world = World::new();
        // At the end every file has every parameter again, so that each value has to show itself.
        let mut ending = Vec::new();
        for file in 0..FILES {
            ending.extend((0..PARAMS.len()).map(|param| Event::Declare { file, param, default: Some(0) }));
        }
        for event in events.into_iter().chain(ending).chain([Event::Restart]) {
            world.apply(event);
            world.check();
        }
        prop_assert!((0..world.layer_count).all(|file| world.known_default(file, 0).is_some()));
    });
}
