//! What the subcommands share: options, reading programs, writing results, and messages.

pub mod difference;
mod failure;
mod load;
mod messages;
mod options;
pub mod output;
pub mod trace;

pub use failure::{Failure, Status};
pub use load::{Loaded, SourceOptions, check_with_hint, parse_language, read_source};
pub use messages::{Messages, UNDEFINED_NOTE, count};
pub use options::{
    Engine, EngineOptions, PipelineOptions, RunOptions, level_flag, parse_passes, parse_pipeline,
    parse_step,
};
