//! A short seeded hunt in every language.

use frontend::Portability;
use wacc_lab::registry;

use crate::support::Lab;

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
    finds_nothing("", 25);
}

#[test]
#[ignore = "needs qemu and the cross gcc"]
fn finds_nothing_under_qemu() {
    finds_nothing("--engines qemu --levels 2", 5);
}

#[test]
fn a_hunt_that_could_find_nothing_is_refused() {
    Lab::new().run("fuzz --engines semantics").exits(2).says("nothing to compare");
}
