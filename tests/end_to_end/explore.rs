//! The explorer's commands, through scripts.

use crate::report::FIRST_PROGRAM;
use crate::support::{Lab, REPOSITORY, Said};

const SUM: &str = include_str!("../../examples/wacc/sum.wacc");
const GCD: &str = include_str!("../../examples/wacc/gcd.wacc");

fn lab() -> Lab {
    Lab::new().with("sum.wacc", SUM).with("gcd.wacc", GCD)
}

/// Replays commands that are parted by `;`.
fn replay(lab: &Lab, arguments: &str, script: &str) -> Said {
    lab.feed(&format!("explore {arguments} --script -"), &script.replace("; ", "\n"))
}

/// The answer to the last command.
fn answer(lab: &Lab, arguments: &str, script: &str) -> String {
    let said = replay(lab, arguments, script).exits(0);
    let last = format!("> {}\n", script.rsplit("; ").next().unwrap());
    said.stdout.rsplit_once(&last).unwrap().1.trim_end().to_owned()
}

fn on_sum(script: &str) -> String {
    answer(&lab(), "sum.wacc --passes ssa,copy-prop,gvn,ranges,dce", script)
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[test]
fn it_needs_a_terminal_or_a_script() {
    Lab::new().run("explore answer.wacc").exits(2).prints("").says("--script");
    Lab::new().run("explore").exits(2).says("needs a terminal");
    Lab::new().run("explore - --lang wacc --script -").exits(2).says("only one of");
    replay(&Lab::new().with("bad.wacc", "begin"), "bad.wacc", "next").exits(100);
}

#[test]
fn a_step_shows_figures_remarks_and_a_diff() {
    let script = "goto ranges";
    assert_has(
        &on_sum(script),
        &["ranges: ", " executed", "│ total = total + xs[i]", "└ ", "\n-  "],
    );
    assert_eq!(on_sum("goto ranges; show diff"), on_sum(script));
}

#[test]
fn next_and_back_pass_over_idle_stages() {
    let ask = |script| answer(&lab(), "sum.wacc --passes ssa,ssa,ssa,ranges", script);
    assert_has(&ask("next 2"), &["No change in: ssa.2, ssa.3", "ranges: "]);
    assert!(ask("next; next; back").starts_with("ssa: "));
    assert!(ask("next 99; back 99").starts_with("lower: "));
    assert_has(&ask("goto ssa.2"), &["Nothing changed"]);
    assert_eq!(ask("back"), "This is the first stage.");
    assert_eq!(ask("goto end; next"), "This is the last stage.");
}

#[test]
fn moves_can_be_undone() {
    let before = on_sum("next; show ir");
    for movement in ["pass inline", "next", "back", "goto end", "off ssa", "pipeline O1"] {
        assert_ne!(on_sum(&format!("next; {movement}; command")), on_sum("next; command"));
        assert_eq!(on_sum(&format!("next; {movement}; undo; show ir")), before);
    }
    assert_eq!(on_sum("undo"), "There is nothing to undo.");
}

#[test]
fn the_equivalent_command_gives_the_same_code() {
    let lab = lab();
    for (level, script) in [
        ("-O2", "off inline; off gvn; on gvn; next 3; pass licm; goto end"),
        ("-O2", "next; pass expand; goto end"),
        ("-O0", "goto end"),
        ("-O0", "goto allocate; pass ssa; goto end"),
    ] {
        let arguments = format!("sum.wacc {level}");
        let command = answer(&lab, &arguments, &format!("{script}; command"));
        let compiled = lab.run(command.strip_prefix("wacc-lab ").unwrap()).exits(0).stdout;
        assert_eq!(answer(&lab, &arguments, &format!("{script}; show asm")), compiled.trim_end());
    }
    replay(&lab, "sum.wacc", "off sccp; pass dce; goto ssa; command c.sh").exits(0);
    assert_eq!(lab.read("c.sh"), "wacc-lab compile sum.wacc --passes dce,ssa --after ssa\n");
}

#[test]
fn each_view_shows_its_subject() {
    let views = "source tree dominators loops liveness ranges pipeline";
    let mut script = "function sum; goto copy-prop; show ir".to_owned();
    views.split(' ').for_each(|view| script += &format!("; show {view}"));
    let said = replay(&lab(), "sum.wacc --passes ssa,copy-prop", &script).exits(0);
    let part = |view: &str| {
        said.stdout
            .split(&format!("> show {view}\n"))
            .nth(1)
            .unwrap()
            .split("\n> show")
            .next()
            .unwrap()
    };
    assert_has(part("ir"), &["function @sum(", "; line 14"]);
    assert!(!part("ir").contains("@main"));
    assert_has(part("source"), &["  14 │       total = total + xs[i] ;"]);
    assert_has(part("tree"), &["while"]);
    assert_has(part("dominators"), &["frontier", "\n  b1 "]);
    assert_has(part("loops"), &["loop at b1 (line 13): 2 blocks", "back edges from  b2"]);
    assert_has(part("liveness"), &["live in   %xs.0"]);
    assert_has(part("ranges"), &["; length 6", "; 0 to 6"]);
    assert_has(part("pipeline"), &["> copy-prop", "  emit "]);
    assert_has(&on_sum("next; show registers"), &["@sum", "  r0 ", "%total."]);
    assert_has(&on_sum("show asm"), &["If no pass", "main:"]);
    assert_has(&on_sum("function sum; function; show ir"), &["@sum(", "@main("]);
    assert_has(
        &answer(&lab(), "sum.wacc", "function sum; goto end"),
        &["@sum is not in this stage"],
    );
}

#[test]
fn it_tells_which_passes_would_change_something() {
    assert_has(&on_sum("show passes"), &["\nssa "]);
    assert!(!on_sum("next; show passes").contains("\nssa "));
}

#[test]
fn lines_and_values_are_followed_to_the_end() {
    assert_has(&on_sum("line 14"), &["total + xs[i]", "\nranges ", "After emit", "ldr"]);
    assert_has(&on_sum("line 1"), &["No instruction starts on this line."]);
    let ask = |script| answer(&Lab::new(), "answer.wacc --passes ssa,sccp", script);
    assert_has(&ask("value %1"), &["lower            made", "ssa              removed"]);
    assert_has(&ask("value 2 @main"), &["mul.checked", "sccp             removed"]);
}

fn on_first(options: &str, script: &str) -> String {
    answer(&Lab::new().with("first.wacc", FIRST_PROGRAM), &format!("first.wacc {options}"), script)
}

#[test]
fn lines_and_values_are_followed_into_their_copies() {
    let inlined = |script| on_first("--passes ssa,inline,dead-functions", script);
    let story = ["inline           copied into main", "dead-functions   left only in main"];
    for script in ["line 13", "value %s.14 @sum"] {
        assert_has(&inlined(script), &story);
        assert_has(&inlined(script), &["@main        adds "]);
    }
    // A line that is only a `return` has no value.
    assert_has(&inlined("line 16"), &story);

    let lab = Lab::new().with("a.wacc", "begin\n print 'a' ;\n skip\nend");
    let printed = answer(&lab, "a.wacc", "line 2");
    assert!(
        printed.contains("the runtime's inlined code") && !printed.contains("removed"),
        "{printed}"
    );

    for script in ["line 13", "value %13 @sum"] {
        assert_has(&on_first("-O2", script), &["\nunroll           copied within main"]);
        assert!(!on_first("-O1", script).contains("copied"));
    }
}

#[test]
fn the_runtime_is_folded_until_it_is_opened() {
    for view in ["ir", "code", "registers"] {
        let show =
            |fold| on_first("", &format!("function main; goto end; fold {fold}; show {view}"));
        let (folded, open) = (show("on"), show("off"));
        assert_has(&folded, &["⋯ the runtime, inlined"]);
        assert!(!open.contains('⋯') && open.lines().count() > folded.lines().count(), "{open}");
        // Only the program's own variables lend their names.
        let names = open.split('%').skip(1).filter_map(|it| Some(it.split_once('.')?.0));
        let mut names = names.filter(|name| name.chars().all(|c| c.is_alphabetic() || c == '_'));
        assert!(names.all(|name| FIRST_PROGRAM.contains(&format!(" {name} "))), "{open}");
    }
}

#[test]
fn stages_come_in_phases_and_overgrowth_is_named() {
    assert_has(&on_first("-O1", "show pipeline"), &["\nSSA form\n  ssa ", "\nARM32\n  select "]);
    assert_has(&on_first("-O2", "goto expand"), &["`-O2` has grown `fib` from 3 to ", "`-O1`"]);
    assert!(!on_first("-O1", "goto expand").contains("has grown"));
}

#[test]
fn every_stage_runs_on_the_input() {
    let lab = lab().with("numbers", "12 18");
    let ask = |script| answer(&lab, "gcd.wacc --input numbers", script);
    assert!(ask("run").starts_with("6\nAfter "));
    assert!(ask("input 10\\n25; next 3; run").starts_with("5\n"));
    assert!(ask("input; run").starts_with("21\n"));
    assert_has(&ask("goto end; run 14 49"), &["7\nAfter ", "ARM32 instructions"]);
    let lab = lab.with("endless.wacc", crate::support::ENDLESS);
    assert_has(&answer(&lab, "endless.wacc --max-steps 50", "next; run"), &["still running"]);
}

#[test]
fn runs_are_stepped_through_in_both_directions() {
    for (engine, part) in [("ir", "values  "), ("arm", "flags "), ("semantics", "Step ")] {
        let at = |steps: &str| on_sum(&format!("watch {engine}; {steps}"));
        assert_has(&at("step to 5"), &["Step 5 of ", part]);
        assert_eq!(at("step to 5; step; step 3; step -4"), at("step to 5"));
        assert_eq!(at("step -999999"), at("step to 1"));
        assert_has(&at("step end"), &["exits with status 0"]);
    }
    assert_has(&on_sum("watch ir; step line"), &["  21 │ int total = call sum(primes)"]);
    assert_has(&on_sum("watch ir; step end"), &["output  \"41\\n\""]);
    assert_has(
        &answer(&lab(), "", "example imp/gcd.imp; watch semantics; step 20"),
        &["control ", "store "],
    );
}

#[test]
fn every_example_is_built_in_and_goes_through() {
    let folder = std::path::Path::new(REPOSITORY).join("examples");
    let mut script = String::new();
    for entry in walkdir::WalkDir::new(&folder).min_depth(2) {
        let path = entry.unwrap().into_path();
        if wacc_lab::registry::for_path(&path).is_some() {
            let name = path.strip_prefix(&folder).unwrap().display().to_string().replace('\\', "/");
            script += &format!("example {name}; watch semantics; step end; goto end; watch arm; ");
        }
    }
    let said = replay(&Lab::new(), "-O1", &script).exits(0).shows("> example calc/");
    assert!(!said.stdout.contains("changed what the program does"));
}

#[test]
fn pictures_and_reports_are_written() {
    let lab = lab();
    let script =
        "next; picture a.svg; picture dom a b.dot; picture interference i.dot; report r.md";
    replay(&lab, "sum.wacc --passes ssa", script).exits(0);
    assert_has(&lab.read("a.svg"), &["<svg", "%total."]);
    assert!(lab.read("a b.dot").starts_with("digraph") && lab.read("i.dot").contains("graph"));
    assert_has(&lab.read("r.md"), &["--passes ssa"]);
    replay(&lab, "sum.wacc", "save sum.wacc").exits(2).says("would overwrite");
    assert_eq!(lab.read("sum.wacc"), SUM);
}

#[test]
fn a_script_may_name_passes_that_a_level_does_not_run() {
    for (script, note) in [
        ("off inline; on inline", "does not run `inline`"),
        ("goto dce", "no `dce`; this is `clean-up`"),
        ("goto gvn.9", "no `gvn.9`; this is `gvn.2`"),
        ("goto ranges; goto peel", "no `peel`; this is `ranges`"),
    ] {
        assert_has(&answer(&lab(), "gcd.wacc -O1", script), &[note]);
    }
}

#[test]
fn a_saved_script_replays_the_exploration() {
    let lab = lab();
    for (arguments, start) in [("gcd.wacc -O1", ""), ("", "example wacc/gcd.wacc; ")] {
        let script =
            format!("{start}input 9 6; next; pass inline; off dce; next 2; save s.txt; show diff");
        let expected = answer(&lab, arguments, &script);
        let saved = lab.read("s.txt");
        let command = saved.lines().next().unwrap().strip_prefix("# wacc-lab ").unwrap();
        assert!(saved.contains("\nversion 1\n"));
        let body = expected.split_once("Instructions").unwrap().1;
        assert!(lab.run(command).exits(0).stdout.trim_end().ends_with(body));
    }
}

#[cfg(unix)]
#[test]
fn reloading_keeps_the_stage_and_the_passes() {
    // The pass stands in for an editor.
    let editor = "cp edited.wacc answer.wacc; cat";
    let edited = crate::support::ANSWER.replace('6', "7");
    let lab = Lab::new().with("edit.sh", editor).with("edited.wacc", edited);
    let said = replay(&lab, "answer.wacc", "next; pass exec:sh edit.sh; reload; run; command");
    said.exits(0).shows("has changed").shows("> run\n49\n").shows("'ssa,exec:sh edit.sh'");
    let lab = lab.with("edited.wacc", "begin");
    replay(&lab, "answer.wacc", "pass exec:sh edit.sh; reload").exits(1).says("has errors now");
}

#[cfg(unix)]
#[test]
fn a_wrong_external_pass_is_named_at_once() {
    let said = replay(&Lab::new(), "answer.wacc", "pass exec:sed s/mul.checked/add.checked/");
    said.exits(0).shows("`exec:sed s/mul.checked/add.checked/` changed what the program does");
    replay(&Lab::new(), "answer.wacc", "pass exec:false")
        .exits(1)
        .says("<stdin>:1: `exec:false` failed");
}

#[test]
fn a_wrong_command_stops_the_script_at_its_line() {
    for (script, message) in [
        ("# a comment; ; nxt", "<stdin>:3: there is no command `nxt`: did you mean `next`?"),
        ("version 2", "wacc-lab reads 1"),
        ("show all", "one of ir, source"),
        ("next soon", "write `next [N]`"),
        ("pass gvnn", "did you mean `gvn`?"),
        ("goto expand; pass escape", "cannot run after `expand`"),
        ("goto expand; pass expand", "expanded already"),
        ("goto nowhere", "no stage `nowhere`"),
        ("off expand", "the back end needs it"),
        ("function f", "no function `f`"),
        ("line 0", "the source has 4 lines"),
        ("value %4000000000", "no stage has a value"),
        ("step", "start one with `watch`"),
        ("picture a.png", ".svg or .dot"),
        ("example none", "wacc/sum.wacc"),
    ] {
        replay(&Lab::new(), "answer.wacc", script).exits(2).says(message);
    }
    replay(&Lab::new(), "", "next").exits(2).says("no program yet");
    replay(&Lab::new(), "", "version 1; help; quit; nonsense").exits(0).shows("watch ir|arm");
}

#[test]
fn colour_is_asked_for_and_a_program_cannot_steer_the_terminal() {
    let lab = Lab::new().with("esc.wacc", "begin # \x1b[2J\n print chr 27 end");
    assert!(
        !replay(&lab, "esc.wacc", "show source; run; show asm").exits(0).stdout.contains('\x1b')
    );
    replay(&lab, "answer.wacc --color always", "next").shows("\x1b[31m-");
}
