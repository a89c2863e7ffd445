//! The explorer's real menus, driven through a pseudo-terminal of 80 by 24.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes, Winsize};

use crate::support::{Lab, WACC_LAB};

const PATIENCE: Duration = Duration::from_secs(60);
const ENTER: &str = "\r";
const ESCAPE: &str = "\x1b";
const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const MENU: &str = "What next?";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    seen: Vec<u8>,
    /// How much of that has been matched.
    read: usize,
}

impl Terminal {
    fn start(lab: &Lab, arguments: &[&str], no_color: &str) -> Terminal {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&master).unwrap();
        pty::unlockpt(&master).unwrap();
        let name = pty::ptsname(&master, Vec::new()).unwrap();
        let slave = File::options().read(true).write(true).open(name.to_str().unwrap()).unwrap();
        let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        termios::tcsetwinsize(&slave, size).unwrap();
        let child = Command::new(WACC_LAB)
            .arg("explore")
            .args(arguments)
            .current_dir(lab.path(""))
            .envs([("TERM", "xterm"), ("NO_COLOR", no_color)])
            .stdin(slave.try_clone().unwrap())
            .stdout(slave.try_clone().unwrap())
            .stderr(slave)
            .spawn()
            .unwrap();
        let keyboard = File::from(master);
        let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Terminal { child, keyboard, screen, seen: Vec::new(), read: 0 }
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        loop {
            let mut windows = self.seen[self.read..].windows(text.len());
            if let Some(offset) = windows.position(|window| window == text.as_bytes()) {
                self.read += offset + text.len();
                return self;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.seen.extend(bytes),
                Err(_) => {
                    panic!("no {text:?} in:\n{}", String::from_utf8_lossy(&self.seen[self.read..]))
                }
            }
        }
    }

    fn is_raw(&self) -> bool {
        !termios::tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ICANON)
    }

    /// Types once the explorer waits for a key. Before that, the terminal would take it itself.
    fn press(&mut self, keys: &str) -> &mut Terminal {
        let start = Instant::now();
        while !self.is_raw() {
            assert!(start.elapsed() < PATIENCE, "nothing waits for {keys:?}");
            thread::sleep(Duration::from_millis(2));
        }
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Moves down the menu that has just been drawn, to an item, and chooses it.
    #[track_caller]
    fn choose(&mut self, item: &str) -> &mut Terminal {
        for _ in 0..20 {
            let start = self.expect("> ").read;
            // An indented mark is that of an instruction, on the page above the menu.
            if self.seen[start - 3] == b' ' {
                continue;
            }
            let end = self.expect("\n").read;
            if self.seen[start..end].starts_with(item.as_bytes()) {
                return self.press(ENTER);
            }
            self.press(DOWN);
        }
        panic!("no item {item:?}");
    }

    /// Waits for the end, and returns it with all that was shown.
    fn finish(&mut self) -> (ExitStatus, String) {
        while let Ok(bytes) = self.screen.recv_timeout(PATIENCE) {
            self.seen.extend(bytes);
        }
        let shown = String::from_utf8_lossy(&self.seen).into_owned();
        assert!(shown.rfind("\x1b[?25h") > shown.rfind("\x1b[?25l"), "the cursor is hidden");
        assert!(!self.is_raw(), "the terminal is left raw");
        (self.child.wait().unwrap(), shown)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_newcomer_finds_the_way_through_the_menus() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, &[], "1");
    terminal.expect("Which example?").press("wacc/sum\r").expect("» example wacc/sum.wacc");
    terminal.expect("stage 1 of").choose("Next: ssa").expect("executed").expect("stage 2 of");

    terminal.choose("Passes").expect("Passes\r").choose("Apply a pass now");
    terminal.expect("Which pass?").press("ranges\r").expect("» pass ranges").expect(MENU);
    terminal.choose("Passes").expect("Passes\r").choose("Undo").expect("stage 2 of");

    terminal.choose("Look").expect("Look at").press(ESCAPE).expect(MENU);
    terminal.choose("Look").expect("Look at").choose("The assembly");
    terminal.expect("lines 1-22 of").press(" ").expect("lines 23-44 of").press(UP);
    terminal.expect("lines 22-43 of").press("q").expect(MENU);

    terminal.choose("Run").expect("Run\r").choose("Step through the IR").expect("Step 1 of");
    terminal.choose("Step forwards").expect("Step 2 of").choose("Step backwards");
    terminal.expect("Step 1 of").expect(MENU).press(ESCAPE).expect(MENU);

    terminal.choose("Files").expect("Files\r").choose("Save").expect("[sum.explore]").press(ENTER);
    terminal.expect("Wrote").choose("Quit");
    let (status, shown) = terminal.finish();
    assert!(status.success());
    let sets_style =
        |code: &str| code.trim_start_matches(|c| matches!(c, '0'..='9' | ';')).starts_with('m');
    assert!(!shown.split("\x1b[").skip(1).any(sets_style), "NO_COLOR is ignored");
    assert!(lab.read("sum.explore").contains("next\npass ranges\nundo\nshow asm\nwatch ir\n"));
}

#[test]
fn ctrl_c_leaves_the_terminal_as_it_was() {
    let lab = Lab::new();
    let mut terminal = Terminal::start(&lab, &["answer.wacc"], "");
    terminal.expect(MENU).press(ENTER).expect("\x1b[31m-").expect(MENU).press("\x03");
    let (status, _) = terminal.finish();
    assert!(status.signal() == Some(signal_hook::consts::SIGINT) || status.code() == Some(130));
}
