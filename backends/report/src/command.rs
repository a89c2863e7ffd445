//! The command lines that reproduce the parts of a report.

use crate::{Build, Record, Stage};

impl Record<'_> {
    /// Prints the code after a stage.
    pub(crate) fn compile_command(&self, build: &Build, stage: &Stage) -> String {
        let (arguments, flag) = (&self.arguments, &build.flag);
        format!("wacc-lab compile {arguments} {flag} --after {}", quote(&stage.name))
    }

    /// Draws the control-flow graphs after a stage.
    pub(crate) fn cfg_command(&self, build: &Build, stage: &Stage) -> String {
        self.graph_command("cfg", &format!(" {} --after {}", build.flag, quote(&stage.name)))
    }

    /// Each word of `options` has a space before it.
    pub(crate) fn graph_command(&self, view: &str, options: &str) -> String {
        format!("wacc-lab graph {} --view {view}{options} -o {view}.svg", self.arguments)
    }

    /// Runs the program with these options, on the report's input.
    pub(crate) fn run_command(&self, options: &str) -> String {
        format!("wacc-lab run {} {options}{}", self.arguments, self.run_arguments)
    }
}

/// The option that picks a function, with a space before it.
pub fn function_option(name: &str) -> String {
    format!(" --function={}", quote(name))
}

/// A word as a shell must be given it. No command line can hold a NUL.
pub fn quote(word: &str) -> String {
    let word = word.replace('\0', "\u{fffd}");
    shlex::try_quote(&word).expect("only a NUL cannot be quoted").into_owned()
}
