//! The hunt in one language: trying programs until one shows a fault, and reporting that one.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use driver::pipeline::Pipeline;
use driver::registry;
use driver::wording::count;
use frontend::{Generated, Language, Portability};
use indicatif::ProgressBar;
use passes::OptLevel;
use target::Syntax;

use super::mutation::{self, Mutation};
use super::orders::random_pipeline;
use super::panics;
use super::reduce::{self, Evidence};
use super::route::{Finding, Patience, Route};
use super::specimen::{self, Specimen, Unfit};
use crate::engines::{Backend, Engines};
use crate::host::Failure;
use crate::host::output::{self, Destination};
use crate::parallel::{Stalled, Workers, progress_bar};
use crate::{Compiler, Header, difference};

/// The seeds of one run lie this far apart, so that runs with small seeds share no program.
const SEED_STRIDE: u64 = 1_000_000;
/// A program may take this many time-outs in all, before one of our passes counts as endless.
const TIMEOUTS_PER_PROGRAM: u32 = 30;

/// How many invalid programs are made of a valid one.
const MUTANTS: usize = 3;
/// Off a terminal, a line of progress comes this often.
const QUIET_TIME: Duration = Duration::from_secs(10);

/// Whose faults are hunted.
pub enum Quarry {
    Ours {
        engines: Engines,
        levels: Vec<OptLevel>,
        /// The one pipeline to try, in place of the levels and a random order.
        chosen: Option<Pipeline>,
        /// Targets that are slow to try, so that each program takes just one route through them.
        extra: Vec<Backend>,
    },
    Foreign(Box<Compiler>),
}

/// The hunt in one language.
pub struct Campaign<'a> {
    pub language: &'static dyn Language,
    pub quarry: &'a Quarry,
    pub seed: u64,
    pub count: usize,
    pub workers: &'a Workers,
    pub shrink_time: Duration,
    /// Where a failing program is saved.
    pub folder: &'a Path,
    pub colours: bool,
    /// Shows a line of progress.
    pub note: &'a (dyn Fn(&str) + Sync),
    /// Shows a failure, and gives its exit status.
    pub fail: &'a (dyn Fn(&Failure) -> u8 + Sync),
}

