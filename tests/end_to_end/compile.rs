//! `compile`: stages, lists of passes, remarks and statistics.

use crate::support::Lab;

#[test]
fn ir_is_shown_before_expand_unless_more_is_asked_for() {
    let lab = Lab::new();
    lab.run("compile answer.wacc --emit ir").exits(0).shows("print.int 42");
    lab.run("compile answer.wacc --emit ir --after lower").exits(0).shows("mul.checked");
    lab.run("compile answer.wacc --emit ir --passes ssa").exits(0).shows("mul.checked 6, 7");
    lab.run("compile answer.wacc --emit ir --passes ssa --after expand")
        .exits(0)
        .shows("level low");
    assert_eq!(lab.list(""), ["answer.wacc"]);
}

#[test]
fn a_second_run_of_a_pass_has_its_own_name() {
    Lab::new().run("list stages --passes dce,ssa,dce").shows("lower\ndce\nssa\ndce.2\nexpand\n");
}

#[test]
fn every_listed_stage_can_be_shown() {
    let lab = Lab::new();
    for stage in lab.run("list stages -O1").stdout.lines() {
        lab.run(&format!("compile answer.wacc -O1 --after {stage}")).exits(0).shows("main");
    }
}

#[test]
fn wrong_names_are_refused_with_the_right_ones() {
    let lab = Lab::new();
    lab.run("compile answer.wacc --passes ssa,scpp").exits(2).says("did you mean `sccp`?");
    lab.run("compile answer.wacc --passes ssa --after dce").exits(2).says("lower, ssa, expand");
    lab.run("compile answer.wacc --emit ast --after ssa").exits(2).says("--emit ir");
}

#[test]
fn the_ir_of_any_stage_is_a_program() {
    let lab = Lab::new();
    for stage in ["lower", "ssa", "expand"] {
        lab.run(&format!("compile answer.wacc --after {stage} -o saved.ir")).exits(0);
        for engine in ["semantics", "ir", "arm"] {
            lab.run(&format!("run saved.ir --engine {engine}")).exits(0).prints("42\n");
        }
    }
}

#[test]
fn errors_in_ir_have_positions() {
    let check = |line| {
        Lab::new().with("a.ir", format!("function @main() {{\nb0:\n{line}\n}}\n")).run("check a.ir")
    };
    check("    retrun").exits(100).says("a.ir:3:5");
    check("    return 1").exits(200).says("a.ir:3:5");
}

#[test]
fn remarks_and_statistics_go_to_stderr() {
    let lab = Lab::new();
    let assembly = lab.run("compile answer.wacc -o -").stdout;
    lab.run("compile answer.wacc -o - --remarks").prints(&assembly).says("answer.wacc:3:11");
    lab.run("compile answer.wacc -o - --stats")
        .prints(&assembly)
        .says("\nssa ")
        .says("\nallocate ");
}
