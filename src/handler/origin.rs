//! From a script's `-file` or `-data` to a codec's [`Source`].

use std::cell::RefCell;
use std::fs::{File, Metadata};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::base64::{from_base64, from_data_uri, is_data_uri};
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
    /// For a file with no stamp. Comparing it is still much quicker than decoding it again.
    fn by_contents(source: &Source<'_>) -> Self {
        const LARGEST: u64 = 64 << 20;
        let contents = (source.len() <= LARGEST).then(|| source.shared().ok()).flatten();
        contents.map_or(Self::Unknown, Self::Contents)
    }

    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(a), Self::File(b)) => a == b,
            (Self::Contents(a), Self::Contents(b)) => a == b,
            (Self::Value(a), Self::Value(b)) => a.is(b),
            _ => false,
        }
    }
}

/// A file's device, inode, length and time of change.
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(windows, allow(dead_code))]
struct Stamp(u64, u64, u64, SystemTime);

impl Stamp {
    /// `None` if the file is so fresh that a further change could leave its time the same.
    #[cfg(unix)]
    fn of(facts: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        // Unlike the time of modification, a program cannot set this one back.
        let since = Duration::new(facts.ctime().try_into().ok()?, facts.ctime_nsec() as u32);
        let changed = SystemTime::UNIX_EPOCH.checked_add(since)?;
        let tick = Duration::from_millis(if facts.ctime_nsec() == 0 { 2500 } else { 25 });
        (changed.elapsed().ok()? > tick)
            .then(|| Self(facts.dev(), facts.ino(), facts.len(), changed))
    }

    /// Windows gives no time that a program cannot set.
    #[cfg(windows)]
    fn of(_: &Metadata) -> Option<Self> {
        None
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

impl Bytes {
    fn of(value: &Obj) -> Result<Self> {
        let unpack = |text: &[u8]| if is_data_uri(text) { from_data_uri(text) } else { Ok(None) };
        // An address is text, so its characters count as UTF-8 and not as bytes.
        let unpacked = match value.is_byte_array() {
            true => value.with_bytes(unpack)??,
            false if is_data_uri(value.string_bytes()) => {
                value.with_str(|text| unpack(text.as_bytes()))?
            }
            false => None,
        };
        Ok(unpacked.map_or_else(
            || Self::InValue(value.clone()),
            |bytes| Self::Ready(Source::owned(bytes)),
        ))
    }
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
        let (mut bytes, mut identity) = match input {
            Input::Data(value) => (Bytes::of(value)?, Identity::Value(value.clone())),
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
                        Stamp::of(&facts).map_or(Identity::Unknown, Identity::File),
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
        if let (
            Identity::Unknown,
            Bytes::Ready(source),
            Some(Recent { identity: Identity::Contents(known), .. }),
        ) = (&identity, &bytes, &*remembered)
            && known.len() as u64 == source.len()
        {
            identity = Identity::by_contents(source);
        }
        let recent = remembered.as_ref().filter(|recent| recent.identity.same(&identity));
        let (memo, decoded) =
            recent.map(|recent| (recent.memo.clone(), recent.decoded.clone())).unwrap_or_default();
        if let Bytes::Ready(source) = &mut bytes {
            source.memo = memo.clone();
        }
        Ok(Self { bytes, identity, memo, decoded })
    }

    /// Whether opening the file again would not give the same bytes.
    pub fn is_pipe(input: Input<'_>) -> bool {
        let Input::File { channel, .. } = input else { return false };
        channel
            .system_file()
            .and_then(|file| file.metadata().ok())
            .is_some_and(|facts| !facts.is_file())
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
        let identity = match (&self.identity, &self.bytes) {
            (Identity::Unknown, Bytes::Ready(source)) => Identity::by_contents(source),
            (identity, _) => identity.clone(),
        };
        let (memo, decoded) = (self.memo.clone(), self.decoded.clone());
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
