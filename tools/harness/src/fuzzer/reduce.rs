//! Reducing a finding to a small program, a short input and few passes, with the same symptom.

use std::time::{Duration, Instant};

use driver::pipeline::Pipeline;
use frontend::{Generated, Language, Tree};
use ir::run::Limits;

use super::mutation::editions;
use super::route::{Finding, Patience, Route};
use super::shrink::{self, Oracle};
use super::specimen::{self, Specimen};
use crate::Header;

/// Wrong code often turns endless while it shrinks, and each such candidate must be waited for.
const SHORT_PATIENCE: Patience =
    Patience { spare_steps: 2_000_000, time: Duration::from_secs(1), explains: false };

/// A program that shows a fault on a route.
pub struct Evidence<'a> {
    pub language: &'static dyn Language,
    pub specimen: Specimen,
    pub route: Route<'a>,
    pub finding: Finding,
    pub patience: Patience,
}

impl Evidence<'_> {
    /// The header and the text of a test that shows the fault.
    pub fn as_test(&self) -> (Header, &str) {
        match &self.finding.invalid {
            Some(invalid) => (Header::refusing(invalid.status), &invalid.text),
            None => {
                let specimen = &self.specimen;
                (Header::describing(&specimen.input, &specimen.expected()), specimen.source.text())
            }
        }
    }
}

/// Makes the evidence as small as it can within `budget`, and shows it to `progress` each time it gets smaller.
pub fn reduce(evidence: &mut Evidence, budget: Duration, progress: &mut dyn FnMut(&Evidence)) {
    evidence.route = evidence.route.narrowed(&evidence.finding);
    let limits = tight_limits(evidence);
    let (start, patience) = (Instant::now(), evidence.patience);
    let mut reducer = Reducer { evidence, limits, start, budget, demands: Vec::new(), progress };
    reducer.demands = reducer.portability();
    reducer.shrink_text();
    reducer.drop_passes();
    reducer.shorten_input();
    // The candidates were judged in haste, and nobody looked for causes.
    if let Ok(Some(finding)) = evidence.route.examine(&evidence.specimen, patience) {
        evidence.finding = finding;
    }
}

/// Limits that the program just fits in. An edit may make a loop endless, or a number enormous.
fn tight_limits(evidence: &Evidence) -> Limits {
    let steps = 2 * evidence.specimen.meaning.steps + 1000;
    let case = case_of(&evidence.specimen);
    let mut choices =
        [1 << 18, 1 << 22].into_iter().map(|memory_bytes| Limits { steps, memory_bytes });
    let fits = |&limits: &Limits| Specimen::new(evidence.language, &case, limits).is_ok();
    choices.find(fits).unwrap_or(Limits { steps, ..specimen::LIMITS })
}

fn case_of(specimen: &Specimen) -> Generated {
    Generated { text: specimen.source.text().to_owned(), input: specimen.input.clone() }
}

/// Something that keeps a program from relying on what the course leaves open, so that a smaller
/// one blames somebody else's compiler for no such thing.
#[derive(Clone, Copy)]
enum Demand {
    NoWarnings,
    /// If this edition of the language accepts it, it means the same there.
    SameIn(&'static dyn Language),
    /// It does not read past the end of its input.
    EnoughInput,
}

struct Reducer<'a, 'r> {
    evidence: &'a mut Evidence<'r>,
    limits: Limits,
    start: Instant,
    budget: Duration,
    demands: Vec<Demand>,
    progress: &'a mut dyn FnMut(&Evidence),
}

impl Reducer<'_, '_> {
    /// The demands that the first program meets.
    fn portability(&self) -> Vec<Demand> {
        let Evidence { language, specimen, route: Route::Foreign(_), .. } = &*self.evidence else {
            return Vec::new();
        };
        let demands = editions(*language)
            .skip(1)
            .map(Demand::SameIn)
            .chain([Demand::NoWarnings, Demand::EnoughInput]);
        demands.filter(|&demand| self.meets(specimen, demand)).collect()
    }

    fn meets(&self, specimen: &Specimen, demand: Demand) -> bool {
        let mut case = case_of(specimen);
        let language = match demand {
            Demand::NoWarnings => return !specimen.has_warnings,
            Demand::SameIn(edition) if edition.check(&specimen.source).program.is_none() => {
                return true;
            }
            Demand::SameIn(edition) => edition,
            Demand::EnoughInput => {
                case.input += &" 73".repeat(100);
                self.evidence.language
            }
        };
        Specimen::new(language, &case, self.limits)
            .is_ok_and(|other| other.expected() == specimen.expected())
    }

    fn shrink_text(&mut self) {
        let specimen = &self.evidence.specimen;
        shrink::shrink(specimen.source.text().to_owned(), specimen.program.tree(), self);
    }

