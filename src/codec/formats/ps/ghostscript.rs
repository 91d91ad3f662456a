//! Runs Ghostscript. The document goes in by a pipe and the page comes out by one, so no file
//! name is ever an argument, and there is no shell.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::codec::common::{sides, text, write};
use crate::codec::{Error, Kind, ReadOptions, Result, limits};
use crate::pixels::memory;

const PROGRAMS: &[&str] = if cfg!(windows) { &["gswin64c.exe", "gswin32c.exe"] } else { &["gs"] };
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// How much of the program's messages is kept, and how long a page's header may be.
const MAX_TEXT: u64 = 4096;

/// The first of Ghostscript's names that is on the `PATH`.
fn usual_program() -> &'static str {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_there = |name: &&&str| std::env::split_paths(&path).any(|dir| dir.join(name).is_file());
    PROGRAMS.iter().find(is_there).unwrap_or(&PROGRAMS[0])
}

pub struct Page {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Job {
    pub program: String,
    pub index: usize,
    dpi: (i64, i64),
    /// In pixels. Without it, the page has its own size.
    pub size: Option<(usize, usize)>,
    /// The point to put at the bottom left.
    pub origin: Option<(i64, i64)>,
    max_pixels: u64,
    time_limit: Duration,
}

/// Ends the program however the job ends.
struct Running {
    child: Option<Child>,
    /// `-dSAFER` lets a document at any file in the temporary folder, so it gets one of its own.
    _folder: TempDir,
}

impl Drop for Running {
    fn drop(&mut self) {
        let Some(mut child) = self.child.take() else { return };
        // These fail only if it is gone already.
        let _ = child.kill();
        let ended = in_background(move || child.wait());
        // Dying takes it milliseconds, but only Windows needs that to be over to remove its files.
        if cfg!(windows) {
            let _ = ended.map(|ended| ended.recv());
        }
    }
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("ferrotype-").tempdir()
}

/// Does `work` on a thread that nobody waits for, since a pipe may never close.
fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

impl Job {
    pub fn new(options: &ReadOptions, dpi: (i64, i64)) -> Self {
        Self {
            program: options.page.program.clone().unwrap_or_else(|| usual_program().to_owned()),
            index: options.index.unwrap_or(0),
            dpi,
            size: None,
            origin: None,
            max_pixels: options.max_pixels,
            time_limit: TIME_LIMIT,
        }
    }

    pub fn arguments(&self) -> Vec<String> {
        let page = self.index.min(i32::MAX as usize - 1) + 1;
        let mut arguments = vec![
            "-sDEVICE=ppmraw".to_owned(),
            format!("-r{}x{}", self.dpi.0, self.dpi.1),
            format!("-dFirstPage={page}"),
            format!("-dLastPage={page}"),
        ];
        arguments.extend(self.size.map(|(width, height)| format!("-g{width}x{height}")));
        // What the document prints must not get into the picture.
        let fixed = ["-q", "-dNOPAUSE", "-dBATCH", "-dSAFER", "-sstdout=%stderr", "-sOutputFile=-"];
        arguments.extend(fixed.map(String::from));
        // This skips the collection of garbage that ends the start-up, and allows later ones.
        arguments.extend(["-dNOGC", "-c", "0 vmreclaim"].map(String::from));
        let shift =
            |(x, y): (i64, i64)| format!("<</Install {{{} {} translate}}>> setpagedevice", -x, -y);
        arguments.extend(self.origin.map(shift).into_iter().chain(["-f".to_owned()]));
        // Standard input, read in blocks: a bare dash reads it a byte at a time.
        arguments.push("-_".to_owned());
        arguments
    }

