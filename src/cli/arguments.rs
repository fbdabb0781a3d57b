//! The command line's grammar.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint, value_parser};
use glam::UVec2;

use super::parse::{self, RayArg, VisitArg};
use crate::base::math::axis::Axis;
use crate::document::{
    Date, FrameShape, KeyPress, MAX_SUPERSAMPLE, Orbit, Plot, PointerSample, Region, TracePoint, TraceView,
};
use crate::export::convert::Target;
use crate::export::motion::MAX_FRAMES;
use crate::scene::authoring::starters::STARTERS;
use crate::scene::hosts::HOSTS;

/// A viewer for multi-pass shader effects. With no command, it opens the window.
#[derive(Debug, Parser)]
#[command(name = "shaderscope", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: ViewArgs,
    /// Use the graphics adapter with this in its name; `shaderscope adapters` lists them
    #[arg(long, value_name = "NAME", global = true)]
    pub adapter: Option<String>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Draw an image or an animation without a window
    Render(Render),
    /// Write a scene as code for a web page, three.js, Godot, Unity, ISF or Shadertoy
    Convert(Convert),
    /// List the scenes, or one scene's parameters, inputs, passes and presets
    List(List),
    /// Look inside a pass: every value at one pixel, or each line's share of the work and its faults
    Inspect(Inspect),
    /// Time frames without a window
    Bench(Bench),
    /// Compile and draw every shader in some files and folders
    Check(Check),
    /// Format GLSL, WGSL or the tabs of Shadertoy JSON
    Format(Format),
    /// List the graphics adapters in the order they are tried, with details for a bug report
    Adapters,
    /// Write a commented starter scene: FILE.wgsl or FILE.glsl
    New {
        #[arg(value_name = "FILE")]
        file: PathBuf,
        /// What kind of effect to start from
        #[arg(long, value_name = "NAME", default_value = STARTERS[0].name, value_parser = STARTERS.map(|starter| starter.name))]
        starter: String,
    },
    /// Write the built-in shaders out, to edit them and use them with --shaders
    Eject {
        #[arg(value_hint = ValueHint::DirPath)]
        dir: PathBuf,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(name = crate::base::system::child_process::COMMAND, hide = true)]
    ChildProcess { job: String },
}

