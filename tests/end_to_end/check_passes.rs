//! `--check-passes`, proved with wrong passes that exist only here.

use frontend::Source;
use ir::run::Limits;
use ir::{Module, Operand, Span, Terminator};
use passes::{Pass, Remarks};
use wacc_lab::pipeline::{Fault, PassCheck, Pipeline, Step};
use wacc_lab::registry;

use crate::support::{ECHO, ENDLESS, Lab};

const COUNT: &str = "begin int i = 0 ; while i < 3 do i = i + 1 done ; print i end";

/// Checks `ssa,dce,wrong,dce`.
fn check_with(run: fn(&mut Module, &mut Remarks)) -> PassCheck {
    let wrong = Pass { name: "wrong", run, ..*passes::find("dce").unwrap() };
    let mut steps = Vec::from_iter(["ssa", "dce", "dce"].map(|name| Step::named(name).unwrap()));
    steps.insert(2, Step::BuiltIn(Box::leak(Box::new(wrong))));
    let program =
        registry::find("wacc").unwrap().check(&Source::new("count", COUNT)).program.unwrap();
    let limits = Limits { steps: 100_000, ..Limits::default() };
    Pipeline::of(steps).unwrap().check_passes(&*program, b"", limits).unwrap()
}

fn change_constant(module: &mut Module, from: i32, to: i32) {
    module.edit_functions(|_, function, _| {
        function.edit_operands(|operand| {
            if *operand == Operand::Int(from) {
                *operand = Operand::Int(to);
            }
        });
    });
}

#[test]
fn a_pass_that_changes_the_output_is_named() {
    let check = check_with(|module, _| change_constant(module, 3, 4));
    let blame = check.blame.unwrap();
    assert_eq!((check.passed, blame.stage.as_str()), (2, "wrong"));
    assert_ne!(blame.before.to_string(), blame.after.to_string());
    let Fault::Changed { expected, found } = blame.fault else { panic!("{blame}") };
    assert_eq!([expected.output, found.output], [b"3", b"4"]);
}

#[test]
fn a_pass_that_makes_a_loop_endless_is_named() {
    let blame = check_with(|module, _| change_constant(module, 1, 0)).blame.unwrap();
    assert_eq!(blame.to_string(), "the pass `wrong` changed what the program does");
}

#[test]
fn a_pass_that_breaks_the_ir_is_named() {
    let check = check_with(|module, _| {
        module.edit_functions(|_, function, _| {
            function.set_terminator(
                function.entry(),
                Terminator::Return(Some(1.into())),
                Span::NONE,
            );
        });
    });
    let blame = check.blame.unwrap();
    assert!(blame.stage == "wrong" && matches!(blame.fault, Fault::InvalidIr(_)), "{blame}");
}

#[test]
fn a_pass_that_does_nothing_is_not_blamed() {
    let check = check_with(|_, _| {});
    assert!(check.blame.is_none() && check.passed == 4);
}

#[test]
fn the_command_says_how_much_it_checked() {
    let lab = Lab::new().with("echo.wacc", ECHO).with("input", "4").with("loop.wacc", ENDLESS);
    lab.run("compile echo.wacc --check-passes --passes ssa --input input")
        .exits(0)
        .says("checked 2 passes");
    lab.run("compile loop.wacc --check-passes --max-steps 1000")
        .exits(0)
        .says("only its output so far");
}
