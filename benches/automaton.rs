//! The speed of the Π automaton with no trace: `cargo bench --bench automaton`.

use std::io;
use std::time::{Duration, Instant};

use frontend::{Language, Program, Source};
use ir::run::{Console, End, Limits};

/// The best of this many runs counts, as the others were disturbed more.
const RUNS: usize = 5;

const PROGRAMS: [(&str, &str); 4] = [
    ("loop", "let var i = 0 in let var s = 0 in while i < 2000000 do s := s + i * i i := i + 1"),
    (
        "blocks",
        "let var i = 0 in while i < 1000000 do let var j = i + 1 in let var k = j in i := k",
    ),
    (
        "calls",
        "let var r = 0 in
         let rec fib(n) = if n < 2 then r := r + n else fib(n - 1) fib(n - 2) in fib(28)",
    ),
    (
        "deep",
        "let var r = 0 in
         let rec down(n) = if n > 0 then down(n - 1) r := r + n else nop in down(1000000)",
    ),
];

fn main() {
    println!("{:8} {:>12} {:>9} {:>18}", "program", "transitions", "seconds", "million a second");
    for (name, text) in PROGRAMS {
        let program = imp::IMP.check(&Source::new(name, text)).program.expect("it is valid");
        let (time, steps) = (0..RUNS).map(|_| measure(&*program)).min().expect("there are runs");
        let seconds = time.as_secs_f64();
        println!("{name:8} {steps:12} {seconds:9.3} {:18.1}", steps as f64 / seconds / 1e6);
    }
}

fn measure(program: &dyn Program) -> (Duration, u64) {
    let (mut input, mut output, mut errors) = (io::empty(), io::sink(), io::sink());
    let mut console = Console::new(&mut input, &mut output, &mut errors);
    let start = Instant::now();
    let outcome = program.run(&mut console, Limits::default(), None);
    assert!(matches!(outcome.end, End::Exit(0)), "{:?}", outcome.end);
    (start.elapsed(), outcome.steps)
}
