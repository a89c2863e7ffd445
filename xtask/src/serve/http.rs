//! Just enough HTTP: one request to a connection, with its size checked before it is read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

const MOST_HEAD_BYTES: u64 = 32 << 10;
const MOST_BODY_BYTES: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Request {
    pub method: String,
    pub path: String,
    pub host: Option<String>,
    pub origin: Option<String>,
    pub body: Vec<u8>,
}

pub struct Response {
    pub status: u16,
    pub kind: &'static str,
    pub body: Vec<u8>,
}

impl Request {
    /// Reads a request, or says why it is refused.
    pub fn read(stream: &TcpStream) -> Result<Request, Response> {
        let malformed = || Response::refusal(400, "This is no HTTP request.");
        stream.set_read_timeout(Some(PATIENCE)).map_err(|_| malformed())?;
        let (mut reader, mut head) = (BufReader::new(stream).take(MOST_HEAD_BYTES), Vec::new());
        while !head.ends_with(b"\r\n\r\n") {
            reader
                .read_until(b'\n', &mut head)
                .ok()
                .filter(|&count| count > 0)
                .ok_or_else(malformed)?;
        }
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(&head).map_err(|_| malformed())?;
        let header = |name: &str| {
            let found = parsed.headers.iter().find(|it| it.name.eq_ignore_ascii_case(name))?;
            Some(String::from_utf8_lossy(found.value).into_owned())
        };
        let length =
            header("Content-Length").map_or(Ok(0), |it| it.parse()).map_err(|_| malformed())?;
        if length > MOST_BODY_BYTES {
            return Err(Response::refusal(413, "A program and its input may have 64 KB."));
        }
        let mut body = vec![0; length];
        reader.into_inner().read_exact(&mut body).map_err(|_| malformed())?;
        Ok(Request {
            method: parsed.method.ok_or_else(malformed)?.into(),
            path: parsed.path.and_then(|it| it.split('?').next()).ok_or_else(malformed)?.into(),
            host: header("Host"),
            origin: header("Origin"),
            body,
        })
    }
}

impl Response {
    pub fn refusal(status: u16, why: &str) -> Response {
        Response { status, kind: "text/plain; charset=utf-8", body: why.into() }
    }

    pub fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_write_timeout(Some(PATIENCE))?;
        let Response { status, kind, body } = self;
        let head = format!(
            "HTTP/1.1 {status} \r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\
             X-Content-Type-Options: nosniff\r\nX-Frame-Options: SAMEORIGIN\r\n\
             Cache-Control: no-cache\r\nConnection: close\r\n\r\n",
            body.len()
        );
        stream.write_all(&[head.as_bytes(), body].concat())?;
        // Closing with a refused body unread would reset the connection, and lose the answer.
        stream.shutdown(std::net::Shutdown::Write)?;
        io::copy(&mut stream.take(16 << 20), &mut io::sink()).map(drop)
    }
}
