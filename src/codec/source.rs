//! The bytes of an image, in memory or still in their file.

use std::any::Any;
use std::fs::File;
use std::io;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Error, Result};
use crate::pixels::memory;

/// How much of the start is always at hand, for recognising a format.
pub const HEAD_LEN: usize = 4096;

/// What string data is called where a file would be named.
pub const INLINE_NAME: &str = "InlineData";

/// What codecs have worked out about some bytes, kept while those bytes stay the same.
///
/// Stepping through an animation uses it to go on from the last frame and not from the start.
#[derive(Clone, Default)]
pub struct Memo(Arc<Mutex<Vec<Box<dyn Any + Send>>>>);

impl Memo {
    /// Removes the note of this type, if there is one.
    pub fn take<T: Any>(&self) -> Option<T> {
        let mut notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let at = notes.iter().position(|note| note.is::<T>())?;
        notes.swap_remove(at).downcast().ok().map(|note| *note)
    }

    pub fn put<T: Any + Send>(&self, note: T) {
        self.take::<T>();
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(note));
    }
}

enum Store<'a> {
    Borrowed(&'a [u8]),
    Shared(Arc<Vec<u8>>),
    /// Read on demand, not mapped: a mapped file that shrinks kills the process.
    File {
        file: File,
        len: u64,
        head: Vec<u8>,
        whole: OnceLock<Arc<Vec<u8>>>,
    },
}

/// Random access to an encoded image, from any number of threads.
///
/// Reading past the end is [`Error::truncated`], found before anything is allocated.
pub struct Source<'a> {
    store: Store<'a>,
    /// The file's name as the caller gave it; `None` for string data.
    pub file_name: Option<String>,
    pub memo: Memo,
}

impl<'a> Source<'a> {
    fn new(store: Store<'a>) -> Self {
        Self { store, file_name: None, memo: Memo::default() }
    }

    pub fn borrowed(bytes: &'a [u8]) -> Self {
        Self::new(Store::Borrowed(bytes))
    }

    pub fn owned(bytes: impl Into<Arc<Vec<u8>>>) -> Self {
        Self::new(Store::Shared(bytes.into()))
    }

    /// `file` must be a regular file.
    pub fn file(file: File) -> Result<Self> {
        let len = file.metadata()?.len();
        let mut head = vec![0; len.min(HEAD_LEN as u64) as usize];
        read_exact_at(&file, 0, &mut head)?;
        Ok(Self::new(Store::File { file, len, head, whole: OnceLock::new() }))
    }

    pub fn name(&self) -> &str {
        self.file_name.as_deref().unwrap_or(INLINE_NAME)
    }

    /// The bytes that are in memory: all of them, or at least the head.
    fn resident(&self) -> &[u8] {
        match &self.store {
            Store::Borrowed(bytes) => bytes,
            Store::Shared(bytes) => bytes,
            Store::File { head, whole, .. } => whole.get().map_or(head, |whole| whole),
        }
    }

    pub fn len(&self) -> u64 {
        match &self.store {
            Store::File { len, .. } => *len,
            _ => self.resident().len() as u64,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first [`HEAD_LEN`] bytes, or all if there are fewer.
    pub fn head(&self) -> &[u8] {
        let resident = self.resident();
        &resident[..resident.len().min(HEAD_LEN)]
    }

    /// Fails unless there are `len` bytes at `offset`.
    pub fn require(&self, offset: u64, len: u64) -> Result<()> {
        match offset.checked_add(len) {
            Some(end) if end <= self.len() => Ok(()),
            _ => Err(Error::truncated()),
        }
    }

    fn resident_at(&self, offset: u64, len: usize) -> Option<&[u8]> {
        self.resident().get(usize::try_from(offset).ok()?..)?.get(..len)
    }

    pub fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.require(offset, into.len() as u64)?;
        match (self.resident_at(offset, into.len()), &self.store) {
            (Some(bytes), _) => into.copy_from_slice(bytes),
            (None, Store::File { file, .. }) => read_exact_at(file, offset, into)?,
            (None, _) => return Err(Error::truncated()),
        }
        Ok(())
    }

    pub fn array<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// `len` bytes at `offset`: borrowed if they are in memory, else read into `scratch`.
    ///
    /// Reusing one small `scratch` is much faster than [`all`](Self::all), whose fresh pages the
    /// system must first clear.
    pub fn window<'s>(
        &'s self,
        offset: u64,
        len: usize,
        scratch: &'s mut Vec<u8>,
    ) -> Result<&'s [u8]> {
        self.require(offset, len as u64)?;
        if let Some(bytes) = self.resident_at(offset, len) {
            return Ok(bytes);
        }
        if scratch.len() < len {
            *scratch = memory::zeroed(len)?;
        }
        self.read_at(offset, &mut scratch[..len])?;
        Ok(&scratch[..len])
    }

    /// Every byte. A file is read once.
    pub fn all(&self) -> Result<&[u8]> {
        if let Store::File { len, whole, .. } = &self.store
            && (self.resident().len() as u64) < *len
        {
            let mut bytes = memory::zeroed(usize::try_from(*len).unwrap_or(usize::MAX))?;
            self.read_at(0, &mut bytes)?;
            whole.get_or_init(|| Arc::new(bytes));
        }
        Ok(self.resident())
    }

    /// Every byte, for something that outlives this source.
    pub fn shared(&self) -> Result<Arc<Vec<u8>>> {
        let bytes = self.all()?;
        let shared = match &self.store {
            Store::Borrowed(_) => None,
            Store::Shared(shared) => Some(shared),
            Store::File { whole, .. } => whole.get(),
        };
        match shared {
            Some(shared) => Ok(Arc::clone(shared)),
            None => Ok(Arc::new(memory::copied(bytes)?)),
        }
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, offset: u64, into: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, into, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, mut offset: u64, mut into: &mut [u8]) -> io::Result<()> {
    while !into.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, into, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        offset += count as u64;
        into = &mut into[count..];
    }
    Ok(())
}
