//! Expanded code and its runtime, held against the engine's own high level.

mod collector;
mod integers;
mod linking;
mod programs;

use ir::Module;
use ir::run::{Console, End, Limits};
use wacc_lab_passes::{OptLevel, pipeline};

fn load(text: &str) -> Module {
    let module = ir::text::parse(text).unwrap();
    ir::verify(&module).unwrap();
    module
}

fn after(passes: &[&str], text: &str) -> Module {
    let mut module = load(text);
    for pass in passes {
        (wacc_lab_passes::find(pass).unwrap().run)(&mut module, &mut Default::default());
        ir::verify(&module).unwrap();
    }
    module
}

/// A module whose `@main` is `body` and a `return`, after `items`.
fn program(items: &str, body: &str) -> String {
    format!("{items}\nfunction @main() {{\nb0:\n{body}\nreturn\n}}\n")
}

/// The output, then how the run ended unless it ended well.
fn run(module: &Module, input: &mut dyn std::io::BufRead, memory_bytes: usize) -> String {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let mut console = Console::new(input, &mut output, &mut errors);
    let limits = Limits { memory_bytes, steps: 1 << 31 };
    let run = interp::run(module, &mut console, interp::Options { limits, ..Default::default() });
    let output = String::from_utf8_lossy(&output);
    match run.outcome.end {
        End::Exit(0) => output.into(),
        End::Exit(status) => format!("{output}[exit {status}]"),
        End::Error { message, .. } => {
            let printed = format!("{output}{}", String::from_utf8_lossy(&errors));
            assert!(module.level == ir::Level::High || printed.ends_with(&format!("{message}\n")));
            format!("{output}[{message}]")
        }
        end => panic!("the run ended with {end:?}"),
    }
}

/// What a program does, which must be the same at both levels, optimised, and under stress.
fn agreed(text: &str, input: &str) -> String {
    let run = |passes: &[&str]| run(&after(passes, text), &mut input.as_bytes(), 64 << 20);
    let high = run(&[]);
    let optimised = pipeline(OptLevel::O2).into_iter().map(|pass| pass.name);
    let optimised: Vec<&str> = optimised.chain(["gc-stress"]).collect();
    for passes in [&["expand"][..], &["expand", "gc-stress"], &optimised] {
        let low = run(passes);
        let difference = high.lines().zip(low.lines()).enumerate().find(|(_, (a, b))| a != b);
        assert_eq!(difference, None, "after {} passes", passes.len());
        assert_eq!(low, high, "after {} passes", passes.len());
    }
    high
}
