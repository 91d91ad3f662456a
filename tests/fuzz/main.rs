//! Fuzzing that needs no special build: every reader gets sound files with seeded damage.
//!
//! `doc/testing.md` has the variables that make a longer run of it.

#[path = "../../fuzz/src/dice.rs"]
mod dice;
mod mutate;
#[path = "../../fuzz/src/picture.rs"]
mod picture;
#[path = "../../fuzz/src/scarce.rs"]
mod scarce;
#[path = "../../fuzz/src/seeds.rs"]
mod seeds;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Seek, Write, stderr};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fs, panic, thread};

use ferrotype::codec::{FORMATS, Format};
use ferrotype::pixels::parallel::Threads;

use self::dice::Dice;

/// Large enough for four threads to get work.
const LARGE: &str = "1024x528";

/// The formats with seeds of that size, whose readers share their work out.
const THREADED: [&str; 15] = [
    "png", "jpeg", "gif", "tiff", "bmp", "ppm", "tga", "sgi", "pcx", "avif", "heic", "psd", "dds",
    "exr", "hdr",
];

/// Longer than a renderer is given.
const HANG: Duration = Duration::from_secs(100);

/// Where the first panic of this input was, and what it said.
static PANIC: Mutex<Option<(String, String)>> = Mutex::new(None);

struct Target {
    name: String,
    format: &'static Format,
    is_threaded: bool,
}

fn files_in(folder: &Path) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

impl Target {
    fn seeds(&self, folder: &Path) -> Vec<Vec<u8>> {
        let folder = folder.join("seeds");
        fs::remove_dir_all(&folder).ok();
        fs::create_dir_all(&folder).unwrap();
        let mut varieties = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/varieties"));
        varieties.arg(self.format.name).arg(&folder).args(self.is_threaded.then_some(LARGE));
        assert!(varieties.status().unwrap().success(), "cannot make seeds for {}", self.name);
        if !self.is_threaded {
            seeds::write(self.format.name, &folder);
        }
        let mut seeds = files_in(&folder);
        if let Some(more) = env::var_os("FUZZ_SEEDS") {
            seeds.extend(files_in(&Path::new(&more).join(&self.name)));
        }
        seeds.retain(|seed| !seed.is_empty());
        seeds
    }

    /// Returns a line for each place that panicked. `tick` is told of every input.
    fn run(&self, tick: &mpsc::Sender<()>) -> Vec<String> {
        let folder: PathBuf = [env!("CARGO_TARGET_TMPDIR"), "fuzz", &self.name].iter().collect();
        let (seeds, latest) = (self.seeds(&folder), folder.join("latest"));
        let (rounds, max_pixels, threads) = match self.is_threaded {
            true => (20, 1 << 21, Threads::new(4)),
            false => (2000, 1 << 18, Threads::ONE),
        };
        let seconds = env::var("FUZZ_SECONDS").ok().map(|text| text.parse().unwrap());
        let mut dice = Dice::new(env::var("FUZZ_SEED").unwrap_or_default().as_bytes());
        let (start, mut findings) = (Instant::now(), BTreeMap::new());
        let (mut tried, mut read, mut record) = (0, 0, File::create(&latest).unwrap());
        while match seconds {
            Some(seconds) => start.elapsed().as_secs() < seconds,
            None => tried < seeds.len() + rounds,
        } {
            let [file, other] = [(); 2].map(|()| &seeds[dice.below(seeds.len())]);
            // Each seed is first read as it is.
            let input = seeds
                .get(tried)
                .cloned()
                .unwrap_or_else(|| mutate::mutated(file, other, &mut dice));
            // An abort or a hang leaves this behind.
            record.rewind().and_then(|()| record.write_all(&input)).unwrap();
            record.set_len(input.len() as u64).unwrap();
            tick.send(()).unwrap();
            let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| {
                picture::run(self.format, &input, max_pixels, threads)
            }));
            // Another crate's panic is no finding if the reader has made an error of it.
            if let Some((place, message)) = PANIC.lock().unwrap().take()
                && (outcome.is_err() || !place.contains("/registry/"))
            {
                findings.entry(place).or_insert_with_key(|place| {
                    let kept = folder.join(format!("finding-{tried}"));
                    fs::write(&kept, &input).unwrap();
                    format!("{}: {place}: {message}", kept.display())
                });
            }
            (tried, read) = (tried + 1, read + usize::from(outcome.unwrap_or(false)));
        }
        // Not through `eprintln`, whose output the test harness would lose in an abort.
        writeln!(stderr(), "{}: {tried} inputs, {read} read, {:.1?}", self.name, start.elapsed())
            .ok();
        let unread = (read == 0).then(|| format!("{}: no input got as far as pixels", self.name));
        findings.into_values().chain(unread).collect()
    }
}

fn targets() -> Vec<Target> {
    let target = |format: &'static Format, is_threaded| {
        let name = format!("{}{}", format.name, if is_threaded { "-threads" } else { "" });
        Target { name, format, is_threaded }
    };
    let threaded =
        THREADED.into_iter().filter_map(Format::named).map(|format| target(format, true));
    let all = FORMATS.iter().map(|format| target(format, false)).chain(threaded);
    let wanted = env::var("FUZZ_TARGETS").ok();
    all.filter(|target| {
        wanted.as_ref().is_none_or(|names| names.split(' ').any(|name| name == target.name))
    })
    .collect()
}

#[test]
fn damage_never_panics_aborts_or_hangs() {
    let (tick, ticks) = mpsc::channel();
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        let message = panic.payload_as_str().unwrap_or_default().to_owned();
        PANIC.lock().unwrap().get_or_insert((place, message));
    }));
    let work = move || targets().iter().flat_map(|target| target.run(&tick)).collect::<Vec<_>>();
    let worker = thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap();
    let end = std::iter::repeat_with(|| ticks.recv_timeout(HANG)).find_map(Result::err);
    drop(panic::take_hook());
    assert_eq!(end, Some(RecvTimeoutError::Disconnected), "a reader hangs on its latest input");
    let findings = worker.join().unwrap_or_else(|_| panic!("{:?}", PANIC.lock().unwrap()));
    assert!(findings.is_empty(), "{}", findings.join("\n"));
}
