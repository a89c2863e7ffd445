//! Moving through the pipeline, changing it, and taking that back.

use driver::pipeline::retired;
use harness::choices::{parse_pipeline, parse_step};
use harness::host::Failure;

use super::Session;
use super::command::Move;
use super::page::{Page, Tone};
use super::timeline::Timeline;

/// How many moves can be undone. Each may hold on to the code of every stage.
const MAX_UNDO: usize = 200;

impl Session {
    pub(super) fn make(&mut self, movement: Move) -> Result<Page, Failure> {
        let (mut timeline, start) = (self.timeline.clone(), self.timeline.position());
        let mut page = Page::default();
        match movement {
            Move::Next(_) if start == timeline.last() => {
                return Ok(Page::saying("This is the last stage."));
            }
            Move::Back(_) if start == 0 => return Ok(Page::saying("This is the first stage.")),
            Move::Next(times) => {
                for _ in 0..times.min(timeline.last()) {
                    let target = timeline.next_change(self.focus())?;
                    timeline.go_to(target)?;
                }
                self.note_skipped(&timeline, &mut page);
            }
            Move::Back(times) => {
                for _ in 0..times.min(start) {
                    timeline.go_to(timeline.last_change(self.focus()))?;
                }
            }
            Move::Goto(name) if let Some(nearest) = stand_in(&timeline, name) => {
                timeline.go_to(nearest)?;
                let here = &timeline.stage().name;
                page = Page::saying(format_args!("This level has no `{name}`; this is `{here}`."));
            }
            Move::Goto(name) => timeline.go_to(find_stage(&timeline, name)?)?,
            Move::Pass(name) => timeline.insert(parse_pass(name)?)?,
            Move::Switch { pass, .. } if is_left_out(&timeline, pass) => {
                let text =
                    format_args!("This level does not run `{pass}`: `pass {pass}` applies it.");
                page = Page::saying(text);
            }
            Move::Switch { pass, on } => {
                switch(&mut timeline, pass, on)?;
                page = Page::saying(format_args!("`{pass}` is {}.", if on { "on" } else { "off" }));
            }
            Move::Pipeline(text) => {
                let pipeline = parse_pipeline(text)?.targeted_like(&self.settings.pipeline);
                timeline = Timeline::new(timeline.loaded, pipeline)?;
            }
        }
        if self.earlier.len() == MAX_UNDO {
            self.earlier.remove(0);
        }
        let before = self.arrive(timeline);
        self.earlier.push(before);
        page.append(self.change());
        Ok(page)
    }

    pub(super) fn undo(&mut self) -> Page {
        let Some(timeline) = self.earlier.pop() else {
            return Page::saying("There is nothing to undo.");
        };
        self.arrive(timeline);
        self.change()
    }

    /// Changes to another timeline, and returns the one before.
    pub(super) fn arrive(&mut self, timeline: Timeline) -> Timeline {
        self.watch = None;
        std::mem::replace(&mut self.timeline, timeline)
    }

    /// Names the stages just before the one that `next` has come to.
    fn note_skipped(&self, timeline: &Timeline, page: &mut Page) {
        let first = timeline.last_change(self.focus()).max(self.timeline.position()) + 1;
        let skipped = timeline.stages().get(first..timeline.position()).unwrap_or_default();
        if !skipped.is_empty() {
            page.list(Tone::Aside, "No change in: ", skipped.iter().map(|stage| &stage.name));
        }
    }
}

/// `--passes` parts its items at commas, so a pass with one could not be reproduced.
fn parse_pass(name: &str) -> Result<driver::pipeline::Step, Failure> {
    if name.contains(',') {
        return Err(Failure::Usage("`pass` takes one pass, with no comma in it".into()));
    }
    parse_step(name)
}

/// Whether the pipeline is a level without this built-in pass. What a level runs may differ in the
/// release that a script was written for, and the script must still run to its end.
fn is_left_out(timeline: &Timeline, pass: &str) -> bool {
    let runs = |level| passes::pipeline(level).iter().any(|it| it.name == pass);
    passes::find(pass).is_some() && timeline.plan().original().level().is_some_and(|it| !runs(it))
}

/// For a run of a pass that a level lacks: the stage that `--after` takes for a retired name; else
/// the last run of that pass, as for `gvn.9`; else this stage.
fn stand_in(timeline: &Timeline, name: &str) -> Option<usize> {
    let numbered = name.split_once('.').filter(|(_, run)| run.parse::<u32>().is_ok());
    let pass = passes::find(numbered.map_or(name, |(pass, _)| pass))?;
    let level = timeline.plan().original().level();
    let is_missing = level.is_some() && find_stage(timeline, name).is_err();
    let successor = find_stage(timeline, retired::resolve(level, name)).ok();
    let mut steps = timeline.stages().iter().map(|stage| stage.step.as_ref());
    let last_run = steps.rposition(|step| step.is_some_and(|step| step.name() == pass.name));
    is_missing.then(|| successor.or(last_run).unwrap_or(timeline.position()))
}

fn find_stage(timeline: &Timeline, name: &str) -> Result<usize, Failure> {
    let names = || timeline.stages().iter().map(|stage| stage.name.clone());
    let found =
        names().position(|known| known == name).or((name == "end").then(|| timeline.last()));
    found.ok_or_else(|| {
        let (name, known) = (name.to_owned(), names().collect());
        driver::pipeline::Error::UnknownStage { name, known }.into()
    })
}

fn switch(timeline: &mut Timeline, pass: &str, on: bool) -> Result<(), Failure> {
    let mut plan = timeline.plan().clone();
    if !plan.switches().iter().any(|&(name, _)| name == pass) {
        return Err(Failure::Usage(if parse_step(pass)?.is_expand() {
            "`expand` cannot be switched: the back end needs it".to_owned()
        } else {
            format!("this pipeline has no `{pass}` of its own to switch: `pass {pass}` applies it")
        }));
    }
    plan.switch(pass, on);
    timeline.follow(plan, timeline.stage().place)
}
