use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::json;

use crate::browser::Browser;
use crate::{Draft, PROGRAM, example};

/// A server of a book whose example 0 can be edited, and whose example 1 has an external pass.
struct Server {
    process: Child,
    host: String,
    draft: Draft,
}

impl Server {
    fn start() -> Server {
        let plain = example("command: run\nprints: 42");
        let external = example("command: run --passes exec:cat\nprints: 42");
        let draft = Draft::new(&(plain + &external));
        let mut task = draft.task();
        task.args(["serve", "--draft", "--port", "0"]).stdout(Stdio::piped());
        let mut server = Server { process: task.spawn().unwrap(), host: String::new(), draft };
        let mut line = String::new();
        BufReader::new(server.process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        server.host = line.split('/').nth(2).expect("the server tells its address").into();
        server
    }

    fn ask(&self, head: &str, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }

    fn post(&self, body: &str) -> String {
        self.ask(&format!("POST /run HTTP/1.1\r\nHost: {0}\r\nOrigin: http://{0}", self.host), body)
    }

    fn run(&self, source: &str) -> String {
        self.post(&edit(0, source))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn edit(example: usize, source: &str) -> String {
    json!({ "example": example, "source": source, "input": "" }).to_string()
}

#[track_caller]
fn assert_holds(answer: &str, wanted: &str) {
    assert!(answer.contains(wanted), "no {wanted:?} in {answer:.600}");
}

#[test]
fn only_the_books_own_pages_are_served() {
    let server = Server::start();
    let (host, body) = (&server.host, edit(0, PROGRAM));
    assert!(host.starts_with("127.0.0.1:"));
    assert_holds(&server.post(&body), "<pre>42</pre>");
    assert_holds(&server.ask(&format!("GET / HTTP/1.1\r\nHost: {host}"), ""), "HTTP/1.1 200");
    for head in [
        "GET / HTTP/1.1".into(),
        "GET / HTTP/1.1\r\nHost: other.example".into(),
        "POST /run HTTP/1.1\r\nHost: other.example\r\nOrigin: http://other.example".into(),
        format!("POST /run HTTP/1.1\r\nHost: {host}"),
        format!("POST /run HTTP/1.1\r\nHost: {host}\r\nOrigin: null"),
        format!("POST /run HTTP/1.1\r\nHost: {host}\r\nOrigin: http://127.0.0.1:1"),
    ] {
        assert_holds(&server.ask(&head, &body), "HTTP/1.1 403");
    }
    let outside = server.draft.0.path().join("book/book.toml");
    for path in ["/../book.toml", "/%2e%2e/book.toml", &format!("/{}", outside.display())] {
        assert_holds(
            &server.ask(&format!("GET {path} HTTP/1.1\r\nHost: {host}"), ""),
            "HTTP/1.1 404",
        );
    }
}

#[test]
fn an_edit_is_bounded_and_chooses_no_command() {
    let server = Server::start();
    assert_holds(&server.post(&edit(1, PROGRAM)), "HTTP/1.1 403");
    assert_holds(&server.post(&edit(2, PROGRAM)), "HTTP/1.1 403");
    let with_passes = json!({ "example": 0, "source": PROGRAM, "input": "", "passes": "exec:cat" });
    assert_holds(&server.post(&with_passes.to_string()), "HTTP/1.1 400");
    assert_holds(&server.run(&" ".repeat(100_000)), "HTTP/1.1 413");

    assert_holds(&server.run("begin while true do skip done end"), "exit status 124");
    let chatty = "begin while true do println \"a line that is printed again and again\" done end";
    assert_holds(&server.run(chatty), "printed more than 1 MB");
    let greedy =
        format!("begin while true do int[] xs = [0{}] ; println xs done end", ",0".repeat(20_000));
    assert_holds(&server.run(&greedy), "out of memory");
    assert_holds(&server.run(PROGRAM), "<pre>42</pre>");
}

#[test]
#[ignore = "needs chromium"]
fn a_reader_edits_and_runs_an_example() {
    let server = Server::start();
    let mut browser = Browser::start();
    let output = |browser: &mut Browser| browser.texts("[data-example] section pre:not(.command)");

    browser.open(&format!("file://{}/book/book/one.html", server.draft.0.path().display()));
    assert_eq!(output(&mut browser), ["42"]);
    browser.click("[role=tab]", "ARM");
    assert_holds(&output(&mut browser)[0], "f_main:");
    assert_eq!(browser.texts(".actions button"), [""; 0]);

    browser.open(&format!("http://{}/one.html", server.host));
    assert_eq!(browser.texts(".actions button"), ["Edit"]);
    browser.click(".actions button", "Edit");
    assert_eq!(browser.evaluate("document.querySelector('.editor textarea').value"), PROGRAM);
    let program = json!("begin int x = 0 ; read x ; print \"<b>\" ; println x + 1 end");
    browser.evaluate(&format!("document.querySelector('.editor textarea').value = {program}"));
    browser.evaluate("document.querySelector('.editor input').value = '99'");
    browser.click(".editor button", "Run");
    browser.evaluate(
        "new Promise(done => setInterval(() => document.querySelector('[aria-busy=false]') && done(), 50))",
    );
    assert_eq!(output(&mut browser), ["<b>100"]);
    browser.click("[role=tab]", "Optimised");
    assert_holds(&output(&mut browser)[0], "read.int");

    browser.click(".editor button", "Reset");
    assert_eq!(output(&mut browser), ["42"]);
    assert_eq!(browser.complaints, [""; 0]);
}
