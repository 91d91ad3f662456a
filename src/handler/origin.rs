//! From a script's `-file` or `-data` to a codec's [`Source`].

use std::cell::RefCell;
use std::fs::{File, Metadata};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::errors::Task;
use crate::codec::{Memo, Source};
use crate::host::format::Input;
use crate::host::{Interp, Obj, Result, Timer};
use crate::pixels::memory;

/// How long after its last read an animation's notes are kept.
const REMEMBER: Duration = Duration::from_secs(2);

/// What shows that two reads are of the very same bytes.
#[derive(Clone)]
enum Identity {
    File(Stamp),
    Contents(Arc<Vec<u8>>),
    /// A value cannot change while we hold a reference to it.
    Value(Obj),
    Unknown,
}

impl Identity {
    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(a), Self::File(b)) => a == b,
            (Self::Contents(a), Self::Contents(b)) => a == b,
            (Self::Value(a), Self::Value(b)) => a.is(b),
            _ => false,
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
struct Stamp {
    name: String,
    len: u64,
    inode: (u64, u64),
    changed: SystemTime,
}

impl Stamp {
    /// `None` if the file is so fresh that a further change could leave its time the same.
    fn of(name: &str, facts: &Metadata) -> Option<Self> {
        #[cfg(unix)]
        let (inode, changed) = {
            use std::os::unix::fs::MetadataExt;
            // Unlike the time of modification, a program cannot set this one back.
            let since = Duration::new(facts.ctime().try_into().ok()?, facts.ctime_nsec() as u32);
            ((facts.dev(), facts.ino()), SystemTime::UNIX_EPOCH.checked_add(since)?)
        };
        #[cfg(windows)]
        let (inode, changed) =
            ((std::os::windows::fs::MetadataExt::creation_time(facts), 0), facts.modified().ok()?);
        let whole_seconds =
            changed.duration_since(SystemTime::UNIX_EPOCH).ok()?.subsec_nanos() == 0;
        let tick = Duration::from_millis(if whole_seconds { 2500 } else { 25 });
        (changed.elapsed().ok()? > tick).then(|| Self {
            name: name.into(),
            len: facts.len(),
            inode,
            changed,
        })
    }
}

/// The source whose later frames were read last.
struct Recent {
    identity: Identity,
    memo: Memo,
    decoded: Option<Arc<Vec<u8>>>,
    _expiry: Timer,
}

#[derive(Default)]
struct Remembered(RefCell<Option<Recent>>);

enum Bytes {
    Ready(Source<'static>),
    InValue(Obj),
}

/// The bytes to be read, in a form that can be kept from one of Tk's calls to the next.
pub struct Origin {
    bytes: Bytes,
    identity: Identity,
    memo: Memo,
    /// String data decoded as base64, once that has been tried.
    decoded: Option<Arc<Vec<u8>>>,
}

impl Origin {
    pub fn open(interp: &Interp, input: Input<'_>) -> Result<Self> {
        let (mut bytes, identity) = match input {
            Input::Data(value) => (Bytes::InValue(value.clone()), Identity::Value(value.clone())),
            Input::File { channel, name } => {
                let regular =
                    |file: File| Some((file.metadata().ok().filter(Metadata::is_file)?, file));
                // Files in /proc have contents but no length.
                let file =
                    channel.system_file().and_then(regular).filter(|(facts, _)| facts.len() > 0);
                let (mut source, identity) = match file {
                    Some((facts, file)) => (
                        Source::file(file)
                            .map_err(|error| Task::reading("image", Some(name)).failed(error))?,
                        Stamp::of(name, &facts).map_or(Identity::Unknown, Identity::File),
                    ),
                    None => {
                        let contents = Arc::new(channel.read_to_end(interp, name)?);
                        (Source::owned(Arc::clone(&contents)), Identity::Contents(contents))
                    }
                };
                source.file_name = Some(name.into());
                (Bytes::Ready(source), identity)
            }
        };
        let remembered = interp.state::<Remembered>();
        let remembered = remembered.0.borrow();
        let recent = remembered.as_ref().filter(|recent| recent.identity.same(&identity));
        let (memo, decoded) =
            recent.map(|recent| (recent.memo.clone(), recent.decoded.clone())).unwrap_or_default();
        if let Bytes::Ready(source) = &mut bytes {
            source.memo = memo.clone();
        }
        Ok(Self { bytes, identity, memo, decoded })
    }

