//! The text tests. Each file in `cases/` is a module, and lines that start with `;;` say which
//! passes to run and what they must make of it:
//!
//! ```text
//! ;; passes: ssa dce
//! ;; input: 3
//! function @main() { ... }
//! ;; ---
//! ;; the remarks, what the program prints, and the functions afterwards
//! ```
//!
//! `UPDATE_CASES=1 cargo test` rewrites the part below the dashes. Whatever that part says, the
//! program must behave the same before and after.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use ir::text::Printer;
use wacc_lab_passes::{PASSES, Remarks, Verdict, find};

use crate::{load, run};

const DASHES: &str = ";; ---\n";

fn files() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes/cases");
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn setting<'a>(text: &'a str, name: &str) -> &'a str {
    text.lines().find_map(|line| line.strip_prefix(";; ")?.strip_prefix(name)).unwrap_or_default()
}

fn result(text: &str) -> String {
    let mut module = load(text);
    let behaviour =
        |module: &ir::Module| run(module, &mut setting(text, "input:").as_bytes(), 64 << 20);
    let before = behaviour(&module);
    let mut result = String::new();
    for name in setting(text, "passes:").split_whitespace() {
        let mut remarks = Remarks::enabled();
        (find(name).unwrap().run)(&mut module, &mut remarks);
        ir::verify(&module).unwrap();
        for remark in remarks.take() {
            let line = text[..remark.span.start as usize].matches('\n').count() + 1;
            let missed = if remark.verdict == Verdict::Missed { " (missed)" } else { "" };
            writeln!(result, "line {line}, {name}{missed}: {}", remark.message).unwrap();
        }
    }
    assert_eq!(behaviour(&module), before, "{text}");
    writeln!(result, "prints: {before:?}").unwrap();
    module.functions().for_each(|(_, f)| write!(result, "{}", Printer::new(&module, f)).unwrap());
    result.lines().map(|line| format!(";; {line}\n")).collect()
}

#[test]
fn each_case_gives_its_stated_result() {
    for path in files() {
        let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let (case, stated) = text.split_once(DASHES).unwrap_or((&text, ""));
        let result = result(case);
        if std::env::var_os("UPDATE_CASES").is_some() {
            std::fs::write(&path, format!("{case}{DASHES}{result}")).unwrap();
        } else {
            assert!(result == stated, "{} gives instead:\n{result}", path.display());
        }
    }
}

#[test]
fn each_pass_has_a_case() {
    let texts: Vec<_> = files().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let tested: BTreeSet<_> =
        texts.iter().flat_map(|text| setting(text, "passes:").split_whitespace()).collect();
    let untested: Vec<_> =
        PASSES.iter().map(|pass| pass.name).filter(|name| !tested.contains(name)).collect();
    // These two bring in the runtime, and have tests of their own.
    assert_eq!(untested, ["expand", "gc-stress"]);
}
