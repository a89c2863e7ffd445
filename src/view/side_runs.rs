//! Runs the program of each stage on other cores, while the pipeline goes on.

use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};

use arm32::asm;
use ir::Module;
use ir::run::Limits;
use rayon::iter::{ParallelBridge, ParallelIterator};
use report::Run;

use crate::engine::Executable;

/// The most programs that wait for a core. Each is a whole copy, so the pipeline waits instead.
const BACKLOG: usize = 2;
const MAX_OUTPUT_BYTES: usize = 32 << 10;
/// Less than a single run gets, since several are made at once and a runaway fills it in each.
const MAX_MEMORY_BYTES: usize = 64 << 20;

enum Job {
    Ir(Arc<Module>),
    Arm(Box<asm::Program>),
}

/// Starts runs, and numbers them from 0.
pub(super) struct SideRuns {
    jobs: SyncSender<(usize, Job)>,
    count: usize,
}

/// Does `work`, and returns its result with the runs that it started, in order.
pub(super) fn beside<T>(
    input: &[u8],
    limits: Limits,
    work: impl FnOnce(&mut SideRuns) -> T,
) -> (T, Vec<Arc<Run>>) {
    let limits = Limits { memory_bytes: limits.memory_bytes.min(MAX_MEMORY_BYTES), ..limits };
    let (jobs, waiting) = sync_channel::<(usize, Job)>(BACKLOG);
    std::thread::scope(|scope| {
        let workers = scope.spawn(move || {
            let runs = waiting.into_iter().par_bridge();
            runs.map(|(number, job)| (number, job.run(input, limits))).collect::<Vec<_>>()
        });
        let result = work(&mut SideRuns { jobs, count: 0 });
        let mut runs = workers.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        runs.sort_by_key(|&(number, _)| number);
        (result, runs.into_iter().map(|(_, run)| Arc::new(run)).collect())
    })
}

impl SideRuns {
    pub fn start_ir(&mut self, module: Arc<Module>) -> usize {
        self.start(Job::Ir(module))
    }

    pub fn start_arm(&mut self, program: asm::Program) -> usize {
        self.start(Job::Arm(Box::new(program)))
    }

    fn start(&mut self, job: Job) -> usize {
        // This fails only if the workers have panicked, which joining them passes on.
        let _ = self.jobs.send((self.count, job));
        self.count += 1;
        self.count - 1
    }
}

impl Job {
    fn run(&self, input: &[u8], limits: Limits) -> Run {
        let behaviour = match self {
            Job::Ir(module) => Executable::Ir(module).capture(input, limits),
            Job::Arm(program) => Executable::Arm(program).capture(input, limits),
        };
        let (shown, rest) = behaviour.output.split_at(behaviour.output.len().min(MAX_OUTPUT_BYTES));
        Run {
            steps: behaviour.steps,
            finished: behaviour.finished(),
            ending: behaviour.ending.to_string(),
            output: String::from_utf8_lossy(shown).into_owned(),
            omitted_bytes: rest.len(),
            complaint: behaviour.complaint.clone().unwrap_or_default(),
        }
    }
}
