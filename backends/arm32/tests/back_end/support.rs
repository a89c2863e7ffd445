//! Builds test modules, and holds their machine code against the `ir` engine.

use std::process::Command;

use ir::Module;
use ir::run::{Console, End, Limits};
use wacc_lab_arm32::asm::Program;
use wacc_lab_arm32::{Options, compile};

/// `@out` writes a word. Each trap writes a word of its own and exits with 255.
const PRELUDE: &str = r#"
level low
entry @main
trap !stack = stderr "stack" @on_stack
trap !heap = stderr "heap"
trap !overflow = stderr "overflow" @on_overflow
trap !index = stderr "index {}" @on_index
data @word = zeros 4

function @out(%x: int) runtime {
start:
    store.word @word, %x
    %written = system.write 1, @word, 4
    return
}
function @on_stack() runtime cold {
start:
    call @out(-1)
    exit 255
}
function @on_overflow() runtime cold {
start:
    call @out(-2)
    exit 255
}
function @on_index(%index: int) runtime cold {
start:
    call @out(%index)
    exit 255
}
"#;

pub fn module(text: &str) -> Module {
    let text = format!("{PRELUDE}{text}");
    let module = ir::text::parse(&text).unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
    ir::verify(&module).unwrap();
    module
}

/// The output of a run, and its status.
pub type Behaviour = (Vec<u8>, u8);
/// A way to run machine code.
pub type Machine = fn(&Program) -> Behaviour;

fn capture(run: impl FnOnce(&mut Console, Limits) -> End) -> Behaviour {
    let (mut input, mut output, mut errors) = (&b""[..], Vec::new(), Vec::new());
    let limits = Limits { steps: 200_000_000, ..Limits::default() };
    let status = match run(&mut Console::new(&mut input, &mut output, &mut errors), limits) {
        End::Exit(status) => status,
        End::Error { .. } => End::ERROR_STATUS,
        end => panic!("the run ended with {end:?}"),
    };
    (output, status)
}

pub fn simulator(program: &Program) -> Behaviour {
    capture(|console, limits| {
        arm32_sim::run(program, console, arm32_sim::Options { limits, profile: false }).outcome.end
    })
}

/// Builds with both of the WACC course's command lines, which must be silent.
pub fn qemu(program: &Program) -> Behaviour {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.s"), program.to_text("")).unwrap();
    let run = |line: &str| {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&folder).output().expect("the tool is installed")
    };
    for flags in ["-mcpu=arm1176jzf-s -mtune=arm1176jzf-s", "-z noexecstack -march=armv6"] {
        let built = run(&format!("arm-linux-gnueabi-gcc -o test {flags} test.s"));
        assert_eq!(String::from_utf8_lossy(&built.stderr), "");
        assert!(built.status.success());
    }
    let done = run("qemu-arm -L /usr/arm-linux-gnueabi/ test");
    (done.stdout, done.status.code().expect("the program exits") as u8)
}

/// Panics unless the module, plain and optimised, does on the machine what it does in the `ir` engine.
pub fn assert_same(module: &Module, machine: Machine) {
    let expected = capture(|console, limits| {
        let options = interp::Options { limits, check_frees: false, profile: false };
        interp::run(module, console, options).outcome.end
    });
    assert!(!expected.0.is_empty(), "the test shows nothing");
    for optimise in [false, true] {
        let found = machine(&compile(module, Options { optimise }));
        assert!(found == expected, "the runs differ (optimise: {optimise}) for\n{module}");
    }
}

/// The pieces, one for each number below `count`, with `separator` between them.
pub fn repeat(count: usize, separator: &str, piece: impl FnMut(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(separator)
}

/// Numbers at the edges of what words, immediates and shifts can hold.
pub const BOUNDARIES: [i32; 22] = [
    0,
    1,
    -1,
    2,
    -2,
    3,
    4,
    7,
    31,
    32,
    255,
    256,
    257,
    -256,
    4095,
    46341,
    0x1234_5678,
    1 << 30,
    -(1 << 30),
    i32::MAX,
    i32::MIN,
    i32::MIN + 1,
];
