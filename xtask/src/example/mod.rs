//! An example: a program, the commands to run on it, and what the text claims that they do.

mod claim;
mod excerpt;
pub mod html;
mod run;

use anyhow::{Context, Result, bail, ensure};

use self::claim::Claim;
pub use self::run::{Outcome, Shown};
use crate::page::Fields;

/// The commands that only read a program, and so are safe to run on a reader's edit.
const HARMLESS: &[&str] = &["check", "compile", "graph", "run"];

#[derive(Clone, Default)]
pub struct Example {
    /// The program's path from the root. A command such as `fuzz` has none.
    pub file: Option<String>,
    pub input: String,
    /// Whether the page has just shown this program, so that it starts folded.
    pub is_folded: bool,
    /// Programs besides `wacc-lab` that the commands run.
    pub needs: Vec<String>,
    pub steps: Vec<Step>,
}

/// One command of an example.
#[derive(Clone, Default)]
pub struct Step {
    /// What follows `wacc-lab`.
    args: Vec<String>,
    status: i32,
    claims: Vec<Claim>,
    /// The pass on show. It must change the program.
    pub pass: Option<String>,
    /// The only functions to show.
    functions: Vec<String>,
    /// The most lines to show of each stream.
    lines: Option<usize>,
}

impl Example {
    pub fn parse(fields: &Fields) -> Result<Example> {
        let mut example = Example::default();
        for &(key, value) in fields {
            match (key, example.steps.last_mut()) {
                ("command", _) => example.steps.push(Step::new(value, example.file.as_deref())?),
                (_, Some(step)) => step.set(key, value)?,
                ("file", None) => example.file = Some(format!("book/examples/{value}")),
                ("input", None) => example.input = format!("{value}\n"),
                ("source", None) if value == "folded" => example.is_folded = true,
                ("needs", None) => example.needs.push(value.into()),
                _ => bail!("`{key}: {value}` cannot stand before the first command"),
            }
        }
        ensure!(!example.steps.is_empty(), "an example needs a `command:`");
        let claims_something = |step: &Step| !step.claims.is_empty();
        ensure!(example.steps.iter().all(claims_something), "each command needs a claim");
        Ok(example)
    }

    /// The first value of an option among the commands.
    pub fn option(&self, name: &str) -> Option<&str> {
        self.steps.iter().find_map(|step| step.option(name))
    }

    /// Whether a reader may run it on a program of their own: it must start no other program.
    pub fn is_editable(&self) -> bool {
        let is_harmless = |step: &Step| {
            HARMLESS.contains(&step.args[0].as_str())
                && !step.args.iter().any(|arg| arg.contains("exec:") || arg.contains("qemu"))
        };
        self.file.is_some() && self.steps.iter().all(is_harmless)
    }
}

impl Step {
    fn new(command: &str, file: Option<&str>) -> Result<Step> {
        let mut args = shlex::split(command).context("the command has an open quote")?;
        ensure!(!args.is_empty(), "the command is empty");
        args.splice(1..1, file.map(String::from));
        if args[0] == "graph" {
            args.extend(["--format".into(), "svg".into()]);
        }
        Ok(Step { args, ..Step::default() })
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "status" => self.status = value.parse().context("a status is a number")?,
            "lines" => self.lines = Some(value.parse().context("`lines` is a number")?),
            "function" => self.functions.push(value.into()),
            "pass" => self.pass = Some(value.into()),
            _ => self.claims.push(Claim::parse(key, value)?),
        }
        Ok(())
    }

    fn option(&self, name: &str) -> Option<&str> {
        self.args.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1].as_str())
    }

    /// The command as a reader types it.
    fn typed(&self, input: &str) -> String {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./,:".contains(c);
        let quote = |word: &str| match word.chars().all(is_plain) {
            true => word.to_owned(),
            false => format!("'{}'", word.replace('\'', r"'\''")),
        };
        let words: Vec<_> = self.args.iter().map(|arg| quote(arg)).collect();
        let command = format!("wacc-lab {}", words.join(" "));
        match self.args[0].as_str() {
            "graph" => format!("{command} > picture.svg"),
            "run" if !input.is_empty() => format!("echo {} | {command}", quote(input.trim_end())),
            _ => command,
        }
    }
}
