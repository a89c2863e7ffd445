//! A scratch folder to run wacc-lab in, and assertions about what it said.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;
use tempfile::TempDir;

pub const WACC_LAB: &str = env!("CARGO_BIN_EXE_wacc-lab");
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

pub const ANSWER: &str = "begin\n  int x = 6 ;\n  println x * 7\nend\n";
pub const ENDLESS: &str = "begin\n  while true do skip done\nend\n";
pub const ECHO: &str = "begin\n  int x = 0 ;\n  read x ;\n  println x\nend\n";

/// A folder that is removed after the test.
pub struct Lab(TempDir);

/// What a command did.
#[derive(Debug)]
pub struct Said {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Lab {
    /// A folder that holds `answer.wacc`.
    pub fn new() -> Lab {
        Lab(TempDir::new().unwrap()).with("answer.wacc", ANSWER)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Lab {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = in_folder(WACC_LAB, self.0.path());
        command.args(shlex::split(arguments).unwrap());
        command
    }

    /// Runs wacc-lab here, with the arguments split as a shell would.
    pub fn run(&self, arguments: &str) -> Said {
        Said::by(&mut self.command(arguments))
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Said {
        Said::by(self.command(arguments).write_stdin(input))
    }

    /// Runs a line of shell here, with wacc-lab on the PATH.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Said {
        Said::by(in_folder("bash", self.0.path()).args(["-c", line]))
    }

    /// Runs wacc-lab here, in 2 GB of address space.
    #[cfg(target_os = "linux")]
    pub fn run_capped(&self, arguments: &str) -> Said {
        self.shell(&format!("ulimit -v 2000000; wacc-lab {arguments}"))
    }
}

/// Runs wacc-lab in the root of the repository.
pub fn in_repository(arguments: &str) -> Said {
    Said::by(in_folder(WACC_LAB, Path::new(REPOSITORY)).args(arguments.split(' ')))
}

fn in_folder(program: &str, folder: &Path) -> Command {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(WACC_LAB).parent().unwrap().to_owned();
    let path =
        std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&path))).unwrap();
    let mut command = Command::new(program);
    command.current_dir(folder).env("PATH", path).timeout(Duration::from_secs(900));
    command
}

impl Said {
    pub fn by(command: &mut Command) -> Said {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Said { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Said {
        assert_eq!(self.status, Some(status), "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// All of stdout is this.
    #[track_caller]
    pub fn prints(self, text: &str) -> Said {
        assert_eq!(self.stdout, text, "\n{}", self.stderr);
        self
    }

    /// Stdout holds this.
    #[track_caller]
    pub fn shows(self, text: &str) -> Said {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Stderr holds this.
    #[track_caller]
    pub fn says(self, text: &str) -> Said {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }
}