    pub fn file_name(&self) -> Option<&str> {
        match &self.bytes {
            Bytes::Ready(source) => source.file_name.as_deref(),
            Bytes::InValue(_) => None,
        }
    }

    /// `body` must not run a script.
    pub fn with<T>(&self, body: impl FnOnce(&Source<'_>) -> T) -> Result<T> {
        match &self.bytes {
            Bytes::Ready(source) => Ok(body(source)),
            Bytes::InValue(value) => value.with_data(|bytes| {
                let mut source = Source::borrowed(bytes);
                source.memo = self.memo.clone();
                body(&source)
            }),
        }
    }

    /// What `look` finds in the data as it is, or else as base64, which it is then taken to be.
    pub fn find<T>(&mut self, look: impl Fn(&Source<'_>) -> Option<T>) -> Result<Option<T>> {
        let found = self.with(&look)?;
        let (None, Bytes::InValue(value)) = (&found, &self.bytes) else { return Ok(found) };
        if self.decoded.is_none() {
            self.decoded = value.with_data(from_base64)??.map(Arc::new);
        }
        let Some(decoded) = &self.decoded else { return Ok(None) };
        let mut source = Source::owned(Arc::clone(decoded));
        source.memo = self.memo.clone();
        Ok(look(&source).inspect(|_| self.bytes = Bytes::Ready(source)))
    }

    /// Keeps what the codec has learnt for a while, as the next frame is likely to be wanted.
    pub fn remember(&self, interp: &Interp) {
        let remembered = interp.state::<Remembered>();
        let weak = Rc::downgrade(&remembered);
        let expiry = Timer::after(REMEMBER, move || {
            drop(weak.upgrade().and_then(|remembered| remembered.0.take()))
        });
        let (identity, memo, decoded) =
            (self.identity.clone(), self.memo.clone(), self.decoded.clone());
        remembered.0.replace(Some(Recent { identity, memo, decoded, _expiry: expiry }));
    }

    /// A source that another thread can use.
    pub fn into_source(self) -> Result<Source<'static>> {
        let mut source = match self.bytes {
            Bytes::Ready(source) => source,
            Bytes::InValue(value) => Source::owned(value.with_data(memory::copied)??),
        };
        source.memo = Memo::default();
        Ok(source)
    }
}

/// Decodes as Tk does: white space is skipped, and anything else that does not belong ends the data.
pub fn from_base64(text: &[u8]) -> Result<Option<Vec<u8>>> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_allow_trailing_bits(true)
            .with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/');
    let text = text.trim_ascii();
    if !text.get(..2).is_some_and(|start| start.iter().copied().all(is_digit)) {
        return Ok(None);
    }
    let mut bytes = memory::with_capacity(text.len() / 4 * 3 + 3)?;
    if LENIENT.decode_vec(text, &mut bytes).is_ok() {
        return Ok(Some(bytes));
    }
    let mut digits = memory::with_capacity(text.len())?;
    for line in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        // Most lines are clean, which a loop with no branch can tell many bytes at a time.
        if line.iter().fold(true, |clean, &byte| clean & is_digit(byte)) {
            digits.extend_from_slice(line);
            continue;
        }
        let mut rest = line.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).peekable();
        digits.extend(std::iter::from_fn(|| rest.next_if(|&byte| is_digit(byte))));
        if rest.peek().is_some() {
            break;
        }
    }
    digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
    bytes.clear();
    Ok(LENIENT.decode_vec(digits, &mut bytes).ok().map(|()| bytes))
}

/// Base64 with a newline after every `line_len` characters, a multiple of 4.
pub fn to_base64(bytes: &[u8], line_len: usize) -> Result<String> {
    let chunks = bytes.chunks(line_len / 4 * 3);
    let mut text = memory::zeroed(chunks.len() * (line_len + 1))?;
    let mut end = 0;
    for chunk in chunks {
        let len = base64::prelude::BASE64_STANDARD
            .encode_slice(chunk, &mut text[end..])
            .expect("there is room");
        text[end + len] = b'\n';
        end += len + usize::from(len == line_len);
    }
    text.truncate(end);
    Ok(String::from_utf8(text).expect("base64 is ASCII"))
}
