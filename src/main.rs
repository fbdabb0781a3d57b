//! The `shaderscope` program.

fn main() -> std::process::ExitCode {
    shaderscope::run()
}
