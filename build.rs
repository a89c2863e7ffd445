//! Lists the files in the folders of `examples/`, so that the explorer has them wherever it runs.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    let mut table = String::from("&[\n");
    for folder in entries(Path::new("examples"))?.iter().filter(|path| path.is_dir()) {
        for file in entries(folder)? {
            // Whatever else lies there, such as a compiled program, is no example.
            let Ok(text) = fs::read_to_string(&file) else { continue };
            let [folder, file] =
                [folder, &file].map(|it| it.file_name().unwrap_or_default().display());
            let _ = writeln!(table, "({:?}, {text:?}),", format!("{folder}/{file}"));
        }
    }
    let out = env::var_os("OUT_DIR").expect("cargo names a folder for the output");
    fs::write(Path::new(&out).join("examples.rs"), table + "]")
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
