//! The collector keeps what is reachable, and reclaims the rest.

use super::{after, agreed, program, run};

/// Builds a list of `count` nodes, each beside some garbage, in `holder`; then prints the sum of
/// the big integers in it. A node has `padding` more fields.
fn list(count: u32, padding: usize, holder: &str) -> String {
    let padding = ", #unit".repeat(padding);
    let body = format!(
        "%local = new.cell #unit
        jump build({count}, @big)
    build(%n: int, %number: any):
        %garbage = new.tuple %number, %number{padding}
        %rest = field.cell.0 {holder}
        %node = new.tuple %number, %rest{padding}
        set_field.cell.0 {holder}, %node
        %next = exact.add %number, #1
        %m = sub %n, 1
        branch %m, build(%m, %next), walk
    walk:
        %first = field.cell.0 {holder}
        jump test(%first, #0)
    test(%list: any, %sum: any):
        %more = is.tuple %list
        branch %more, add, done
    add:
        %item = field.tuple.0 %list
        %larger = exact.add %sum, %item
        %tail = field.tuple.1 %list
        jump test(%tail, %larger)
    done:
        print.exact %sum"
    );
    program("data @big = exact 10000000000\ndata @static = cell(#unit)", &body)
}

fn sum(count: u64) -> String {
    (count * 10_000_000_000 + count * (count - 1) / 2).to_string()
}

fn expanded(text: &str, memory_bytes: usize) -> String {
    run(&after(&["expand"], text), &mut std::io::empty(), memory_bytes)
}

#[test]
fn objects_of_every_size_survive_from_every_kind_of_root() {
    for padding in [0, 1, 3, 14, 15, 23, 100, 510, 511, 1500] {
        for holder in ["%local", "@static"] {
            assert_eq!(agreed(&list(30, padding, holder), ""), sum(30), "{padding} in {holder}");
        }
    }
}

#[test]
fn the_heap_grows_with_a_long_list_until_it_is_full() {
    let text = list(200_000, 0, "%local");
    assert_eq!(expanded(&text, 16 << 20), sum(200_000));
    assert_eq!(expanded(&text, 3 << 20), "[error: out of memory]");
}

#[test]
fn garbage_of_every_size_is_reclaimed() {
    for (fields, rounds) in [(1, 1_000_000), (40, 50_000), (3000, 1000)] {
        let body = format!(
            "jump loop({rounds})\nloop(%n: int):\n%garbage = new.tuple #0{}
            %m = sub %n, 1\nbranch %m, loop(%m), done\ndone:",
            ", #0".repeat(fields - 1)
        );
        assert_eq!(expanded(&program("", &body), 3 << 20), "");
    }
}

#[test]
fn waiting_calls_keep_their_objects() {
    let deep = |depth: u32| {
        let function = "function @deep(%n: any) -> any {
        b0:
            %cell = new.cell %n
            %done = exact.eq %n, #0
            branch %done, bottom, deeper
        deeper:
            %m = exact.sub %n, #1
            %below = call @deep(%m)
            %own = field.cell.0 %cell
            %sum = exact.add %below, %own
            return %sum
        bottom:
            return #0
        }";
        program(function, &format!("%sum = call @deep(#{depth})\nprint.exact %sum"))
    };
    assert_eq!(agreed(&deep(100), ""), "5050");
    assert_eq!(expanded(&deep(400_000), 64 << 20), "80000200000");
}
