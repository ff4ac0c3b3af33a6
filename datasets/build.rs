//! Lists the files under `weights/`, so that bundling a set takes nothing but adding its file.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, error::Error, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=weights");
    let mut table = String::from("&[\n");
    for folder in sorted_entries(Path::new("weights"))?.iter().filter(|path| path.is_dir()) {
        for file in sorted_entries(folder)? {
            let (problem, file) = (file_name(folder), file_name(&file));
            if file.ends_with(".json") {
                let path = format!("/weights/{problem}/{file}");
                let json = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))");
                writeln!(
                    table,
                    "Bundled {{ problem: {problem:?}, file: {file:?}, json: {json} }},"
                )?;
            }
        }
    }
    table.push(']');
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("bundled.rs"), table)?)
}

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
