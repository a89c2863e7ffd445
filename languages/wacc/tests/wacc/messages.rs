//! What a student reads. `cargo insta review` refreshes the snapshots.

use wacc_lab_wacc::{WACC, WACC_CLASSIC, Wacc};

use crate::messages;

/// The messages for each program, which must have some.
fn report(language: &Wacc, programs: &[&str]) -> String {
    let each = programs.iter().map(|text| {
        let messages = messages(language, text);
        assert_ne!(messages, "", "nothing is wrong with {text}");
        messages
    });
    each.collect::<Vec<_>>().join("~~~~\n\n")
}

#[test]
fn structure() {
    let programs = [
        "",
        "# nothing yet\n",
        "println 1",
        "begin end",
        "begin skip end end",
        "begin int f() is return 1 end end",
        "begin\n  while true do\n    skip\nend",
        "begin\n  if true then\n    skip\n  else\n    skip\n  println 1\nend",
        "begin if true then skip fi end",
        "begin if true than skip else skip fi end",
        "begin println (1 + 2 end",
        "begin\n  int x = 1 +\nend",
        "begin int done = 1 end",
        "begin int f(int n) is if n > 0 then return 1 else skip fi end skip end",
        "begin pair p = null ; pair(pair(int, int), int) q = null ; exit 2147483648 end",
    ];
    insta::assert_snapshot!(report(&WACC, &programs));
}

#[test]
fn habits_from_other_languages() {
    let programs = [
        "begin\n  // a comment\n  skip\nend",
        "begin int x ; skip end",
        "begin int xs[] = [1] end",
        "begin float f = 1 end",
        "begin x++ end",
        "begin x == 1 end",
        "begin if x = 1 then skip else skip fi end",
        "begin while a and b do skip done end",
        "begin while (true) { skip } end",
        "begin int x = f(1) end",
        "begin call f(1) end",
        "begin skip ; int f() is return 1 end end",
        "begin prinln 1 end",
        "begin println 1 + fst p end",
    ];
    insta::assert_snapshot!(report(&WACC, &programs));
}

#[test]
fn literals_and_pasted_text() {
    let programs = [
        "begin println \"open\nend",
        r#"begin println "a\qb" end"#,
        r#"begin println "it's" end"#,
        "begin println 'ab' end",
        "begin println '' end",
        "begin println “hi” end",
        "begin println\u{a0}1 end",
        "begin println 2 − 1 end",
        "begin if true then skip else skip ﬁ end",
        "begin int café = 1 end",
    ];
    insta::assert_snapshot!(report(&WACC, &programs));
}

#[test]
fn several_syntax_errors() {
    let text = "\
begin
  int x = 1 # no semicolon
  int y = * 2 ;
  while x < 3 do
    x += 1 ;
  done ;
  println x y
end";
    insta::assert_snapshot!(messages(&WACC, text));
}

#[test]
fn every_semantic_error_once() {
    let text = "\
begin
  int twice(int n) is return n > 0 end
  int twice(int n) is return total end
  int total = 0 ;
  bool total = 1 ;
  println totl + totl * 2 ;
  begin int inner = 1 end ;
  inner = call twise(1) ;
  int n = call twice(1, 2) ;
  n = call twice('c') ;
  int[] xs = [1, 'a', 'b'] ;
  string s = \"text\" ;
  println s[0] == 1 ;
  println 1 < n < 3 ;
  if n == 'c' then free n else read s fi ;
  pair(pair, pair) p = null ;
  fst fst p = snd snd p ;
  fst fst p = [1, true] ;
  read fst snd p ;
  return n
end";
    insta::assert_snapshot!(messages(&WACC, text));
}

#[test]
fn editions() {
    let lenient = "begin pair(int, int) p = null ; int x = fst (p) ; println x == 1 == true end";
    assert_eq!(messages(&WACC_CLASSIC, lenient), "");
    crate::accept(&WACC, lenient);
    let current = report(&WACC, &[lenient, "begin int x = fst null end"]);
    let classic = report(&WACC_CLASSIC, &["begin int x = fst null end", "begin fst fst p = 1 end"]);
    insta::assert_snapshot!(current + &classic);
}
