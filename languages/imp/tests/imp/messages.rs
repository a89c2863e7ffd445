//! What a student reads after a mistake. `cargo insta review` refreshes the texts.

use wacc_lab_imp::{IMP, PI, Pi};

use crate::messages;

/// The messages for each line of `programs`.
fn each_line(language: &Pi, programs: &str) -> String {
    let said = |line: &str| {
        let said = messages(language, line.trim());
        assert!(!said.is_empty(), "nothing is said about {line}");
        said
    };
    programs.trim().lines().map(said).collect()
}

#[test]
fn imp_syntax() {
    insta::assert_snapshot!(each_line(
        &IMP,
        "
        4 + 3 - 5
        x + 1
        let var x = 1 in x = 2
        let var x := 1 in nop
        let x = 1 in nop
        var x = 1
        let var x = 1 x := 2
        let var x = 1, y = 2 in nop
        let var x = 1 in
        let var in = 1 in nop
        let var x = 1 in x := 1; x := 2
        let var x = 1 in while x > 0 do x := x - 1 end
        let var x = 1 in while x > 0 x := x - 1
        let var x = 1 in while (x > 0) { x := x - 1 }
        let var x = 1 in whlie x > 0 do nop
        let var x = 1 in if x > 0 then x := 0
        let var x = 1 in if x = 0 then nop else nop
        let var x = 1 in if x != 0 then nop else nop
        let var x = 1 in if 0 < x < 2 then nop else nop
        let var x = -1 in nop
        let var x = (1 + 2 in nop
        let var x = 7 % 2 in nop
        let var x = 1 in x := f(2)
        let var x = 1 in print x
        let fn f(x) = return x in nop
        let var x = 1 in let fn f() = x := 1 x := 2 in f()
        let var x = 1 in nop else nop
        // a comment
        "
    ));
}

#[test]
fn imp_scope() {
    insta::assert_snapshot!(each_line(
        &IMP,
        "
        x := 2 > (x + 1)
        let var total = 0 in totl := 1
        let var b = true in nop
        let var x = x + 1 in nop
        let fn f(n) = f(n - 1) in f(1)
        let fn f(n) = nop in f(n)
        let fn f(n) = n := 0 in f(1, 2)
        let fn f() = nop in let var g = f in f := 1 g()
        let var x = 1 in print(x)
        "
    ));
}

#[test]
fn imp_warnings() {
    insta::assert_snapshot!(each_line(
        &IMP,
        "
        let var x = 10 - 3 - 2 - 1 in nop
        let var x = 8 * 3 / 2 in nop
        let var x = 1 == 1 and 2 == 2 in nop
        let var x = False and True or True in nop
        let var x = not True and False in nop
        let fn f(a, a) = nop in nop
        "
    ));
}

#[test]
fn the_usual_reading_gets_no_warning() {
    let plain = "1 + 2 - 3; 1 * 2 * 3; 1 - 2 * 3; 1 - (2 - 3); (1 - 2) - 3; 1 / 2 + 3; not 1 == 2; \
                 True or False and True; True and 1 == 2; 1 < 2 and 2 < 3; True and not False";
    for expression in plain.split(';') {
        assert_eq!(messages(&IMP, &format!("let var x = {expression} in nop")), "");
    }
}

#[test]
fn terms() {
    insta::assert_snapshot!(each_line(
        &PI,
        "
        Mul(2, 1)
        Sum(Num(1)Num(2))
        Sum(Num(1), Num(2)
        Sum(Num(1), Num(2)))
        Sum(Num(1))
        Summ(Num(1), Num(2))
        Add(Num(1), Num(2))
        Num(-1)
        Num(x)
        Not(Nop)
        Assign(x, Num(1))
        Loop(Boo(true), Num(1))
        CSeq(Nop, Nop, Nop)
        Blk(Nop, Nop)
        Blk(Bind(Id(x), Num(1)))
        Blk(BindAbs(Id(f), Abs(Id(x), Nop)), Nop)
        Blk(Rbnd(Id(f), Num(1)), Nop)
        Blk(Bind(Id(c), Num(1)), Assign(Id(c), DeRef(Id(c))))
        Blk(Bind(Id(x), Ref(Num(1))), Blk(Bind(Id(y), Id(x)), Assign(Id(y), Num(2))))
        Blk(DSeq(Bind(Id(x), Num(1)), Bind(Id(y), Id(x))), Nop)
        Id(x)
        "
    ));
}
