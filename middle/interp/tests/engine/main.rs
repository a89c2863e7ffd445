//! The engine on programs in IR text.

mod high;
mod low;
mod steps;

use ir::Module;
use ir::run::{Console, End, Limits};
use wacc_lab_interp::{Options, Run};

fn load(text: &str) -> Module {
    let module = ir::text::parse(text).unwrap();
    ir::verify(&module).unwrap();
    module
}

/// A module whose `@main` is `body`, after `items`.
fn program(items: &str, body: &str) -> String {
    format!("{items}\nfunction @main() {{\nb0:\n{body}\n}}\n")
}

fn with_memory(memory_bytes: usize) -> Options {
    Options { limits: Limits { memory_bytes, ..Limits::default() }, ..Options::default() }
}

/// How the run went, and what it printed on both streams.
fn run(text: &str, options: Options) -> (Run, String) {
    let (mut input, mut output, mut errors) = (&b"12 x"[..], Vec::new(), Vec::new());
    let mut console = Console::new(&mut input, &mut output, &mut errors);
    let run = wacc_lab_interp::run(&load(text), &mut console, options);
    (run, String::from_utf8([output, errors].concat()).unwrap())
}

fn output(text: &str, options: Options) -> String {
    let (run, output) = run(text, options);
    assert!(matches!(run.outcome.end, End::Exit(0)), "{:?}", run.outcome.end);
    output
}

/// How a run failed, as `kind: message at "source text"`.
fn failure(text: &str, options: Options) -> String {
    let (kind, message, span) = match run(text, options).0.outcome.end {
        End::Error { message, span } => ("error", message, span),
        End::Undefined { message, span } => ("undefined", message, span),
        end => panic!("the run ended with {end:?}"),
    };
    format!("{kind}: {message} at {:?}", &text[span.range().unwrap()])
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{text:?} lacks {part:?}");
}
