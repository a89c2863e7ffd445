//! Runs the real `wacc-lab` binary, so that a page shows just what a reader gets.

use std::env;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;

const BUILD_TIME: Duration = Duration::from_secs(300);
const BUILD_OUTPUT_BYTES: u64 = 32 << 20;

const EDIT_TIME: Duration = Duration::from_secs(20);
const EDIT_OUTPUT_BYTES: u64 = 1 << 20;
const EDIT_STEPS: u64 = 20_000_000;
const EDIT_MEMORY_KILOBYTES: u64 = 2 << 20;

/// The binary, and the folder that it runs in.
#[derive(Clone)]
pub struct Lab {
    binary: PathBuf,
    pub root: PathBuf,
    /// Set for a reader's edit: every command is bounded, and all must be over by then.
    deadline: Option<Instant>,
}

/// What one command did.
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Builds `wacc-lab`, and returns its path.
pub fn compile(repository: &Path) -> Result<PathBuf> {
    let output = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--bin", "wacc-lab", "--message-format=json-render-diagnostics"])
        .current_dir(repository)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "wacc-lab does not build");
    serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<serde_json::Value>()
        .find_map(|message| Some(message.ok()?["executable"].as_str()?.into()))
        .context("cargo named no executable")
}

/// Whether a program of this name is on the `PATH`.
pub fn is_installed(tool: &str) -> bool {
    let name = format!("{tool}{}", env::consts::EXE_SUFFIX);
    search_path().iter().any(|folder| folder.join(&name).is_file())
}

fn search_path() -> Vec<PathBuf> {
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect()
}

impl Lab {
    pub fn new(binary: PathBuf, root: PathBuf) -> Lab {
        Lab { binary, root, deadline: None }
    }

    /// The same binary in a scratch folder, with bounds on steps, memory, time and output.
    pub fn bounded(&self, root: &Path) -> Lab {
        let deadline = Some(Instant::now() + EDIT_TIME);
        Lab { binary: self.binary.clone(), root: root.into(), deadline }
    }

    pub fn run(&self, args: &[impl AsRef<str>], input: &str) -> Result<Output> {
        let args: Vec<&str> = args.iter().map(AsRef::as_ref).collect();
        let (time, bytes) = match self.deadline {
            Some(end) => (end.saturating_duration_since(Instant::now()), EDIT_OUTPUT_BYTES),
            None => (BUILD_TIME, BUILD_OUTPUT_BYTES),
        };
        let mut stdin = tempfile::tempfile()?;
        stdin.write_all(input.as_bytes())?;
        stdin.rewind()?;
        let mut child = (self.command(&args)?.stdin(stdin).spawn())
            .with_context(|| format!("cannot run {}", self.binary.display()))?;
        let stdout = read_at_most(child.stdout.take().expect("it is piped"), bytes);
        let stderr = read_at_most(child.stderr.take().expect("it is piped"), bytes);
        let Some(status) = child.wait_timeout(time)? else {
            child.kill()?;
            child.wait()?;
            bail!("stopped: it took too long");
        };
        let [stdout, stderr] = [stdout, stderr].map(|it| it.join().expect("reading never panics"));
        let (stdout, stderr) = (stdout?, stderr?);
        let status = status.code().context("stopped: it ran out of memory, or was killed")?;
        Ok(Output { status, stdout, stderr })
    }

    /// The stdout of a command that must succeed.
    pub fn ask(&self, args: &[impl AsRef<str>]) -> Result<String> {
        let output = self.run(args, "")?;
        ensure!(output.status == 0, "`wacc-lab {}` failed:\n{}", args[0].as_ref(), output.stderr);
        Ok(output.stdout)
    }

    fn command(&self, args: &[&str]) -> Result<Command> {
        let mut command = Command::new(&self.binary);
        if self.deadline.is_some() {
            command = Command::new("sh");
            let script =
                format!(r#"ulimit -c 0 && ulimit -v {EDIT_MEMORY_KILOBYTES} && exec "$@""#);
            command.args(["-c", &script, "sh"]).arg(&self.binary);
        }
        command.args(args);
        let runs_program = matches!(args[0], "run" | "graph") || args.contains(&"--check-passes");
        if self.deadline.is_some() && runs_program && !args.contains(&"--max-steps") {
            command.arg(format!("--max-steps={EDIT_STEPS}"));
        }
        // An example may name `wacc-lab` again, as the compiler to judge.
        let folders = self.binary.parent().map(Path::to_owned).into_iter().chain(search_path());
        command.env("PATH", env::join_paths(folders)?).current_dir(&self.root);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        Ok(command)
    }
}

/// Past the limit the pipe is closed, which ends the writer.
fn read_at_most(
    pipe: impl Read + Send + 'static,
    limit: u64,
) -> std::thread::JoinHandle<Result<String>> {
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.take(limit + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= limit, "stopped: it printed more than {} MB", limit >> 20);
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn stand_in(program: &str) -> Lab {
        Lab::new(program.into(), ".".into()).bounded(Path::new("."))
    }

    #[test]
    fn an_edit_ends_at_its_deadline() {
        let lab = Lab { deadline: Some(Instant::now()), ..stand_in("sleep") };
        assert_eq!(lab.ask(&["600"]).unwrap_err().to_string(), "stopped: it took too long");
    }

    #[test]
    fn an_edit_has_bounded_memory() {
        let limit = stand_in("sh").ask(&["-c", "ulimit -v"]).unwrap();
        assert_eq!(limit.trim(), EDIT_MEMORY_KILOBYTES.to_string());
    }
}