    fn start(&self) -> Result<Running> {
        let mut command = Command::new(&self.program);
        let folder = private_folder().map_err(|error| {
            Error::new(
                Kind::Io,
                format_args!("there is no temporary folder for Ghostscript: {error}"),
            )
        })?;
        command.args(self.arguments());
        command.envs(["TMPDIR", "TEMP", "TMP"].map(|name| (name, folder.path())));
        // Page faults are a tenth of its start-up.
        if cfg!(target_env = "gnu") && std::env::var_os("GLIBC_TUNABLES").is_none() {
            command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=8388608");
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Keeps a console window from flashing up.
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
        command.spawn().map(|child| Running { child: Some(child), _folder: folder }).map_err(
            |error| {
                let cause = match error.kind() {
                    io::ErrorKind::NotFound => "no such file or directory".to_owned(),
                    kind => kind.to_string(),
                };
                let message = format!("couldn't execute \"{}\": {cause}", self.program);
                Error::new(Kind::Io, message).verbatim()
            },
        )
    }

    /// Renders the document that is made of these parts.
    pub fn render(&self, parts: &[&[u8]]) -> Result<Page> {
        let mut document = Vec::new();
        parts.iter().try_for_each(|part| write::append(&mut document, part))?;
        let deadline = Instant::now() + self.time_limit;
        let mut running = self.start()?;
        let pipes = |child: &mut Child| {
            Some((child.stdin.take()?, child.stdout.take()?, child.stderr.take()?))
        };
        let Some((mut input, output, mut errors)) = running.child.as_mut().and_then(pipes) else {
            return Err(Error::new(Kind::Io, "there is no pipe to Ghostscript"));
        };
        let most =
            self.size.map_or(self.max_pixels, |(width, height)| width as u64 * height as u64);
        in_background(move || input.write_all(&document))?;
        let page = in_background(move || read_page(BufReader::new(output), most))?;
        let messages = in_background(move || {
            let mut text = Vec::new();
            let _ = errors.by_ref().take(MAX_TEXT).read_to_end(&mut text);
            let _ = io::copy(&mut errors, &mut io::sink());
            String::from_utf8_lossy(&text).into_owned()
        })?;

        let left = || deadline.saturating_duration_since(Instant::now());
        let seconds = self.time_limit.as_secs();
        let late = |_| Error::limit(format_args!("Ghostscript took more than {seconds} seconds"));
        if let Some(page) = page.recv_timeout(left()).map_err(late)?? {
            return Ok(page);
        }
        Err(self.explain(&messages.recv_timeout(left()).map_err(late)?))
    }

    /// Why no page came.
    fn explain(&self, messages: &str) -> Error {
        match messages.lines().find(|line| line.to_ascii_lowercase().contains("error")) {
            Some(line) => {
                let line = line.trim_matches(|c: char| c == '*' || c.is_whitespace());
                let shown: String = line.chars().filter(|c| !c.is_control()).take(200).collect();
                Error::corrupt(format_args!("Ghostscript failed: {shown}"))
            }
            None if self.index > 0 => Error::no_such_index(self.index),
            None => Error::corrupt("Ghostscript found no page"),
        }
    }
}

/// Reads the first raw PPM, as Ghostscript lays it out. `None` if there is no output.
fn read_page(mut output: impl BufRead, max_pixels: u64) -> Result<Option<Page>> {
    let mut words = Vec::new();
    let mut lines = output.by_ref().take(MAX_TEXT).split(b'\n');
    while words.len() < 4 {
        let Some(line) = lines.next().transpose()? else { break };
        if !line.starts_with(b"#") {
            let found = line.split(|&byte| text::is_space(byte)).filter(|word| !word.is_empty());
            words.extend(found.map(<[u8]>::to_vec));
        }
    }
    let number = |word: &[u8]| text::number(word, 10).unwrap_or(0);
    let (width, height) = match &words[..] {
        [] => return Ok(None),
        [magic, width, height, max] if magic == b"P6" && max == b"255" => {
            sides(number(width), number(height))?
        }
        _ => return Err(Error::corrupt("what Ghostscript sent is not a picture")),
    };
    limits::check_pixels(width, height, max_pixels)?;
    let mut rgb = memory::zeroed(width.saturating_mul(height).saturating_mul(3))?;
    output.read_exact(&mut rgb)?;
    Ok(Some(Page { width, height, rgb }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_document_that_never_ends_is_stopped() {
        let time_limit = Duration::from_secs(1);
        let job = Job { time_limit, ..Job::new(&ReadOptions::default(), (72, 72)) };
        let error = job.render(&[b"{(noise) print} loop\n"]).err();
        assert_eq!(error, Some(Error::limit("Ghostscript took more than 1 seconds")));
    }
}
