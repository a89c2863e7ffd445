//! Seeded properties of the IR: its text and its JSON read back, and whatever the verifier accepts, however
//! senseless, crashes neither a pass, nor an engine, nor the back end.

use fastrand::Rng;
use frontend::{Portability, Source};
use ir::run::Limits;
use ir::{Level, Module};
use passes::{OptLevel, PASSES, Remarks};
use wacc_lab::engine::Executable;
use wacc_lab::pipeline::{Pipeline, Stage};
use wacc_lab::registry;

/// `IR_PROPERTY_SEEDS=1000 cargo test ir_properties` hunts for longer.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("IR_PROPERTY_SEEDS").map_or(1, |count| count.parse().unwrap())
}

/// The IR of one generated program of each language, after every stage.
fn stages(seed: u64) -> Vec<Module> {
    let mut modules = Vec::new();
    for language in registry::LANGUAGES {
        let Some(generated) = language.generate(seed, Portability::Native) else { continue };
        let program = language.check(&Source::new("generated", generated.text)).program.unwrap();
        let mut keep = |stage: &Stage| modules.extend(stage.module().cloned());
        Pipeline::at(OptLevel::O2).optimise(&*program, &mut keep).unwrap();
    }
    modules
}

#[test]
fn text_reads_back_unchanged() {
    for module in seeds().flat_map(stages).step_by(7) {
        let text = module.to_string();
        let read = ir::text::parse(&text).unwrap();
        ir::verify(&read).unwrap();
        assert_eq!(read.to_string(), text);
    }
}

#[test]
fn json_reads_back_with_its_spans_and_ids() {
    let details = |module: &Module| {
        Vec::from_iter(module.functions().map(|(id, function)| {
            let bounds = (function.value_bound(), function.block_bound());
            let params = function.blocks().iter().flat_map(|&block| function.params(block));
            let params = Vec::from_iter(params.map(|&param| function[param].clone()));
            (id, bounds, params, ir::text::Printer::new(module, function).lines())
        }))
    };
    for module in seeds().flat_map(stages).step_by(7) {
        let read = ir_json::read(&ir_json::write(&module)).unwrap().module;
        ir::verify(&read).unwrap();
        assert_eq!(read.to_string(), module.to_string());
        assert_eq!(details(&read), details(&module));
    }
}

/// Overwrites a word with a similar one from nearby, or drops a line.
fn mutate(text: &str, rng: &mut Rng) -> String {
    let is_break = |c: char| " ,():\n".contains(c);
    let mut words: Vec<&str> = text.split_inclusive(is_break).collect();
    let at = rng.usize(..words.len());
    let (word, end) = words[at].split_at(words[at].trim_end_matches(is_break).len());
    let is_similar = |other: &&str| other.get(..1).map(class) == word.get(..1).map(class);
    let nearby = words[at.saturating_sub(300)..words.len().min(at + 300)].iter();
    let similar: Vec<_> =
        nearby.map(|other| other.trim_end_matches(is_break)).filter(is_similar).collect();
    let replacement = format!("{}{end}", rng.choice(&similar).unwrap());
    words[at] = &replacement;
    let text = words.concat();
    let dropped = rng.usize(..text.lines().count() * 4);
    text.split_inclusive('\n')
        .enumerate()
        .filter(|(n, _)| *n != dropped)
        .map(|(_, line)| line)
        .collect()
}

fn class(first: &str) -> &str {
    match first {
        "%" | "@" | "$" | "#" | "!" | "b" => first,
        _ if first.starts_with(char::is_alphabetic) => "word",
        _ => "number",
    }
}

#[test]
fn what_the_verifier_accepts_crashes_nothing() {
    let (mut tried, mut accepted) = (0, 0);
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        for mut module in stages(seed).into_iter().skip(seed as usize % 19).step_by(19) {
            let mut text = module.to_string();
            for _ in 0..30 {
                let changed = mutate(&text, &mut rng);
                let read = ir::text::parse(&changed).ok().filter(|read| ir::verify(read).is_ok());
                tried += 1;
                if let Some(read) = read.filter(|_| changed != text) {
                    (module, text, accepted) = (read, changed, accepted + 1);
                }
            }
            survive(module, &mut rng);
        }
    }
    assert!(accepted * 50 > tried, "only {accepted} of {tried} changes were accepted");
}

fn survive(mut module: Module, rng: &mut Rng) {
    let limits = Limits { steps: 20_000, memory_bytes: 1 << 24 };
    let mut passes: Vec<_> = PASSES.iter().collect();
    rng.shuffle(&mut passes);
    Executable::Ir(&module).capture(b"1 2 3", limits);
    for pass in passes {
        if module.level == Level::High || pass.before_expand.is_none() {
            let before = module.to_string();
            (pass.run)(&mut module, &mut Remarks::enabled());
            ir::verify(&module).unwrap_or_else(|error| panic!("{}: {error}\n{before}", pass.name));
        }
    }
    Executable::Ir(&module).capture(b"1 2 3", limits);
    let options = target::Options { optimise: rng.bool(), verify: true, ..Default::default() };
    for target in wacc_lab::registry::TARGETS {
        target.compile(&module, options, &mut |_| {}).unwrap();
    }
}
