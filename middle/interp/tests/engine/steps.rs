//! Counting, limiting and watching steps.

use std::ops::ControlFlow;

use ir::run::{Console, End, Limits};
use wacc_lab_interp::{Options, Step};

use crate::{load, run};

/// 4 steps in `@main`, and 6 in `@show`.
const PROGRAM: &str = "function @main() {
b0:
    %0 = new.tuple #1, #true
    %1: int = call @show(5)
    print.int %1
    return
}

function @show(%0: int) -> int {
    var $n.0: int
b0:
    set $n.0, %0
    %2 = get $n.0
    %3 = lt %2, 9
    branch %3, b1, b2
b1:
    print.int %0
    return %0
b2:
    unreachable
}";

fn watch(options: Options, watcher: &mut dyn FnMut(&Step) -> ControlFlow<()>) -> ir::run::Outcome {
    let (mut input, mut output, mut errors) = (std::io::empty(), Vec::new(), Vec::new());
    let mut console = Console::new(&mut input, &mut output, &mut errors);
    wacc_lab_interp::watch(&load(PROGRAM), &mut console, options, watcher).outcome
}

#[test]
fn every_instruction_is_one_step() {
    let (run, _) = run(PROGRAM, Options { profile: true, ..Options::default() });
    let counts: Vec<u64> = run.steps_by_function.iter().map(|&(_, steps)| steps).collect();
    assert_eq!((run.outcome.steps, counts), (10, vec![6, 4]));
}

#[test]
fn the_limit_is_exact() {
    for steps in 0..=10 {
        let options =
            Options { limits: Limits { steps, ..Limits::default() }, ..Options::default() };
        let (run, output) = run(PROGRAM, options);
        assert_eq!(output.len(), usize::from(steps >= 7) + usize::from(steps >= 9));
        assert_eq!(matches!(run.outcome.end, End::OutOfSteps { .. }), steps < 10);
        assert_eq!(run.outcome.steps, steps);

        let mut seen = 0;
        watch(options, &mut |step| {
            seen = step.number;
            ControlFlow::Continue(())
        });
        assert_eq!(seen, steps);
    }
}

#[test]
fn a_watcher_sees_each_step_and_can_stop() {
    let mut lines = Vec::new();
    let outcome = watch(Options::default(), &mut |step| {
        let source = &PROGRAM[step.span().range().unwrap()];
        lines.push(format!("{} {source} => {}", step.depth, step.result().unwrap_or_default()));
        if step.number < 5 {
            return ControlFlow::Continue(());
        }
        lines.push(format!("{:?} {:?}", step.values(), step.variables()));
        ControlFlow::Break(())
    });
    let expected = [
        "0 %0 = new.tuple #1, #true => tuple(#1, #true)",
        "0 %1: int = call @show(5) => ",
        "1 set $n.0, %0 => 5",
        "1 %2 = get $n.0 => 5",
        "1 %3 = lt %2, 9 => 1",
        r#"[(%0, "5"), (%2, "5"), (%3, "1")] [($0, "5")]"#,
    ];
    assert_eq!(lines, expected);
    assert_eq!(outcome.steps, 5);
}
