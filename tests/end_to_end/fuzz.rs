//! A short seeded hunt in every language.

use frontend::Portability;
use wacc_lab::registry;

use crate::support::{Lab, Said};

fn finds_nothing(options: &str, count: usize) {
    let generating =
        registry::LANGUAGES.iter().filter(|l| l.generate(0, Portability::Native).is_some());
    let expected =
        generating.map(|l| format!("{}: no fault found in {count} programs\n", l.name()));
    let said = Lab::new().run(&format!("fuzz --seed 1 --count {count} {options}"));
    said.exits(0).shows("wacc: ").prints(&String::from_iter(expected));
}

#[test]
fn finds_nothing_in_the_built_in_engines() {
    let count = std::env::var("FUZZED_PROGRAMS").map_or(8, |count| count.parse().unwrap());
    finds_nothing("--engines ir,arm", count);
}

#[test]
#[ignore = "needs qemu and the cross gccs"]
fn finds_nothing_on_any_target() {
    for target in driver::registry::TARGETS {
        finds_nothing(&format!("--engines qemu --levels 2 --target {}", target.name()), 2);
    }
    let said = Lab::new().run("fuzz --lang wacc --count 8").exits(0).shows("no fault");
    assert!(!said.stderr.contains("left out"), "{}", said.stderr);
}

#[test]
fn a_target_without_its_tools_is_left_out_unless_it_is_asked_for() {
    let lab = Lab::new();
    let run = |line: &str| Said::by(lab.command(line).env("PATH", lab.path("")));
    run("fuzz --lang calc --count 2").exits(0).says("AArch64 is left out");
    run("fuzz --lang calc --target aarch64").exits(1).says("sudo apt install gcc");
}

#[test]
fn a_hunt_that_could_find_nothing_is_refused() {
    Lab::new().run("fuzz --engines semantics").exits(2).says("nothing to compare");
}
