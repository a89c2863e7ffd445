//! In every language, a program with a few words changed is either refused with a message or
//! does the same in the `semantics` and `ir` engines. Nothing panics or hangs.

use fastrand::Rng;
use frontend::{Language, Portability, Severity, Source};
use ir::run::Limits;
use wacc_lab::engine::Executable;
use wacc_lab::registry;

const LIMITS: Limits = Limits { steps: 10_000, memory_bytes: 1 << 20 };
const SCRAPS: &str = "( ) [ ] { } , ; : = := - * -> # (* *) \" ' \\ \n \0 _ é “ − 0 99999999999";

/// Each word, and each other character by itself.
fn pieces(text: &str) -> Vec<&str> {
    let words = text.as_bytes().chunk_by(|a, b| [a, b].iter().all(|c| c.is_ascii_alphanumeric()));
    words.filter_map(|word| str::from_utf8(word).ok()).collect()
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    let (original, scraps) = (pieces(text), Vec::from_iter(SCRAPS.split(' ')));
    let mut changed = original.clone();
    for _ in 0..rng.usize(1..3) {
        let at = rng.usize(..changed.len());
        let first = changed[at].chars().next().unwrap();
        let is_alike = |other: &&&str| other.starts_with(first) && **other != changed[at];
        match rng.u8(..10) {
            0 => changed.truncate(at + 1),
            1 => changed[at] = " ",
            2 | 3 => changed.insert(at, rng.choice(&scraps).unwrap()),
            4 | 5 => changed.insert(at, rng.choice(&original).unwrap()),
            // This often keeps the syntax, and so reaches the checker.
            _ => {
                let alike = Vec::from_iter(original.iter().filter(is_alike));
                changed[at] = rng.choice(alike).map_or(changed[at], |other| other);
            }
        }
    }
    changed.concat()
}

/// What became of a changed text.
#[derive(PartialEq)]
enum Verdict {
    Refused,
    /// It was stopped, so the engines agree only on the output so far.
    CutShort,
    Agreed,
}

fn judge(language: &dyn Language, text: &str, input: &str) -> Verdict {
    let source = Source::new("changed", text);
    let checked = language.check(&source);
    let errors = checked.diagnostics.iter().filter(|found| found.severity != Severity::Warning);
    assert_eq!(checked.program.is_some(), errors.count() == 0, "{text}");
    for diagnostic in &checked.diagnostics {
        assert!(diagnostic.render(&source, false).contains(&diagnostic.message), "{text}");
    }
    let Some(program) = checked.program else { return Verdict::Refused };
    assert!(!program.tree_text().is_empty());
    let reference = Executable::Semantics(&*program).capture(input.as_bytes(), LIMITS);
    let module = program.lower().unwrap_or_else(|refusal| panic!("{}\n{text}", refusal.message));
    ir::verify(&module).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let found = Executable::Ir(&module).capture(input.as_bytes(), LIMITS);
    let ends = [&found, &reference].map(|run| (&run.ending, &run.complaint));
    assert!(!found.contradicts(&reference), "`ir` and `semantics` differ: {ends:?}\n{text}");
    if found.finished() && reference.finished() { Verdict::Agreed } else { Verdict::CutShort }
}

/// `CHANGED_PROGRAM_SEEDS=5000 cargo test changed_programs` hunts for longer.
#[test]
fn are_refused_or_work() {
    let seeds = std::env::var("CHANGED_PROGRAM_SEEDS").map_or(20, |count| count.parse().unwrap());
    for &language in registry::LANGUAGES {
        let mut verdicts = Vec::new();
        for seed in 0..seeds {
            let Some(original) = language.generate(seed, Portability::Native) else { break };
            let mut rng = Rng::with_seed(seed);
            let changed = (0..20).map(|_| mutate(&original.text, &mut rng));
            verdicts.extend(changed.map(|text| judge(language, &text, &original.input)));
        }
        let has_both = verdicts.contains(&Verdict::Agreed) && verdicts.contains(&Verdict::Refused);
        assert!(has_both || verdicts.is_empty(), "{}", language.name());
    }
}
