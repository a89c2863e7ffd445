//! The output does not depend on how many threads compile the functions of a program.

use frontend::{Portability, Source};
use passes::OptLevel;
use wacc_lab::pipeline::{Pipeline, Stage};
use wacc_lab::registry;

#[test]
fn code_and_remarks_are_the_same_on_any_number_of_threads() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let language = registry::find("implicit-refs").unwrap();
    let mut largest = 0;
    for (seed, &target) in (0..6).zip(registry::TARGETS.iter().cycle()) {
        let source = Source::new("a", language.generate(seed, Portability::Native).unwrap().text);
        let compile = || {
            let (program, mut stages) = (language.check(&source).program.unwrap(), Vec::new());
            let mut keep = |stage: &Stage| stages.push((stage.size(), stage.remarks.to_vec()));
            let pipeline = Pipeline::at(OptLevel::O2).for_target(target);
            let code = pipeline.compile(&*program, &source, &mut keep).unwrap();
            (code.to_text(source.text()), stages)
        };
        let alone = compile();
        assert!(pool.install(compile) == alone, "seed {seed} for {}", target.name());
        largest = alone.1.iter().map(|(size, _)| *size).fold(largest, usize::max);
    }
    assert!(largest > 3000, "{largest} instructions are too few to be shared out");
}
