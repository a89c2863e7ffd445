//! The test programs and the examples, in every engine and at every level.

use crate::support::in_repository;

fn all_pass(options: &str) {
    let said = in_repository(&format!("test tests/programs examples --timeout 120 {options}"));
    let said = said.exits(0);
    assert!(said.stdout.ends_with(" passed, 0 failed\n"), "some were skipped:\n{}", said.stdout);
}

#[test]
fn pass_in_the_built_in_engines() {
    all_pass("--engines semantics,ir,arm");
}

/// The simulator passes the same tests above, so the two agree.
#[test]
#[ignore = "needs qemu and the cross gcc"]
fn pass_under_qemu() {
    all_pass("--engines semantics,qemu");
}
