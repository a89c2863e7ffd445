//! `run`, in each engine.

use crate::support::{ECHO, ENDLESS, Lab, Said};

const ENGINES: [&str; 3] = ["semantics", "ir", "arm"];

#[test]
fn input_comes_from_stdin_or_a_file() {
    let lab = Lab::new().with("echo.wacc", ECHO).with("input.txt", "5");
    for engine in ENGINES {
        lab.feed(&format!("run echo.wacc --engine {engine}"), "7").prints("7\n");
        lab.feed(&format!("run echo.wacc --engine {engine} --input input.txt"), "7").prints("5\n");
    }
    lab.run("run echo.wacc --input missing.txt").exits(1).says("cannot read missing.txt");
}

#[test]
fn a_run_time_error_is_printed_and_placed() {
    let lab = Lab::new().with("a.wacc", "begin\n  print 1 ;\n  print 1 / 0\nend");
    for engine in ENGINES {
        let said = lab.run(&format!("run a.wacc --engine {engine}")).exits(255);
        said.prints("1fatal error: division or modulo by zero\n").says("a.wacc:3:");
    }
}

#[test]
fn use_after_free_is_reported_without_optimisation() {
    let lab = Lab::new().with("a.wacc", "begin\n  int[] a = [1] ;\n  free a ;\n  print len a\nend");
    for options in ["--engine semantics", "-O0"] {
        lab.run(&format!("run a.wacc {options}")).exits(255).says("a.wacc:4:").says("undefined");
    }
}

#[test]
fn max_steps_stops_every_built_in_engine() {
    let lab = Lab::new().with("a.wacc", ENDLESS);
    for engine in ENGINES {
        let said = lab.run(&format!("run a.wacc --engine {engine} --max-steps 5000"));
        said.exits(124).says("stopped after 5000 steps");
    }
    lab.run("run a.wacc --engine qemu --max-steps 5000").exits(2).says("--engine arm");
}

#[test]
fn statistics_count_steps_by_function() {
    let text = "begin int one() is return 1 end int x = call one() ; exit x end";
    for engine in ["ir", "arm"] {
        let said = Lab::new()
            .with("a.wacc", text)
            .run(&format!("run a.wacc -O0 --stats --engine {engine}"));
        let said = said.exits(1).prints("").says("one\n");
        let number = |line: &str| line.split_whitespace().next().unwrap().parse().unwrap();
        let counts: Vec<u64> = said.stderr.lines().map(number).collect();
        assert_eq!(counts[0], counts[1..].iter().sum::<u64>());
    }
}

#[test]
fn part_of_a_trace_is_that_part_of_the_whole() {
    let lab = Lab::new().with("echo.wacc", ECHO);
    for engine in ["ir", "arm"] {
        let trace = |option| {
            lab.feed(&format!("run echo.wacc --engine {engine} {option}"), "9").prints("9\n").stderr
        };
        let whole = trace("--trace");
        let lines: Vec<&str> = whole.split_inclusive('\n').collect();
        assert_eq!(trace("--trace-state 1"), lines[1]);
        assert_eq!(trace("--trace-last 3"), lines[lines.len() - 3..].concat());
        assert!(trace("--trace-state 99999").contains("there is no state 99999"));
    }
}

#[test]
fn without_its_tools_the_qemu_engine_says_what_to_install() {
    let lab = Lab::new();
    let said = Said::by(lab.command("run answer.wacc --engine qemu").env("PATH", lab.path("")));
    said.exits(1).says("gcc-arm-linux-gnueabi libc6-dev-armel-cross qemu-user");
}

#[test]
#[cfg(unix)]
#[ignore = "needs qemu and the cross gcc"]
fn both_gcc_lines_of_the_course_are_silent() {
    for flags in ["-mcpu=arm1176jzf-s -mtune=arm1176jzf-s", "-z noexecstack -march=armv6"] {
        let said = Lab::new().shell(&format!(
            "wacc-lab compile answer.wacc && arm-linux-gnueabi-gcc -o answer {flags} answer.s && \
             qemu-arm -L /usr/arm-linux-gnueabi/ answer"
        ));
        assert_eq!(said.exits(0).prints("42\n").stderr, "");
    }
}
