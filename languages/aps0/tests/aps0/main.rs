//! The front end, through the `Language` trait alone.

use frontend::trace::{Event, Tracer};
use frontend::{Language, Program, Source};
use ir::run::{Console, End, Limits};
use wacc_lab_aps0::Aps0;

/// Small enough that a leak, or a stack that should not grow, soon ends the run.
const TIGHT: Limits = Limits { steps: 20_000_000, memory_bytes: 1 << 20 };

/// Keeps the text of a trace.
#[derive(Default)]
struct Transcript(String);

impl Tracer for Transcript {
    fn event(&mut self, make: &mut dyn FnMut() -> Event) {
        self.0 += &make().to_string();
    }
}

/// What a run prints, and then how it ends unless that is the normal way.
fn observe(run: impl FnOnce(&mut Console) -> End) -> String {
    let (mut input, mut output, mut errors) = (std::io::empty(), Vec::new(), std::io::sink());
    let end = match run(&mut Console::new(&mut input, &mut output, &mut errors)) {
        End::Exit(0) => String::new(),
        End::Error { message, .. } => message,
        other => format!("{other:?}"),
    };
    String::from_utf8_lossy(&output).into_owned() + &end
}

fn messages(text: &str) -> String {
    let source = Source::new("test.aps", text);
    Aps0.check(&source).diagnostics.iter().map(|one| one.render(&source, false)).collect()
}

fn accept(text: &str) -> Box<dyn Program> {
    Aps0.check(&Source::new("test.aps", text))
        .program
        .unwrap_or_else(|| panic!("{}", messages(text)))
}

fn run(text: &str, limits: Limits, tracer: Option<&mut dyn Tracer>) -> String {
    observe(|console| accept(text).run(console, limits, tracer).end)
}

#[test]
fn mistakes() {
    insta::assert_snapshot!(include_str!("mistakes.txt").lines().map(messages).collect::<String>());
}

#[test]
fn derivations() {
    let text = "[ CONST k int 2; FUN REC f int [n:int] (if (or (lt n 1) false) k (f 0)); ECHO ([g:(int -> int)] (g 1) f) ]";
    let mut trace = Transcript::default();
    accept(text).trace_typing(&mut trace);
    assert_eq!(run(text, TIGHT, Some(&mut trace)), "2\n");
    let failing = "[ CONST x int (add 1 (div 1 0)); ECHO x ]";
    assert_eq!(run(failing, TIGHT, Some(&mut trace)), "division by zero");
    insta::assert_snapshot!(trace.0);
}

#[test]
fn only_calls_that_wait_use_stack() {
    let counting =
        |step| format!("[ FUN REC f int [n:int] (if (eq n 1000000) n {step}); ECHO (f 0) ]");
    let (tail, waiting) = (counting("(f (add n 1))"), counting("(add 1 (f (add n 1)))"));
    assert_eq!(run(&tail, TIGHT, None), "1000000\n");
    assert_eq!(run(&waiting, Limits::default(), None), "2000000\n");
    assert!(run(&waiting, TIGHT, None).starts_with("stack overflow"));
}

#[test]
fn a_traced_loop_needs_bounded_memory() {
    struct Deaf;
    impl Tracer for Deaf {
        fn event(&mut self, _: &mut dyn FnMut() -> Event) {}
    }
    let text = "[ FUN REC f int [n:int] (if (eq n 0) 7 (f (sub n 1))); ECHO (f 200000) ]";
    assert_eq!(run(text, TIGHT, Some(&mut Deaf)), "7\n");
}

#[test]
fn a_function_that_captures_nothing_has_no_closure() {
    let text = "[ CONST one int 1; FUN less int [n:int] (sub n one);
                  FUN REC f int [n:int] (if (lt n 2) n (add (f (less n)) 1)); ECHO (f 9) ]";
    let code = accept(text).lower().unwrap().to_string();
    assert!(code.contains("call @f(") && !code.contains("closure"), "{code}");
}

#[test]
fn generated_programs_mean_the_same_when_lowered() {
    for seed in 0..100 {
        let text = Aps0.generate(seed, frontend::Portability::Native).unwrap().text;
        let module = accept(&text).lower().unwrap();
        ir::verify(&module).unwrap();
        let lowered =
            observe(|console| interp::run(&module, console, Default::default()).outcome.end);
        assert_eq!(lowered, run(&text, TIGHT, None), "seed {seed}");
    }
}
