//! Tests of wacc-lab from outside, through its binary and its library.

#[cfg(target_os = "linux")]
mod abi;
mod aps;
mod architecture;
#[cfg(unix)]
mod browser;
mod changed_programs;
mod check_passes;
mod collector;
mod compile;
mod explore;
#[cfg(unix)]
mod explore_terminal;
#[cfg(unix)]
mod external_passes;
mod files;
mod fuzz;
mod graph;
mod interface;
mod ir_properties;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod other_compilers;
#[cfg(unix)]
mod page;
mod programs;
mod released;
mod report;
mod run;
#[cfg(target_os = "linux")]
mod signals;
mod support;
mod test_command;
mod threads;
mod types;
#[cfg(unix)]
mod unix;
