//! Serves the built book on loopback, and runs its examples on programs that the reader has edited.
//!
//! A request names an example and brings a program and its input. The commands are the book's own,
//! so no request can choose an option, a file or an external pass.

mod http;

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Component, Path};
use std::sync::Mutex;

use anyhow::{Context, Result};
use percent_encoding::percent_decode_str;
use serde::Deserialize;

use self::http::{Request, Response};
use crate::build::Site;
use crate::example::{Example, Outcome, html};
use crate::lab::Lab;

/// A browser keeps up to six connections open, some of them idle.
const WORKERS: usize = 16;
const HTML: &str = "text/html; charset=utf-8";
/// The file by which a page learns that it may offer to edit. The static book's copy says no.
const SWITCH: &str = "/editing.js";

struct Server<'a> {
    lab: &'a Lab,
    site: Site,
    port: u16,
    /// Held during a run, so that the bound on memory holds for the server as a whole.
    running: Mutex<()>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    example: usize,
    source: String,
    input: String,
}

/// Takes the port first, so that a busy one is reported before the long build.
pub fn serve(port: u16, lab: &Lab, build: impl FnOnce() -> Result<Site>) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}; choose another with --port"))?;
    let address = listener.local_addr()?;
    let server = Server { lab, site: build()?, port: address.port(), running: Mutex::default() };
    println!("Serving the book at http://{address}/ (Ctrl-C stops)");
    std::thread::scope(|scope| {
        for _ in 0..WORKERS {
            scope.spawn(|| listener.incoming().flatten().for_each(|stream| server.talk(&stream)));
        }
    });
    Ok(())
}

impl Server<'_> {
    fn talk(&self, stream: &TcpStream) {
        let response = Request::read(stream).map_or_else(|refusal| refusal, |it| self.answer(&it));
        // A browser that has gone away needs no answer.
        let _ = response.send(stream);
    }

    fn answer(&self, request: &Request) -> Response {
        // Another site can point a name of its own at 127.0.0.1, but cannot forge `Host`.
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", self.port));
        let Some(host) = request.host.as_ref().filter(|host| hosts.contains(host)) else {
            return Response::refusal(403, "The book is served to this machine only.");
        };
        match (request.method.as_str(), request.path.as_str()) {
            ("GET", SWITCH) => {
                Response { status: 200, kind: kind_of("js"), body: "window.canEdit = true;".into() }
            }
            ("GET", path) => self.file(path).unwrap_or(Response::refusal(404, "No such page.")),
            ("POST", "/run") if request.origin == Some(format!("http://{host}")) => {
                self.run(&request.body)
            }
            _ => Response::refusal(403, "Only the book's own pages may run examples."),
        }
    }

    fn file(&self, path: &str) -> Option<Response> {
        let path = percent_decode_str(path.strip_prefix('/')?).decode_utf8().ok()?;
        let path = Path::new(if path.is_empty() { "index.html" } else { &path });
        path.components().all(|part| matches!(part, Component::Normal(_))).then_some(())?;
        let body = fs::read(self.site.folder.join(path)).ok()?;
        Some(Response { status: 200, kind: kind_of(path.extension()?.to_str()?), body })
    }

    fn run(&self, body: &[u8]) -> Response {
        let Ok(edit) = serde_json::from_slice::<Edit>(body) else {
            return Response::refusal(400, "A run takes an example, a source and an input.");
        };
        let Some(example) = self.site.examples.get(edit.example).filter(|it| it.is_editable())
        else {
            return Response::refusal(403, "This example cannot be edited.");
        };
        let _turn = self.running.lock();
        let panels = (self.panels(Example { input: edit.input, ..example.clone() }, &edit.source))
            .unwrap_or_else(|error| html::notice(&format!("{error:#}")));
        Response { status: 200, kind: HTML, body: panels.into() }
    }

    fn panels(&self, example: Example, source: &str) -> Result<String> {
        let scratch = tempfile::tempdir()?;
        let file = scratch.path().join(example.file.as_ref().context("it has no program")?);
        fs::create_dir_all(file.parent().context("it has no folder")?)?;
        fs::write(file, source)?;
        let lab = self.lab.bounded(scratch.path());
        let results = example.results(&lab)?;
        // The results are worth showing even if the stages are too large or too slow.
        let outcome = Outcome { results, stages: example.stages(&lab).unwrap_or_default() };
        Ok(html::panels(&outcome, &mut html::data_address))
    }
}

fn kind_of(extension: &str) -> &'static str {
    match extension {
        "html" => HTML,
        "css" => "text/css",
        "js" => "text/javascript",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "woff2" => "font/woff2",
        _ => "application/octet-stream",
    }
}
