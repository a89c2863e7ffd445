//! `--compiler`, with shell scripts that stand for students' compilers.

use crate::support::{ANSWER, ENDLESS, Lab};

/// A compiler that passes the source through `sed` before wacc-lab sees it.
fn editing(script: &str) -> String {
    format!(r#"sed '{script}' "$1" | wacc-lab compile - --lang wacc -o "$(basename "$1" .wacc).s""#)
}

fn with_tests(compiler: &str) -> Lab {
    Lab::new()
        .with("compile.sh", compiler)
        .with("t/answer.wacc", format!("# Output:\n# 42\n\n{ANSWER}"))
        .with("t/error.wacc", "# Output:\n# fatal error: division or modulo by zero\n\n# Exit:\n# 255\n\nbegin exit 1/0 end")
        .with("t/syntax.wacc", "# Output:\n# #syntax_error#\n\nbegin end")
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn any_text_is_right_for_a_run_time_error() {
    let lab = with_tests(&editing(r#"s|exit 1/0|println "Oh" ; println "dear" ; exit -1|"#));
    lab.run("test t --compiler 'sh compile.sh'").exits(0).prints("3 passed, 0 failed\n");
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn each_way_to_go_wrong_is_told_apart() {
    let judge =
        |compiler: &str| with_tests(compiler).run("test t --compiler 'sh compile.sh'").exits(1);
    judge("echo oops; exit 1").shows("exits with status 1; expected status 100\n    oops");
    judge("exit 0").shows("leaves no answer.s");
    judge("echo nonsense > answer.s").shows("rejects the assembly");
    judge(&editing("s/println/print/")).shows("No newline at end");
    with_tests("")
        .run("test t --compiler ./missing")
        .prints("")
        .exits(1)
        .says("cannot run ./missing");
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn a_compiler_may_run_in_its_own_folder() {
    let lab = with_tests("").with("home/go.sh", r#"test -e go.sh && exec wacc-lab compile "$1""#);
    let lab = lab.with("home/answer.s", "the student's own");
    lab.run("test t --compiler 'sh go.sh' --compiler-dir home").exits(0);
    assert_eq!(lab.list("home"), ["answer.s", "go.sh"]);
    assert_eq!(lab.read("home/answer.s"), "the student's own");
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn a_time_out_ends_the_children_of_the_compiler_too() {
    let lab = Lab::new().with("loop.wacc", format!("# Output:\n\n{ENDLESS}"));
    let script = format!("(sleep 3; touch '{}') & wait", lab.path("survived").display());
    let lab = lab.with("compile.sh", script);
    lab.run("test loop.wacc --timeout 1 --compiler 'sh compile.sh'")
        .exits(1)
        .shows("compiler times out");
    lab.shell("sleep 4; test ! -e survived").exits(0);
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn the_fuzzer_finds_and_shrinks_a_wrong_comparison() {
    let lab = Lab::new().with("compile.sh", editing("s/<=/</g"));
    lab.run("fuzz --count 200 --compiler 'sh compile.sh' -o found").exits(1).shows("<=");
    let saved = lab.read(&format!("found/{}", lab.list("found")[0]));
    let (_, program) = saved.split_once("# Program:\n\n").unwrap();
    assert!(program.lines().count() <= 15, "{saved}");
    lab.run("test found").exits(0).prints("1 passed, 0 failed\n");
    lab.run("test found --compiler 'sh compile.sh'").exits(1);
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn the_fuzzer_does_not_blame_a_compiler_for_its_edition() {
    let said = Lab::new().run("fuzz --lang wacc-classic --count 20 --compiler 'wacc-lab compile'");
    said.exits(0).prints("wacc-classic: no fault found in 20 programs\n");
}
