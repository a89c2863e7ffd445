//! From a FILE on the command line to a checked program.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use frontend::{Checked, Diagnostic, Language, Program, Severity, Source};
use wacc_lab::{pipeline, registry};

use super::{Failure, Messages};

/// Larger texts are not tried in every other language just for a hint.
const RECOGNISE_BYTES: usize = 256 << 10;

/// The program that a command works on.
#[derive(Args)]
pub struct SourceOptions {
    /// The program, or `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The language, if the extension of FILE does not tell
    #[arg(long, value_name = "L", value_parser = parse_language())]
    pub lang: Option<&'static dyn Language>,
}

/// A program that passed its checks, with its text.
pub struct Loaded {
    pub source: Source,
    pub language: &'static dyn Language,
    pub program: Box<dyn Program>,
}

/// Reads the value of a `--lang` option.
pub fn parse_language() -> impl TypedValueParser<Value = &'static dyn Language> {
    PossibleValuesParser::new(registry::LANGUAGES.iter().map(|language| language.name()))
        .map(|name| registry::find(&name).expect("clap lets only these names through"))
}

impl SourceOptions {
    /// The path of the source, unless it is standard input.
    pub fn path(&self) -> Option<&Path> {
        (self.file != Path::new("-")).then_some(&self.file)
    }

    /// Reads the text and settles its language, without checking it.
    pub fn read(&self) -> Result<(Source, &'static dyn Language), Failure> {
        let source = match self.path() {
            Some(path) => read_source(path)?,
            None => decode("<stdin>", io::stdin())?,
        };
        match self.lang.or_else(|| registry::for_path(&self.file)) {
            Some(language) => Ok((source, language)),
            None => Err(self.unknown_language(&source)),
        }
    }

    /// Reads and checks the program, and shows its warnings and errors.
    pub fn load(&self, messages: &Messages) -> Result<Loaded, Failure> {
        let (source, language) = self.read()?;
        let checked = check_with_hint(&source, language);
        let parses =
            checked.diagnostics.iter().all(|found| found.severity != Severity::SyntaxError);
        let status = if parses { Failure::SEMANTIC_STATUS } else { Failure::SYNTAX_STATUS };
        for diagnostic in &checked.diagnostics {
            messages.diagnostic(&source, diagnostic);
        }
        let program = checked.program.ok_or(Failure::Silent(status))?;
        Ok(Loaded { source, language, program })
    }

    fn unknown_language(&self, source: &Source) -> Failure {
        let cause = match (self.path(), self.file.extension()) {
            (None, _) => "standard input has no extension to tell its language".to_owned(),
            (_, None) => format!("{} has no extension to tell its language", source.name()),
            (_, Some(unknown)) => {
                format!("{}: no language has the extension `.{}`", source.name(), unknown.display())
            }
        };
        let advice = language_hint(source, None).unwrap_or_else(|| {
            let describe = |language: &&dyn Language| {
                format!("{} (.{})", language.name(), language.extension())
            };
            let languages: Vec<String> = registry::LANGUAGES.iter().map(describe).collect();
            format!("name one with `--lang`: {}", languages.join(", "))
        });
        Failure::Usage(format!("{cause}\n  {advice}"))
    }
}

/// Checks a program. If it seems to be in another language, its first syntax error says so.
pub fn check_with_hint(source: &Source, language: &dyn Language) -> Checked {
    let mut checked = language.check(source);
    let is_syntax = |found: &&mut Diagnostic| found.severity == Severity::SyntaxError;
    if let Some(first) = checked.diagnostics.iter_mut().find(is_syntax)
        && !first.notes.iter().chain([&first.message]).any(|text| text.contains("--lang"))
    {
        first.notes.extend(language_hint(source, Some(language)));
    }
    checked
}

/// Names the language that the text is in, if that is not the one it was read as.
fn language_hint(source: &Source, read_as: Option<&dyn Language>) -> Option<String> {
    if source.text().len() > RECOGNISE_BYTES {
        return None;
    }
    let other = registry::recognise(source)?;
    // Another edition of the same language is worth naming only if it takes the program.
    let is_edition = read_as.is_some_and(|language| language.extension() == other.extension());
    // Any other must at least get farther: the broken term `Mul(2, 1)` is also a call in IMP.
    let first_error = |language: &dyn Language| {
        let found = language.check(source).diagnostics.into_iter();
        let errors = found.filter(|one| one.severity != frontend::Severity::Warning);
        errors.map(|error| error.primary.span.start).min()
    };
    if first_error(other).is_some_and(|at| is_edition || Some(at) < read_as.and_then(first_error)) {
        return None;
    }
    let name = other.name();
    Some(format!("this looks like a program in the language `{name}`: try `--lang {name}`"))
}

impl Loaded {
    /// Turns an error of the pipeline into a failure. A refusal is shown at its place.
    pub fn explain(&self, error: pipeline::Error, messages: &Messages) -> Failure {
        match error {
            pipeline::Error::Refused(diagnostic) => {
                messages.diagnostic(&self.source, &diagnostic);
                Failure::Silent(Failure::SEMANTIC_STATUS)
            }
            error => error.into(),
        }
    }
}

/// Reads a text file, however its editor saved it.
pub fn read_source(path: &Path) -> Result<Source, Failure> {
    let name = path.display().to_string();
    if path.is_dir() {
        return Err(Failure::Other(format!(
            "{name} is a folder, not a program\n  `wacc-lab test` runs the programs in a folder"
        )));
    }
    let file =
        File::open(path).map_err(|error| Failure::io(format!("cannot read {name}"), error))?;
    decode(&name, file)
}

fn decode(name: &str, reader: impl Read) -> Result<Source, Failure> {
    let mut bytes = Vec::new();
    let read = reader.take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Failure::io(format!("cannot read {name}"), error))?;
    Source::decode(name, &bytes).map_err(|error| Failure::Other(error.to_string()))
}
