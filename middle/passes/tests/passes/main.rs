//! Tests of the passes.

mod cases;
mod division;
mod expand;

use ir::Module;
use ir::run::{Console, End, Limits};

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
