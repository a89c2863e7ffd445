//! The programs under `examples/`, which the build script puts into the binary.

use std::path::Path;

use frontend::{Language, Source};
use wacc_lab::registry;

use crate::cli::{Failure, Loaded};

/// The path below `examples/` and the text of each file, in the order of the paths.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub struct Example {
    pub name: &'static str,
    pub language: &'static dyn Language,
    text: &'static str,
}

impl Example {
    /// The first sentence of the comment that it starts with, or else its first line.
    pub fn summary(&self) -> &'static str {
        let line = self.text.lines().find(|line| line.contains(char::is_alphanumeric));
        let line = line.unwrap_or_default().trim_start_matches("(*").trim_end_matches("*)");
        let line = line.trim_start_matches(['#', ';']).trim();
        line.split(". ").next().unwrap_or(line).trim_end_matches('.')
    }
}

/// Every example, in the order of the languages. One is in the language that its folder is named
/// after, if that shares its extension with another.
pub fn all() -> Vec<Example> {
    let example = |&(name, text): &(&'static str, &'static str)| {
        let usual = registry::for_path(Path::new(name))?;
        let by_folder = registry::find(name.split('/').next()?);
        let by_folder = by_folder.filter(|language| language.extension() == usual.extension());
        Some(Example { name, language: by_folder.unwrap_or(usual), text })
    };
    let mut examples = Vec::from_iter(FILES.iter().filter_map(example));
    examples
        .sort_by_key(|it| registry::LANGUAGES.iter().position(|l| l.name() == it.language.name()));
    examples
}

pub fn load(name: &str) -> Result<(&'static str, Loaded), Failure> {
    let examples = all();
    let Some(&Example { name, language, text }) = examples.iter().find(|it| it.name == name) else {
        let known = Vec::from_iter(examples.iter().map(|example| example.name)).join(", ");
        return Err(Failure::Usage(format!("there is no example `{name}`; there are {known}")));
    };
    let source = Source::new(format!("examples/{name}"), text.replace("\r\n", "\n"));
    Ok((name, super::files::check(source, language)?.0))
}
