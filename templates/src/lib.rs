//! The Tera templates of wacc-lab's reports, embedded so that the binary needs no other file.
//!
//! A report starts at `report.html` or `report.md`. The page is made of the parts in `html/`, and
//! takes in all of `style/` and `script/`. `docs/reports.md` describes what templates can use.

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $name)))),*]
    };
}

/// The name and the text of each template.
pub static ALL: &[(&str, &str)] = embed![
    "report.html",
    "report.md",
    "html/compare.html",
    "html/components.html",
    "html/header.html",
    "html/overview.html",
    "html/rail.html",
    "html/registers.html",
    "html/run.html",
    "html/semantics.html",
    "html/source.html",
    "html/stages.html",
    "html/tree.html",
    "script/code.js",
    "script/dom.js",
    "script/drawings.js",
    "script/graph.js",
    "script/highlight.js",
    "script/main.js",
    "script/model.js",
    "script/navigation.js",
    "script/pages.js",
    "script/proofs.js",
    "script/ranges.js",
    "script/selection.js",
    "script/settings.js",
    "script/states.js",
    "style/code.css",
    "style/graph.css",
    "style/layout.css",
    "style/overview.css",
    "style/semantics.css",
    "style/theme.css",
];
