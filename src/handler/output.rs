//! Writing a file so that a failure leaves the old one whole.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::host::{Error, Interp, OwnedChannel, Result, native_path};

pub fn save(interp: &Interp, name: &str, bytes: &[u8]) -> Result<()> {
    let Some(path) = native_path(name).filter(|path| !path.as_os_str().is_empty()) else {
        return save_virtual(interp, name, bytes);
    };
    let failed = |error: io::Error| write_error(interp, name, &error);
    let unopened =
        |error: io::Error| interp.system_error(&format!("couldn't open \"{name}\""), &error);
    // Opening for writing proves the right to write, and changes nothing.
    match OpenOptions::new().write(true).open(&path) {
        Ok(mut file) => {
            let old = file.metadata().map_err(failed)?;
            if !old.is_file() {
                // A pipe or a device has nothing to lose.
                return file.write_all(bytes).map_err(failed);
            }
            match Replacement::beside(&followed(path), Some(&old)) {
                Ok(replacement) => {
                    drop(file);
                    replacement.commit(bytes)
                }
                Err(_) => overwrite(&mut file, old.len(), bytes),
            }
            .map_err(failed)
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Replacement::beside(&followed(path), None)
                .map_err(unopened)?
                .commit(bytes)
                .map_err(failed)
        }
        Err(error) => Err(unopened(error)),
    }
}

fn write_error(interp: &Interp, name: &str, error: &io::Error) -> Error {
    interp.system_error(&format!("error writing \"{name}\""), error)
}

/// Where a chain of symbolic links ends, whether or not anything is there.
fn followed(mut path: PathBuf) -> PathBuf {
    const MOST_LINKS: usize = 40;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}

/// A new file that takes another's place once it is complete, or else is removed.
struct Replacement {
    file: Option<File>,
    temporary: PathBuf,
    target: PathBuf,
    has_old: bool,
}

impl Replacement {
    /// Fails if the folder takes no new file, or a new one could not pass for `old`.
    fn beside(target: &Path, old: Option<&Metadata>) -> io::Result<Self> {
        static SERIAL: AtomicU32 = AtomicU32::new(0);
        let (file, temporary) = loop {
            let name = format!(
                ".ferrotype-{}-{}",
                std::process::id(),
                SERIAL.fetch_add(1, Ordering::Relaxed)
            );
            let temporary = target.with_file_name(name);
            match File::create_new(&temporary) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                outcome => break (outcome?, temporary),
            }
        };
        let mut replacement =
            Self { file: None, temporary, target: target.into(), has_old: old.is_some() };
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Other names of the file must see the change. So must a descriptor that was
                // reached through /dev/stdout, or a file that is mounted over its name.
                let new = file.metadata()?;
                if old.nlink() != 1
                    || new.dev() != old.dev()
                    || fs::metadata(target)?.ino() != old.ino()
                {
                    return Err(io::ErrorKind::Unsupported.into());
                }
                if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
                    fchown(&file, Some(old.uid()), Some(old.gid()))?;
                }
            }
            file.set_permissions(old.permissions())?;
        }
        replacement.file = Some(file);
        Ok(replacement)
    }

    fn commit(mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(mut file) = self.file.take() {
            file.write_all(bytes)?;
            // A power cut must leave the old file or the new. With no old one, nobody need wait.
            if self.has_old {
                flush(&file)?;
            }
        }
        fs::rename(&self.temporary, &self.target).or_else(|_| {
            // Windows will not replace a file that is open, nor any system one that is mounted on.
            let mut file = OpenOptions::new().write(true).open(&self.target)?;
            let old_len = file.metadata()?.len();
            overwrite(&mut file, old_len, bytes)
        })
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        self.file = None;
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Rewrites a file where it is. Only growing can run out of room, so the tail goes first.
fn overwrite(file: &mut File, old_len: u64, bytes: &[u8]) -> io::Result<()> {
    let (head, tail) =
        bytes.split_at(usize::try_from(old_len).unwrap_or(usize::MAX).min(bytes.len()));
    file.seek(SeekFrom::Start(old_len))?;
    if let Err(error) = file.write_all(tail).and_then(|()| flush(file)) {
        file.set_len(old_len)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)?;
    flush(file)
}

/// Waits for the disk, on file systems that can say.
fn flush(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

/// A virtual file system may not be able to rename, so the old contents are put back instead.
fn save_virtual(interp: &Interp, name: &str, bytes: &[u8]) -> Result<()> {
    let write = |channel: OwnedChannel, bytes: &[u8]| {
        channel
            .write(bytes)
            .and_then(|()| channel.close())
            .map_err(|error| write_error(interp, name, &error))
    };
    let old = OwnedChannel::open(interp, name, c"r")
        .and_then(|channel| channel.read_to_end(interp, name));
    let outcome = write(OwnedChannel::open(interp, name, c"w")?, bytes);
    if outcome.is_err()
        && let Ok(old) = &old
        && let Ok(channel) = OwnedChannel::open(interp, name, c"w")
    {
        // The first failure is the one to report.
        let _ = write(channel, old);
    }
    outcome
}