/// What came of one program.
enum Trial<'a> {
    Agreed,
    Unfit(Unfit),
    Found(Box<(Route<'a>, Finding)>),
}

impl<'a> Campaign<'a> {
    /// Ends with status 1 if it finds something.
    pub fn run(&self) -> Result<(), Failure> {
        let (Campaign { workers, count: total, .. }, last_note) = (self, Cell::new(Instant::now()));
        let (bar, mut too_long) = (progress_bar(*total).with_message(self.language.name()), 0);
        let patience = workers.timeout.saturating_mul(TIMEOUTS_PER_PROGRAM);
        let stop = workers.run(
            *total,
            patience,
            |index| self.trial(index),
            |index, trial| {
                match trial {
                    Ok(Ok(Trial::Agreed)) => {}
                    Ok(Ok(Trial::Unfit(Unfit::TooLong))) => too_long += 1,
                    Ok(trial) => return ControlFlow::Break((index, trial)),
                    Err(Stalled) => {
                        bar.finish_and_clear();
                        let failure =
                            self.report_whole(index, "compiling it seems to take for ever\n");
                        // Nothing else can stop the thread that is stuck.
                        std::process::exit((self.fail)(&failure).into());
                    }
                }
                bar.inc(1);
                self.tell(
                    &bar,
                    &last_note,
                    &format!("no fault in {} of {total} programs so far", index + 1),
                );
                ControlFlow::Continue(())
            },
        );
        bar.finish_and_clear();
        match stop? {
            Some((_, Err(failure))) => Err(failure),
            Some((index, Ok(Trial::Found(found)))) => {
                let (route, finding) = *found;
                Err(self.report_shrunk(index, route, finding))
            }
            Some((index, Ok(Trial::Unfit(Unfit::Broken(details))))) => {
                Err(self.report_whole(index, &details))
            }
            _ => {
                let (name, tried) = (self.language.name(), count(total - too_long, "program"));
                let skipped = if too_long > 0 {
                    format!(" ({too_long} more ran too long)")
                } else {
                    String::new()
                };
                output::print(&format_args!("{name}: no fault found in {tried}{skipped}\n"))
            }
        }
    }

    /// Stands in for a progress bar that does not show, now and then.
    fn tell(&self, bar: &ProgressBar, last_note: &Cell<Instant>, news: &str) {
        if bar.is_hidden() && last_note.get().elapsed() > QUIET_TIME {
            last_note.set(Instant::now());
            (self.note)(&format!("{}: {news}", self.language.name()));
        }
    }

    fn seed(&self, index: usize) -> u64 {
        self.seed.wrapping_add(SEED_STRIDE.wrapping_mul(index as u64))
    }

    fn generate(&self, index: usize) -> Generated {
        let generate = |language: &dyn Language, portability| {
            language.generate(self.seed(index), portability).expect("the language has a generator")
        };
        match self.quarry {
            Quarry::Ours { .. } => generate(self.language, Portability::Native),
            // Only a program that suits every edition can be made invalid. Half of them do.
            Quarry::Foreign(compiler) if !compiler.has_back_end() && self.random(index).bool() => {
                let mut cases = mutation::editions(self.language)
                    .map(|edition| generate(edition, Portability::Portable));
                let plain =
                    cases.find(|case| mutation::is_plainly_valid(self.language, &case.text));
                plain.unwrap_or_else(|| generate(self.language, Portability::Portable))
            }
            Quarry::Foreign(_) => generate(self.language, Portability::Portable),
        }
    }

    fn random(&self, index: usize) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed(index))
    }

    fn patience(&self) -> Patience {
        Patience::new(self.workers.timeout)
    }

    fn trial(&self, index: usize) -> Result<Trial<'a>, Failure> {
        let case = panics::catch(|| self.generate(index)).map_err(|panic| {
            Failure::Other(format!("with the seed {}, the generator {panic}", self.seed(index)))
        })?;
        let specimen = match Specimen::new(self.language, &case, specimen::LIMITS) {
            Ok(specimen) => specimen,
            Err(unfit) => return Ok(Trial::Unfit(unfit)),
        };
        for route in self.routes(index, &case.text) {
            if let Some(finding) = route.examine(&specimen, self.patience())? {
                return Ok(Trial::Found(Box::new((route, finding))));
            }
        }
        Ok(Trial::Agreed)
    }

    fn routes(&self, index: usize, text: &str) -> Vec<Route<'a>> {
        let mut random = self.random(index);
        let (engines, levels, chosen, extra) = match self.quarry {
            Quarry::Ours { engines, levels, chosen, extra } => (engines, levels, chosen, extra),
            Quarry::Foreign(compiler) => {
                let is_mutable =
                    !compiler.has_back_end() && mutation::is_plainly_valid(self.language, text);
                let seeds = (0..MUTANTS).filter(|_| is_mutable).map(|_| random.u64(..));
                let mutations =
                    seeds.filter_map(|seed| Mutation::random(self.language, text, seed));
                let refusals = mutations.map(|mutation| Route::Refusal(compiler, mutation));
                return [Route::Foreign(compiler)].into_iter().chain(refusals).collect();
            }
        };
        let pipelines = match chosen {
            Some(chosen) => vec![chosen.clone()],
            None => {
                let levels = levels.iter().map(|&level| Pipeline::at(level));
                levels.chain([random_pipeline(self.seed(index))]).collect()
            }
        };
        let mut backends = vec![engines.backends.clone(); pipelines.len()];
        for &backend in extra {
            let syntax = Syntax::ALL[random.usize(..Syntax::ALL.len())];
            backends[random.usize(..pipelines.len())].push(Backend { syntax, ..backend });
        }
        let ours = |(pipeline, backends): (_, &Vec<_>)| Route::ours(pipeline, engines.ir, backends);
        pipelines.into_iter().zip(&backends).flat_map(ours).collect()
    }

    /// Shrinks, saves and shows a program that went wrong on a route.
    fn report_shrunk(&self, index: usize, route: Route, finding: Finding) -> Failure {
        let Ok(specimen) = Specimen::new(self.language, &self.generate(index), specimen::LIMITS)
        else {
            return self.report_whole(index, &finding.details);
        };
        let (language, patience) = (self.language, self.patience());
        let mut evidence = Evidence { language, specimen, route, finding, patience };
        let (path, spinner) = (self.free_path(index), ProgressBar::new_spinner());
        let (start, last_note) = (Instant::now(), Cell::new(Instant::now()));
        // Each improvement is saved at once, so that Ctrl-C loses nothing.
        let save = |evidence: &Evidence| {
            let (header, text) = evidence.as_test();
            let news =
                format!("shrinking {}: {}", path.display(), count(text.lines().count(), "line"));
            self.tell(&spinner, &last_note, &news);
            spinner.set_message(news);
            self.save(&path, &header, text)
        };
        let saved = save(&evidence).and_then(|()| {
            reduce::reduce(&mut evidence, self.shrink_time, &mut |smaller| drop(save(smaller)));
            save(&evidence)
        });
        spinner.finish_and_clear();

        let Evidence { specimen, route, finding, .. } = &evidence;
        let culprit = route.culprit(specimen, finding, self.patience()).unwrap_or_default();
        let (_, text) = evidence.as_test();
        let hurry =
            if start.elapsed() > self.shrink_time { ", when `--shrink-time` ran out" } else { "" };
        let shown = format!(
            "{}\nshrunk to {}{hurry}:\n\n{}\n",
            self.headline(index, &format!("{}{culprit}", finding.details)),
            count(text.lines().count(), "line"),
            difference::indent(text, false),
        );
        self.conclude(&shown, saved.map(|()| path))
    }

    /// Saves a program as it was generated, when there is nothing to compare a smaller one with.
    fn report_whole(&self, index: usize, details: &str) -> Failure {
        let (Generated { text, input }, path) = (self.generate(index), self.free_path(index));
        let header =
            Header { input: (!input.trim().is_empty()).then_some(input), ..Header::default() };
        let saved = self.save(&path, &header, &text);
        self.conclude(&self.headline(index, details), saved.map(|()| path))
    }

    fn headline(&self, index: usize, details: &str) -> String {
        let (name, seed, details) =
            (self.language.name(), self.seed(index), difference::indent(details, self.colours));
        format!(
            "{name}: program {} shows a fault (alone: --seed {seed} --count 1)\n{details}",
            index + 1
        )
    }

    fn conclude(&self, shown: &str, saved: Result<PathBuf, Failure>) -> Failure {
        let finish = || {
            output::print(&shown)?;
            let is_usual = |path| {
                registry::for_path(path).is_some_and(|usual| usual.name() == self.language.name())
            };
            let path = saved?;
            let option = if is_usual(&path) {
                String::new()
            } else {
                format!(" --lang {}", self.language.name())
            };
            output::print(&format_args!(
                "saved as {}, ready for `wacc-lab test{option}`\n",
                path.display()
            ))
        };
        finish().err().unwrap_or(Failure::Silent(1))
    }

    /// A name that no file has yet.
    fn free_path(&self, index: usize) -> PathBuf {
        let mut stem = format!("fuzz-{}-{}", self.language.name(), self.seed(index));
        loop {
            let path = self.folder.join(&stem).with_added_extension(self.language.extension());
            if !path.exists() {
                return path;
            }
            stem += "_";
        }
    }

    fn save(&self, path: &Path, header: &Header, text: &str) -> Result<(), Failure> {
        let folder = self.folder;
        let made = std::fs::create_dir_all(folder);
        made.map_err(|error| {
            Failure::io(format!("cannot make the folder {}", folder.display()), error)
        })?;
        let program = Destination::File(path.to_owned());
        if Header::is_inline(self.language) {
            return program.write(&format_args!("{header}# Program:\n\n{text}"));
        }
        program.write(&text)?;
        Destination::File(Header::side_file(path)).write(header)
    }
}
