//! Programs that are built on their own, with the features and the profile that they name.

use std::path::Path;
use std::process::{Command, Output};

/// Builds and runs `source`. `manifest` follows the library's line in `[dependencies]`.
pub fn run(name: &str, features: &str, manifest: &str, source: &str, arguments: &[&str]) -> Output {
    let (root, scratch) = (env!("CARGO_MANIFEST_DIR"), Path::new(env!("CARGO_TARGET_TMPDIR")));
    let folder = scratch.join(name);
    std::fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\naggregate = {{ path = {:?}, features = [{features}] }}\n{manifest}",
        Path::new(root).join("aggregate")
    );
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.join("src/main.rs"), source).unwrap();
    std::fs::copy(Path::new(root).join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", scratch.join("target"))
        .env("CARGO_PROFILE_DEV_DEBUG", "false");
    cargo.args(["run", "--quiet", "--"]).args(arguments).output().unwrap()
}

#[track_caller]
pub fn assert_success(output: &Output) {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
