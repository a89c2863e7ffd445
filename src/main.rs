//! The `wacc-lab` command. Each subcommand is a file in [`commands`]; what they share is in [`cli`].

mod cli;
mod commands;

use std::process::ExitCode;

use clap::Parser;

use crate::cli::Messages;
use crate::commands::Command;
use harness::host::Failure;

/// A compiler framework for teaching: small languages, one SSA IR, ARM32, and every stage on show
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    messages: Messages,
}

const EXAMPLES: &str = "\
Examples:
  wacc-lab run prog.wacc        Run a program
  wacc-lab compile prog.wacc    Write prog.s, its ARM assembly
  wacc-lab explore              Play with the compiler, on a built-in example
  wacc-lab help compile         Read about one command

Exit status: 100 for a syntax error, 200 for a scope or type error, 2 for a wrong command line,
1 for any other failure. `run` passes on the status of the program.";

fn main() -> ExitCode {
    let Arguments { command, messages } = Arguments::parse();
    #[cfg(unix)]
    fail_when_memory_runs_out();
    let work = || {
        make_room_on_the_heap();
        let _pool = share_work_with_other_cores();
        command.run(&messages)
    };
    let result = frontend::with_large_stack(work)
        .unwrap_or_else(|error| Err(Failure::io("cannot reserve memory for the stack", error)));
    ExitCode::from(result.unwrap_or_else(|failure| messages.failure(&failure)))
}

/// Rust says that an allocation failed, and then aborts. That is no fault of ours to be shown as a
/// crash with a core dump, so the abort becomes an ordinary failure.
#[cfg(unix)]
fn fail_when_memory_runs_out() {
    let always = std::sync::Arc::new(true.into());
    let _ =
        signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, 1, always);
}

/// Makes this thread one of a pool, for the passes and the reports. If the system refuses the other
/// threads, this one does all the work.
fn share_work_with_other_cores() -> Option<rayon::ThreadPool> {
    const MOST_THREADS: usize = 8;
    let count = std::thread::available_parallelism().ok()?.get().min(MOST_THREADS);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread();
    pool.start_handler(|_| make_room_on_the_heap()).build().ok()
}

/// glibc grows a thread's heap a page at a time, and maps each large block by itself. Once it has
/// seen a large block come and go, it puts the next on the heap, and so grows that in one step.
fn make_room_on_the_heap() {
    for _ in 0..2 {
        std::hint::black_box(Vec::<u8>::with_capacity(16 << 20));
    }
}
