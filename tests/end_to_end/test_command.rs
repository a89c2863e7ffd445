//! `test`, on folders made for the purpose.

use crate::support::{ANSWER, ECHO, ENDLESS, Lab};

#[test]
fn the_headers_of_the_course_are_understood() {
    let lab = Lab::new()
        .with("t/input.wacc", format!("# Input: 8\r\n\r\n# Output:\r\n# 8\r\n#\r\n\r\n{ECHO}"))
        .with("t/empty.wacc", "# Output:\n# #empty#\n\n# Exit:\n# 100\n\nbegin exit 100 end")
        .with("t/address.wacc", "# Output:\n# #addrs#\n\nbegin int[] a = [] ; print a end")
        .with(
            "t/error.wacc",
            "# Output:\n# #runtime_error#\n\n# Exit:\n# 255\n\nbegin exit 1/0 end",
        )
        .with("t/syntax.wacc", "# Output:\n# #syntax_error#\n\n# Exit:\n# 100\n\nbegin end")
        .with("t/semantic.wacc", "# Output:\n# #semantic_error#\n\nbegin exit y end")
        .with("t/wacc-classic/chr.wacc", "# Output:\n# 200\n\nbegin print ord chr 200 end")
        .with("t/side.ir", "function @main() {\nb0:\n    print.int 5\n    return\n}\n")
        .with("t/side.ir.expect", "# Output:\n# 5\n")
        .with("t/README.md", "No program.");
    lab.run("test t").exits(0).prints("8 passed, 0 failed\n");
}

#[test]
fn each_kind_of_failure_is_shown_and_counted() {
    let lab = Lab::new()
        .with("t/a.wacc", format!("# Output:\n# 41\n#\n\n{ANSWER}"))
        .with("t/b.wacc", format!("# Exit:\n# 3\n\n{ANSWER}"))
        .with("t/c.wacc", format!("# Output:\n# #syntax_error#\n\n{ANSWER}"))
        .with("t/d.wacc", "begin exit y end")
        .with("t/e.wacc", format!("# Exit:\n# soon\n\n{ANSWER}"));
    lab.run("test t --levels 2")
        .exits(1)
        .shows("FAIL t/a.wacc\n    in semantics, ir -O2, arm -O2: the output differs\n")
        .shows("    -41\n    +42\n")
        .shows("exits with status 0; expected status 3")
        .shows("`check` exits with status 0; expected status 100")
        .shows("d.wacc:1:12")
        .shows("needs a number")
        .shows("\n0 passed, 5 failed\n");
}

#[test]
fn without_a_header_the_semantics_engine_is_the_measure() {
    Lab::new()
        .run("test answer.wacc")
        .exits(0)
        .shows("compared with the `semantics` engine\n1 passed");
}

#[test]
fn an_endless_program_fails_with_a_header_and_is_skipped_without() {
    let lab =
        Lab::new().with("t/a.wacc", format!("# Output:\n\n{ENDLESS}")).with("t/b.wacc", ENDLESS);
    let said = lab.run("test t --timeout 2 --engines ir").exits(1).shows("times out after 2 s");
    said.shows("skip t/b.wacc").shows("0 passed, 1 failed, 1 skipped");
}

#[test]
fn junit_keeps_text_as_text() {
    let lab = Lab::new().with("a&b.wacc", "# Output:\n# no\n\nbegin print \"<b>\\b\" end");
    lab.run("test . --junit results.xml").exits(1);
    let xml = lab.read("results.xml");
    for part in [r#"tests="2" failures="1""#, "a&amp;b.wacc", "+&lt;b&gt;\\u{8}"] {
        assert!(xml.contains(part), "no {part} in {xml}");
    }
    lab.run("test . --junit answer.wacc").exits(2).says("would overwrite");
}

#[test]
fn finding_nothing_to_test_is_no_success() {
    let lab = Lab::new().with("t/notes.txt", "");
    lab.run("test t").exits(1).says("found no program");
    lab.run("test missing").exits(1).says("cannot read missing");
    lab.run("test t/notes.txt").exits(2).says("--lang");
}
