//! A temporary folder to run the program in, with its own config folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use image::RgbImage;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shaderscope");
pub const SCENES: [&str; 9] = ["lava", "blur", "glow", "bloom", "fog", "foam", "smoke", "fluid", "searchlight"];

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// Copies the files at the top of one of the project's folders.
    pub fn copy_folder(&self, folder: &str) {
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
        for entry in entries.map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            self.write(&entry.file_name().to_string_lossy(), std::fs::read(entry.path()).unwrap());
        }
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A command for any program, which starts in this folder with no display.
    pub fn start(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("SHADERSCOPE_CONFIG", self.path("config"))
            .env("XDG_RUNTIME_DIR", self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// A command for our program, with arguments that contain no spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.start(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        succeeds(&mut self.command(arguments))
    }

    /// Renders to a PNG and reads it.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> RgbImage {
        self.run(&format!("render {arguments} -o rendered.png"));
        self.image("rendered.png")
    }
}

/// Returns standard output.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let Output { status, stdout, stderr } =
        command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}; scripts/test installs it"));
    assert!(status.success(), "{command:?}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[track_caller]
pub fn fails(command: &mut Command, status: i32, message: &str) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && stderr.contains(message) && output.stdout.is_empty(),
        "{command:?}: {}\n{stderr}",
        output.status
    );
}

/// Waits until `condition` is true. The timeout only ends a test that would hang.
#[track_caller]
pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    panic!("it never happened: {what}");
}

/// The mean difference over all channels, in 8-bit levels.
pub fn mean_difference(a: &RgbImage, b: &RgbImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}
