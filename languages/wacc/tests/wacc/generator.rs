//! The generator keeps its promises.

use frontend::{Generated, Language, Portability, Source};
use ir::run::{End, Limits};
use wacc_lab_wacc::{WACC, WACC_CLASSIC, Wacc};

use crate::{EDITIONS, accept, run};

const LIMITS: Limits = Limits { steps: 60_000, memory_bytes: 1 << 24 };

fn generate(language: &Wacc, seed: u64, portability: Portability) -> Generated {
    language.generate(seed, portability).expect("WACC has a generator")
}

#[test]
fn programs_are_valid_short_and_mostly_run_to_their_end() {
    const COUNT: u64 = 300;
    for language in EDITIONS {
        for portability in [Portability::Native, Portability::Portable] {
            let (mut failed, mut lines) = (0, 0);
            for seed in 0..COUNT {
                let Generated { text, input } = generate(language, seed, portability);
                assert_eq!(crate::messages(language, &text), "", "seed {seed}");
                let program = accept(language, &text);
                ir::verify(&program.lower().unwrap()).unwrap();
                let (output, outcome) = run(&*program, &input, LIMITS);
                match outcome.end {
                    End::Exit(_) => {}
                    End::Error { .. } => failed += 1,
                    end => panic!("seed {seed} ends with {end:?}:\n{text}"),
                }
                assert!(!output.contains("0x10000"), "seed {seed} prints an address");
                lines += output.lines().count() as u64;
            }
            assert!((COUNT / 25..COUNT / 3).contains(&failed), "{failed} run-time errors");
            assert!(lines / COUNT > 40, "only {lines} lines of output");
        }
    }
}

#[test]
fn a_shadowed_array_takes_its_elements_out_of_scope() {
    // One of the few seeds that shadow an array while one of its elements is in scope.
    let text = generate(&WACC, 1_346_001_600, Portability::Native).text;
    assert!(text.contains("bool a27 = "), "the seed no longer shadows the array: find another");
    assert_eq!(crate::messages(&WACC, &text), "");
}

/// With their tests reversed, the guarded parts must go wrong: else they guard nothing.
#[test]
fn guards_keep_undefined_behaviour_from_running() {
    for portability in [Portability::Native, Portability::Portable] {
        let ends = (0..100).filter_map(|seed| {
            let Generated { text, input } = generate(&WACC, seed, portability);
            // The first item of the input is the zero that tags and dead branches rely on.
            match run(&*accept(&WACC, &text), &input.replacen('0', "1", 1), LIMITS).1.end {
                End::Undefined { message, .. } => Some(message),
                _ => None,
            }
        });
        let messages = String::from_iter(ends);
        assert!(messages.contains("at the wrong type") && messages.contains("after it was freed"));
    }
}

#[test]
fn a_seed_always_gives_the_same_program() {
    let text = |seed| generate(&WACC, seed, Portability::Native).text;
    assert_eq!(text(7), text(7));
    assert_ne!(text(7), text(8));
}

#[test]
fn portable_programs_mean_the_same_in_both_editions() {
    for seed in 0..200 {
        let Generated { text, input } = generate(&WACC_CLASSIC, seed, Portability::Portable);
        let [current, classic] = EDITIONS.map(|language| {
            let (output, outcome) = run(&*accept(language, &text), &input, LIMITS);
            match outcome.end {
                End::Error { message, span } => (output.replace(&message, ""), format!("{span:?}")),
                end => (output, format!("{end:?}")),
            }
        });
        assert_eq!(current, classic, "seed {seed}");
    }
}

#[test]
fn a_wrong_operator_is_soon_caught() {
    let slips = [("<=", "<"), (">=", ">"), (" < ", " <= "), (" % ", " / "), ("&&", "||")];
    for (right, wrong) in slips {
        let caught = (0..20).any(|seed| {
            let Generated { text, input } = generate(&WACC, seed, Portability::Portable);
            let changed = WACC.check(&Source::new("changed.wacc", text.replace(right, wrong)));
            let output = |program: &dyn frontend::Program| run(program, &input, LIMITS).0;
            output(&*accept(&WACC, &text)) != output(&*changed.program.unwrap())
        });
        assert!(caught, "`{wrong}` for `{right}` goes unseen");
    }
}
