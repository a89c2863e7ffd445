//! The mdBook preprocessor, and the build around it.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail, ensure};
use mdbook_driver::MDBook;
use mdbook_driver::book::Book;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};
use rayon::prelude::*;

use crate::example::{Example, Outcome, html};
use crate::lab::{Lab, is_installed};
use crate::page::{Page, Part};
use crate::{coverage, links};

/// The folder of the built book that holds pictures and reports.
pub const GENERATED: &str = "generated";

/// What a build insists on, besides that every claim holds.
#[derive(Clone, Copy)]
pub struct Demands {
    pub all_tools: bool,
    pub coverage: bool,
}

/// A built book.
pub struct Site {
    pub folder: PathBuf,
    /// The examples, by the numbers that they have in the pages.
    pub examples: Vec<Example>,
}

/// A page of the book, before its directives have run.
pub struct Chapter {
    pub name: String,
    pub is_numbered: bool,
    pub page: Page,
}

#[derive(Clone)]
struct Course {
    lab: Lab,
    demands: Demands,
    examples: Arc<Mutex<Vec<Example>>>,
    /// Pictures and reports by their address. mdBook empties its folder, so they are written last.
    files: Arc<Mutex<BTreeMap<String, String>>>,
}

pub fn build(lab: &Lab, demands: Demands) -> Result<Site> {
    let course =
        Course { lab: lab.clone(), demands, examples: Arc::default(), files: Arc::default() };
    let mut book = MDBook::load(lab.root.join("book"))?;
    book.with_preprocessor(course.clone()).build()?;
    let folder = book.build_dir_for("html");
    fs::create_dir_all(folder.join(GENERATED))?;
    for (address, text) in course.files.lock().unwrap().iter() {
        fs::write(folder.join(address), text)?;
    }
    links::check_site(&folder)?;
    let examples = std::mem::take(&mut *course.examples.lock().unwrap());
    let count = examples.iter().filter(|example| missing_tool(example).is_none()).count();
    eprintln!("Ran {count} examples. The book is {}", folder.join("index.html").display());
    Ok(Site { folder, examples })
}

/// Checks the directives of some chapters, and prints what their examples show.
pub fn try_chapters(lab: &Lab, paths: &[PathBuf]) -> Result<()> {
    let mut results = Vec::new();
    for path in paths {
        let name = path.display().to_string();
        let page = Page::parse(&name, &fs::read_to_string(path).with_context(|| name.clone())?)?;
        for (line, part) in &page.parts {
            let result = match part {
                Part::Markdown(text) => links::check_paths(&lab.root, text),
                Part::Listing(listing) => listing.markdown(&lab.root).map(drop),
                Part::Example(example) => example.results(lab).and_then(|results| {
                    results.iter().for_each(|shown| println!("{}", shown.transcript()));
                    example.check(lab, &results)
                }),
            };
            results.push(result.with_context(|| format!("{name}:{line}")));
        }
    }
    all(results).map(drop)
}

impl Preprocessor for Course {
    fn name(&self) -> &str {
        "examples"
    }

    fn run(&self, _: &PreprocessorContext, mut book: Book) -> Result<Book> {
        let chapters = all(book.chapters().map(|chapter| {
            let path = chapter.source_path.as_ref().context("a chapter has no file")?;
            let name = format!("book/src/{}", path.display());
            let page = Page::parse(&name, &chapter.content)?;
            Ok(Chapter { name, is_numbered: chapter.number.is_some(), page })
        }))?;
        if self.demands.coverage {
            coverage::check(&self.lab, &chapters)?;
        }
        let mut examples = self.examples.lock().unwrap();
        let mut jobs = Vec::new();
        for chapter in &chapters {
            for (line, part) in &chapter.page.parts {
                jobs.push((&chapter.name, line, part, examples.len()));
                if let Part::Example(example) = part {
                    examples.push(example.clone());
                }
            }
        }
        eprintln!("Running {} examples", examples.len());
        let parts = jobs.par_iter().with_max_len(1).map(|&(name, line, part, number)| {
            let text = self.part(part, number).with_context(|| format!("{name}:{line}"))?;
            Ok((name, text))
        });
        let mut texts: BTreeMap<&String, String> = BTreeMap::new();
        for (name, text) in all(parts.collect::<Vec<_>>())? {
            texts.entry(name).or_default().extend([text.as_str(), "\n"]);
        }
        book.for_each_chapter_mut(|chapter| {
            let name = chapter.source_path.as_ref().map(|it| format!("book/src/{}", it.display()));
            chapter.content = name.and_then(|name| texts.remove(&name)).unwrap_or_default();
        });
        Ok(book)
    }
}

impl Course {
    fn part(&self, part: &Part, number: usize) -> Result<String> {
        match part {
            Part::Markdown(text) => links::check_paths(&self.lab.root, text).map(|()| text.clone()),
            Part::Listing(listing) => listing.markdown(&self.lab.root),
            Part::Example(example) => Ok(format!("\n{}\n", self.example(example, number)?)),
        }
    }

    fn example(&self, example: &Example, number: usize) -> Result<String> {
        let lab = &self.lab;
        let read =
            |file: &String| fs::read_to_string(lab.root.join(file)).with_context(|| file.clone());
        let source = example.file.as_ref().map(read).transpose()?.unwrap_or_default();
        let panels = if let Some(tool) = missing_tool(example) {
            ensure!(!self.demands.all_tools, "this example needs `{tool}`");
            eprintln!("warning: an example was not run, since `{tool}` is not installed");
            html::notice(&format!("Not run: install {tool}, and build the book again."))
        } else {
            let results = example.results(lab)?;
            example.check(lab, &results)?;
            let outcome = Outcome { results, stages: example.stages(lab)? };
            html::panels(&outcome, &mut |svg| {
                let address = address_for(svg, "svg");
                self.files.lock().unwrap().insert(address.clone(), svg.into());
                address
            })
        };
        let report = self.report(example)?;
        Ok(html::figure(example, number, &source, report.as_deref(), &panels))
    }

    /// The address of the example's report, which examples of the same program share.
    fn report(&self, example: &Example) -> Result<Option<String>> {
        let Some(args) = example.report_args() else { return Ok(None) };
        let address = address_for((args, &example.input), "html");
        if !self.files.lock().unwrap().contains_key(&address) {
            let report = example.report(&self.lab)?;
            self.files.lock().unwrap().insert(address.clone(), report);
        }
        Ok(Some(address))
    }
}

fn missing_tool(example: &Example) -> Option<&String> {
    example.needs.iter().find(|tool| !is_installed(tool))
}

fn address_for(key: impl Hash, extension: &str) -> String {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    format!("{GENERATED}/{:016x}.{extension}", hasher.finish())
}

/// All the values, or else all the errors.
fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => errors.push(format!("{error:#}").replace("\n: ", "\n=> ")),
        }
    }
    if !errors.is_empty() {
        bail!("the book is wrong in {} place(s)\n\n{}", errors.len(), errors.join("\n\n"));
    }
    Ok(values)
}
