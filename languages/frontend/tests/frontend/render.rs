//! Messages as text and as JSON.

use ir::Span;
use wacc_lab_frontend::{Diagnostic, Position, Source};

#[test]
fn columns_count_characters() {
    let source = Source::new("f", "a\né = x");
    assert_eq!(source.position(Span::new(7, 8)), Some(Position { line: 2, column: 5 }));
    assert_eq!(source.position(Span::NONE), None);
}

#[test]
fn a_message_without_a_place_has_no_excerpt() {
    let text = Diagnostic::semantic(Span::NONE, "wrong").render(&Source::new("f", "x"), false);
    assert_eq!(text.trim_end(), "error[semantic]: wrong");
}

#[test]
fn colour_is_optional_and_the_source_cannot_add_any() {
    let (source, error) =
        (Source::new("f", "x \x1b[31m"), Diagnostic::syntax(Span::new(0, 1), "no"));
    assert!(error.render(&source, true).contains('\x1b'));
    assert!(!error.render(&source, false).contains('\x1b'));
}

#[test]
fn a_long_line_is_cut_around_each_label() {
    let source = Source::new("f", format!("{0}first{0}second{0}", "é".repeat(100_000)));
    let span =
        |word: &str| source.text().find(word).map(|at| Span::new(at, at + word.len())).unwrap();
    let error = Diagnostic::syntax(span("second"), "no").related(span("first"), "see");
    let text = error.render(&source, false);
    assert!(text.len() < 1000 && text.contains("f:1:200006"), "{text}");
    let column = |word: &str| {
        text.lines().find_map(|line| Some(line[..line.find(word)?].chars().count())).unwrap()
    };
    assert_eq!((column("first"), column("second")), (column("-----"), column("^^^^^^")));
}

#[test]
fn any_span_can_be_shown() {
    let source = Source::new("f", format!("é\n\n{}\n\n\nz", "ü".repeat(120)));
    let offsets = || (0..source.text().len() + 3).step_by(3);
    for (start, other) in offsets().flat_map(|a| offsets().map(move |b| (a, b))) {
        let error = Diagnostic::syntax(Span::new(start, other), "no");
        let text = error.related(Span::new(other, other + 90), "see").render(&source, false);
        assert!(text.contains("see") && text.contains('^'), "{text}");
    }
}

#[test]
fn json_is_one_line() {
    let error = Diagnostic::warning(Span::new(2, 4), "a \"b\"").related(Span::NONE, "c").note("d");
    let expected = concat!(
        r#"{"file":"f","severity":"warning","message":"a \"b\"","#,
        r#""start":{"line":2,"column":1},"end":{"line":2,"column":3},"label":"","#,
        r#""related":[{"start":null,"end":null,"label":"c"}],"notes":["d"]}"#
    );
    assert_eq!(error.to_json(&Source::new("f", "x\nyz")), expected);
}