/// What to draw. Every command that draws takes these.
#[derive(Debug, Default, Args)]
pub struct SceneArgs {
    /// A built-in name, a shader file (WGSL, GLSL, ISF or Shadertoy JSON), a preset .toml, a PNG that shaderscope saved, or a folder to browse
    #[arg(index = 1)]
    pub scene: Option<PathBuf>,
    /// Images, videos, models and a sound: each goes to the scene's first free input of its kind
    #[arg(index = 2, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Set a parameter, after the preset: 0.5, true, exp2, 3,1 or #cce6ff
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Move a parameter, amount, or camera.yaw, .pitch or .zoom. SHAPE is sine, triangle, saw, once, level, bass, mid or treble
    #[arg(long, value_name = "NAME=FROM..TO SHAPE [SECONDS]")]
    pub animate: Vec<String>,
    /// Start from a built-in or saved preset
    #[arg(long, value_name = "NAME")]
    pub preset: Vec<String>,
    /// Show this step of the scene's lesson, from 1. Without a window, other options apply on top of it
    #[arg(long, value_name = "N", conflicts_with_all = ["preset", "then"])]
    pub step: Option<usize>,
    /// Give a file to one named input
    #[arg(long, value_name = "NAME=FILE")]
    pub input: Vec<String>,
    /// Read a GLSL file by this host's rules, instead of the one that is recognised
    #[arg(long, value_name = "NAME", value_parser = HOSTS.map(|host| host.name))]
    pub host: Vec<String>,
    /// Use this vertex shader from the GLSL file's folder, or `none`, instead of the one that is found
    #[arg(long, value_name = "NAME")]
    pub vertex: Vec<String>,
    /// Lay a scene over what comes before. The FILEs, --set, --animate, --preset, --input, --host, --vertex and --amount after it are its own
    #[arg(long, value_name = "SCENE")]
    pub then: Vec<PathBuf>,
    /// How much of a layer is mixed in, from 0 to 1 [default: 1]
    #[arg(long, value_name = "A", requires = "then", value_parser = parse::amount, allow_hyphen_values = true)]
    pub amount: Vec<f64>,
    /// Which axis of a model is up [default: y; z for STL]
    #[arg(long, value_name = "AXIS")]
    pub up: Option<Axis>,
    /// Enlarge images and textures without blending, for pixel art
    #[arg(long)]
    pub sharp: bool,
    /// For each option that may be repeated, how many --then come before each of its values.
    #[arg(skip)]
    pub groups: BTreeMap<&'static str, Vec<usize>>,
    /// The size in pixels [default: 1280x720, or for render the size of the `image` input]
    #[arg(long, value_name = "WxH", value_parser = parse::size)]
    pub size: Option<UVec2>,
    /// The image's shape. The window letterboxes it, and without --size it sets the size of an export
    #[arg(long, value_name = "W:H|WxH|fill")]
    pub frame: Option<FrameShape>,
    /// Scene time; a simulation is stepped up to it [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = parse::time, allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// Make time wrap after this long. An animation that is given no length is then one loop
    #[arg(long = "loop", value_name = "SECONDS", value_parser = parse::loop_length, allow_hyphen_values = true)]
    pub loop_length: Option<f64>,
    /// Close the loop: for this long at its start, fade in from what follows its end
    #[arg(long, value_name = "SECONDS", value_parser = parse::time, allow_hyphen_values = true)]
    pub blend: Option<f64>,
    /// The date and time of day at time 0, or `now` [default: 2026-01-01T10:10:30; in the window, now]
    #[arg(long, value_name = "YYYY-MM-DD[THH:MM:SS]")]
    pub date: Option<Date>,
    /// Hold the pointer at X,Y (0 to 1 from the top left) at time T; it moves straight between samples
    #[arg(long, value_name = "T,X,Y", value_parser = parse::sample, allow_hyphen_values = true)]
    pub pointer: Vec<PointerSample>,
    /// Hold a key from one time until just before another: a letter, a digit, or a name such as space, left or shift
    #[arg(long, value_name = "KEY,FROM,TO", value_parser = parse::key_press)]
    pub key: Vec<KeyPress>,
    /// What the shaders hear [default: the file that a shader names, else beat]
    #[arg(long, value_name = "FILE|beat|none|microphone")]
    pub sound: Option<PathBuf>,
    /// Where in the sound file scene time 0 is
    #[arg(long, value_name = "SECONDS", value_parser = parse::time, allow_hyphen_values = true)]
    pub sound_start: Option<f64>,
    /// Move a 3D scene's camera: degrees, degrees, a factor on its distance, and a pan
    #[arg(long, value_name = "YAW,PITCH,ZOOM[,X,Y,Z]", value_parser = parse::orbit, allow_hyphen_values = true)]
    pub camera: Option<Orbit>,
    /// Let --camera move a raymarcher's own camera. ORIGIN and DIRECTION are each [FILE:]LINE:NAME
    #[arg(long, value_name = "auto|ORIGIN,DIRECTION", value_parser = parse::ray)]
    pub free_camera: Option<RayArg>,
    /// Redraw a part of the frame: its centre, from 0 to 1 from the top left, and a zoom, which may be below 1
    #[arg(long, value_name = "X,Y,ZOOM", allow_hyphen_values = true)]
    pub region: Option<Region>,
    /// Use shaders from this folder instead of the built-in ones; the window watches it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub shaders: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct ViewArgs {
    #[command(flatten)]
    pub settings: SceneArgs,
    /// Open the inspector on this pass
    #[arg(long, value_name = "NAME")]
    pub pass: Option<String>,
    /// Open with the code editor showing, and the caret in it
    #[arg(long)]
    pub edit: bool,
    /// Where captures go [default: ./screenshots, else your pictures folder]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub screenshot_dir: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_arg("scene", |scene| scene.required(true)))]
pub struct Render {
    #[command(flatten)]
    pub settings: SceneArgs,
    /// .png, .jpg, .webp, .exr, or - for a PNG on standard output; with a length or a loop, .gif, .apng, .mp4, .webm or a name with %04d; .wav for mainSound
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Write this pass, at its own size, instead of the image
    #[arg(long, value_name = "NAME")]
    pub pass: Option<String>,
    #[command(flatten)]
    pub trace_view: TraceOptions,
    /// Draw this many times larger on each axis, and average down
    #[arg(long, value_name = "N", conflicts_with_all = ["pass", "at", "cost", "function"], value_parser = value_parser!(u32).range(1..=i64::from(MAX_SUPERSAMPLE)))]
    pub supersample: Option<u32>,
    /// Write this many frames, from --time on
    #[arg(long, value_name = "N", group = "length", value_parser = value_parser!(u32).range(1..=i64::from(MAX_FRAMES)))]
    pub frames: Option<u32>,
    /// Write this many seconds, instead of --frames [default: one loop; else for an MP4 or a WebM the length of its video or sound file]
    #[arg(long, value_name = "SECONDS", group = "length", value_parser = parse::duration, allow_hyphen_values = true)]
    pub duration: Option<f64>,
    /// Keep alpha, in PNG, APNG, WebP, EXR and WebM. A built-in scene leaves out its background
    #[arg(long)]
    pub transparent: bool,
    /// Put the text of your shaders and their includes in the PNG or APNG, so that it reopens on any machine
    #[arg(long)]
    pub with_source: bool,
    /// Frames per second [default: 60; 50 for GIF; for an MP4 or a WebM of a whole video, that video's]
    #[arg(long, value_name = "F", value_parser = parse::fps, allow_hyphen_values = true)]
    pub fps: Option<f64>,
    /// Skip to this frame of the run, keeping its number: for splitting a job
    #[arg(long, value_name = "N", default_value = "0", requires = "length", value_parser = value_parser!(u32).range(..=i64::from(MAX_FRAMES)))]
    pub first_frame: u32,
}

#[derive(Debug, Args)]
#[command(mut_arg("scene", |scene| scene.required(true)))]
pub struct Convert {
    #[command(flatten)]
    pub settings: SceneArgs,
    /// What to write it for
    #[arg(long, value_name = "TARGET", value_parser = Target::ALL.map(Target::name))]
    pub to: String,
    /// A file for html, isf and shadertoy, and a folder for the others
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Keep alpha
    #[arg(long)]
    pub transparent: bool,
}

/// What to draw of the inside of a pass, instead of the image.
#[derive(Debug, Args)]
pub struct TraceOptions {
    /// Draw how often each pixel runs this line, or with --show a value on it. FILE may be a Shadertoy tab
    #[arg(long, value_name = "[FILE:]LINE")]
    at: Option<TracePoint>,
    /// Draw this scalar or vector expression, as it is after the line of --at
    #[arg(long, value_name = "EXPR", requires = "at", allow_hyphen_values = true)]
    show: Option<String>,
    /// Which of the times that a pixel runs the line: first, last, or a number from 1 [default: last]
    #[arg(long, value_name = "first|last|N", requires = "show", value_parser = parse::visit)]
    visit: Option<VisitArg>,
    /// Draw each pixel's count of operations
    #[arg(long, conflicts_with = "at")]
    cost: bool,
    /// Draw a function of a float as a graph, of a vec2 as a field, or of a vec3 as a slice
    #[arg(long, value_name = "NAME", conflicts_with_all = ["at", "cost"])]
    function: Option<String>,
    /// The plane of the slice [default: z=0]
    #[arg(long, value_name = "x|y|z=OFFSET", requires = "function", value_parser = parse::plane)]
    plane: Option<(Axis, f32)>,
    /// Half the frame's height, in the function's units [default: 2]
    #[arg(long, value_name = "E", requires = "function", value_parser = parse::extent, allow_hyphen_values = true)]
    extent: Option<f64>,
    /// The function's coordinates in the middle of the frame [default: 0,0]
    #[arg(long, value_name = "A,B", requires = "function", value_parser = parse::center, allow_hyphen_values = true)]
    center: Option<[f32; 2]>,
}

impl TraceOptions {
    pub fn trace_view(&self) -> Option<TraceView> {
        if let Some(name) = self.function.clone() {
            let default = Plot::DEFAULT;
            let (plane, offset) = self.plane.unwrap_or((default.plane, default.offset));
            let extent = self.extent.map_or(default.extent, |extent| extent as f32);
            let plot = Plot { plane, offset, extent, center: self.center.unwrap_or(default.center), ..default };
            return Some(TraceView::Function { name, plot });
        }
        let Some(at) = self.at.clone() else { return self.cost.then_some(TraceView::Cost) };
        Some(match self.show.clone() {
            Some(expression) => TraceView::Value { at, expression, visit: self.visit.and_then(|visit| visit.0) },
            None => TraceView::Visits { at },
        })
    }
}

#[derive(Debug, Args)]
#[command(mut_arg("scene", |scene| scene.required(true)))]
pub struct Inspect {
    #[command(flatten)]
    pub settings: SceneArgs,
    /// The pass to look inside [default: the first layer's last]
    #[arg(long, value_name = "NAME")]
    pub pass: Option<String>,
    /// List every value that this pixel writes, in order. It counts from the top left
    #[arg(long, value_name = "X,Y", value_parser = parse::pixel, allow_hyphen_values = true)]
    pub pixel: Option<UVec2>,
    /// Run the scene as it is when alpha is kept
    #[arg(long)]
    pub transparent: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct List {
    #[command(flatten)]
    pub settings: SceneArgs,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print a scene's parameters and presets as Markdown tables
    #[arg(long, conflicts_with = "json", requires = "scene")]
    pub markdown: bool,
    /// Print a scene's lesson as Markdown
    #[arg(long, conflicts_with_all = ["json", "markdown"], requires = "scene")]
    pub lesson: bool,
}

#[derive(Debug, Args)]
#[command(mut_arg("scene", |scene| scene.required(true)))]
pub struct Bench {
    #[command(flatten)]
    pub settings: SceneArgs,
    #[command(flatten)]
    pub trace_view: TraceOptions,
    /// Time the recording of this pixel's history, instead of the image
    #[arg(long, value_name = "X,Y", value_parser = parse::pixel, conflicts_with_all = ["at", "cost", "function"])]
    pub pixel: Option<UVec2>,
    /// How many frames to time
    #[arg(long, value_name = "N", default_value = "60", value_parser = value_parser!(u32).range(1..=100_000))]
    pub frames: u32,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Check {
    /// Shader files, and folders to search
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Give up on a shader after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = value_parser!(u64).range(1..=86_400))]
    pub timeout: u64,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Format {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Change the files, instead of printing to standard output
    #[arg(long, conflicts_with = "check")]
    pub write: bool,
    /// List the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
    /// Also expand function-like macros. Constants keep their names
    #[arg(long)]
    pub expand_macros: bool,
}

impl Arguments {
    /// Reads this process's arguments, and exits with a message if they are wrong.
    pub fn from_env() -> Self {
        let matches = Self::command().get_matches();
        let mut arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let settings = match &mut arguments.command {
            None => &mut arguments.view.settings,
            Some(
                Command::Render(Render { settings, .. })
                | Command::Convert(Convert { settings, .. })
                | Command::Inspect(Inspect { settings, .. })
                | Command::List(List { settings, .. })
                | Command::Bench(Bench { settings, .. }),
            ) => settings,
            Some(_) => return arguments,
        };
        let own_matches = matches.subcommand().map_or(&matches, |(_, own)| own);
        for option in ["files", "set", "animate", "preset", "input", "host", "vertex", "amount"] {
            settings.groups.insert(option, layers_of(option, own_matches));
        }
        arguments
    }
}

/// For each value of `option`, how many `--then` come before it.
fn layers_of(option: &str, matches: &ArgMatches) -> Vec<usize> {
    let indices = |option: &str| matches.indices_of(option).into_iter().flatten();
    let mut layers = Vec::new();
    for index in indices(option) {
        layers.push(indices("then").filter(|then| *then < index).count());
    }
    layers
}