    /// Tries no input, and else the first half, quarter and so on of its words.
    fn shorten_input(&mut self) {
        let Generated { text, input } = case_of(&self.evidence.specimen);
        let words: Vec<&str> = input.split_whitespace().collect();
        let counts = std::iter::successors(Some(0), |count| Some(2 * count + 1));
        for count in counts.take_while(|&count| count < words.len()) {
            if self.attempt(&text, &(words[..count].join(" ") + "\n")) {
                break;
            }
        }
    }

    /// Takes from a random list each pass that the fault does not need.
    fn drop_passes(&mut self) {
        let Route::Ours { pipeline, ir, backends } = self.evidence.route.clone() else { return };
        let mut steps = pipeline.steps().to_vec();
        let is_random =
            pipeline.level().is_none() && steps.iter().all(|step| step.built_in().is_some());
        for index in (0..steps.len()).rev().filter(|_| is_random) {
            let mut fewer = steps.clone();
            let is_needed = fewer.remove(index).is_expand();
            let Some(shorter) = Pipeline::of(fewer.clone()).ok().filter(|_| !is_needed) else {
                continue;
            };
            let pipeline = shorter.targeted_like(&pipeline);
            let route = Route::Ours { pipeline, ir, backends: backends.clone() };
            if let Some(finding) = self.same_finding(&route, &self.evidence.specimen) {
                (steps, self.evidence.route, self.evidence.finding) = (fewer, route, finding);
            }
        }
    }

    fn specimen(&self, text: &str, input: &str) -> Option<Specimen> {
        let case = Generated { text: text.to_owned(), input: input.to_owned() };
        Specimen::new(self.evidence.language, &case, self.limits).ok().filter(|specimen| {
            self.demands.iter().all(|&demand| self.meets(specimen, demand))
                && self.evidence.route.admits(specimen)
        })
    }

    /// Keeps a program with its input, if they show the fault.
    fn attempt(&mut self, text: &str, input: &str) -> bool {
        let Some(specimen) = self.specimen(text, input) else { return false };
        let Some(finding) = self.same_finding(&self.evidence.route, &specimen) else {
            return false;
        };
        (self.evidence.specimen, self.evidence.finding) = (specimen, finding);
        (self.progress)(self.evidence);
        true
    }

    fn same_finding(&self, route: &Route, specimen: &Specimen) -> Option<Finding> {
        if self.is_out_of_time() {
            return None;
        }
        let finding = route.examine(specimen, SHORT_PATIENCE).ok().flatten();
        finding.filter(|finding| finding.symptom == self.evidence.finding.symptom)
    }
}

impl Oracle for Reducer<'_, '_> {
    fn parse(&self, text: &str) -> Option<Tree> {
        Some(self.specimen(text, &self.evidence.specimen.input)?.program.tree())
    }

    fn shows_fault(&mut self, text: &str) -> bool {
        self.attempt(text, &self.evidence.specimen.input.clone())
    }

    fn is_out_of_time(&self) -> bool {
        self.start.elapsed() > self.budget
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use driver::pipeline::{ExternalPass, Step};
    use driver::registry;
    use frontend::Portability;
    use ir::Module;
    use passes::Remarks;

    use super::*;

    struct SubtractByAdding;

    impl ExternalPass for SubtractByAdding {
        fn name(&self) -> &str {
            "wrong"
        }

        fn run(&self, module: &mut Module, _: &mut Remarks) -> Result<(), String> {
            let text = module.to_string().replace("sub.checked", "add.checked");
            *module = ir::text::parse(&text).map_err(|error| error.message)?;
            Ok(())
        }
    }

    #[test]
    fn a_wrong_pass_is_found_named_and_shown_in_a_few_lines() {
        let language = registry::find("wacc").unwrap();
        let steps = vec![Step::External(Arc::new(SubtractByAdding))];
        let route =
            Route::Ours { pipeline: Pipeline::of(steps).unwrap(), ir: true, backends: Vec::new() };
        let mut evidence = (1..50)
            .find_map(|seed| {
                let case = language.generate(seed, Portability::Native)?;
                let specimen = Specimen::new(language, &case, specimen::LIMITS).ok()?;
                let finding = route.examine(&specimen, SHORT_PATIENCE).unwrap()?;
                Some(Evidence {
                    language,
                    specimen,
                    route: route.clone(),
                    finding,
                    patience: SHORT_PATIENCE,
                })
            })
            .expect("some program subtracts");

        reduce(&mut evidence, Duration::MAX, &mut |_| {});
        let Evidence { specimen, route, finding, .. } = &evidence;
        let text = specimen.source.text();
        assert!(text.lines().count() <= 10 && text.contains('-'), "{text}");
        let culprit = route.culprit(specimen, finding, SHORT_PATIENCE);
        assert_eq!(culprit.as_deref(), Some("the pass `wrong` changed what the program does"));
    }
}
