//! Run-length codes: streams of short packets that each expand on their own.

use super::{Input, Unpack};
use crate::codec::{Error, Result};

/// No packet is longer than this, before or after it is expanded.
pub const MAX_PACKET: usize = 576;

/// Room for any packet. Its fixed size lets a code copy whole blocks, with no bounds checks.
pub type Window = [u8; MAX_PACKET];

pub trait Code: Send {
    /// Expands one packet or more from the start of `from`, and says how many bytes it used (at
    /// least one) and made. It may scribble on the rest of `to`.
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize);

    /// The same for as many packets as is quickest. It may use all of `from`.
    #[inline(always)]
    fn packets(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        self.packet(from, to)
    }
}

/// Expands packets, which may straddle rows.
pub struct Packets<'a, C> {
    input: Input<'a>,
    code: C,
    /// The packet that did not fit, and the part of it that is still to be given.
    spill: Window,
    pending: std::ops::Range<usize>,
}

impl<'a, C: Code> Packets<'a, C> {
    pub fn new(input: Input<'a>, code: C) -> Self {
        Self { input, code, spill: [0; MAX_PACKET], pending: 0..0 }
    }

    /// Where the next packet starts.
    pub fn position(&self) -> u64 {
        self.input.position()
    }

    /// Expands straight into `into` while there is a whole window on both sides.
    fn expand_in_place(&mut self, into: &mut [u8]) -> Result<usize> {
        let bytes = self.input.peek(MAX_PACKET)?;
        let (mut used, mut made) = (0, 0);
        while let (Some(from), Some(to)) =
            (bytes[used..].first_chunk(), into[made..].first_chunk_mut())
        {
            let step = self.code.packets(from, to);
            used += step.0;
            made += step.1;
        }
        self.input.consume(used);
        Ok(made)
    }

    fn expand_one(&mut self) -> Result<()> {
        let bytes = self.input.peek(MAX_PACKET)?;
        let (used, made) = match bytes.first_chunk() {
            Some(from) => self.code.packet(from, &mut self.spill),
            None => {
                let mut padded = [0; MAX_PACKET];
                padded[..bytes.len()].copy_from_slice(bytes);
                self.code.packet(&padded, &mut self.spill)
            }
        };
        if used > bytes.len() {
            return Err(Error::truncated());
        }
        self.input.consume(used);
        self.pending = 0..made;
        Ok(())
    }
}

impl<C: Code> Unpack for Packets<'_, C> {
    fn fill(&mut self, mut into: &mut [u8]) -> Result<()> {
        while !into.is_empty() {
            let made = if self.pending.is_empty() {
                let made = self.expand_in_place(into)?;
                if made == 0 {
                    self.expand_one()?;
                }
                made
            } else {
                let len = self.pending.len().min(into.len());
                into[..len].copy_from_slice(&self.spill[self.pending.start..][..len]);
                self.pending.start += len;
                len
            };
            into = &mut into[made..];
        }
        Ok(())
    }
}

/// Copies `len` bytes, and up to 31 more: for short packets that is far quicker than `memcpy`.
#[inline(always)]
pub fn copy_roughly(from: &[u8], to: &mut [u8], len: usize) {
    to[..32].copy_from_slice(&from[..32]);
    if len > 32 {
        to[..len].copy_from_slice(&from[..len]);
    }
}

/// Sets `len` bytes, and up to 15 more.
#[inline(always)]
pub fn fill_roughly(value: u8, to: &mut [u8], len: usize) {
    to[..16].fill(value);
    if len > 16 {
        to[..len].fill(value);
    }
}

/// A stretch of items, as a run-length writer stores it.
pub enum Stretch<'a, T> {
    Run(T, usize),
    Literal(&'a [T]),
}

/// How many items at the start equal the first.
fn run_len<T: PartialEq>(items: &[T]) -> usize {
    items.iter().take_while(|item| **item == items[0]).count()
}

/// Splits `items` into runs of three or more and what lies between, none longer than `most`.
#[inline]
pub fn stretches<T: Copy + PartialEq>(
    mut items: &[T],
    most: usize,
    mut emit: impl FnMut(Stretch<'_, T>),
) {
    while !items.is_empty() {
        let triple = items.windows(3).position(|w| (w[0] == w[1]) & (w[1] == w[2]));
        let (literal, rest) = items.split_at(triple.unwrap_or(items.len()));
        literal.chunks(most).for_each(|literal| emit(Stretch::Literal(literal)));
        let (run, rest) = rest.split_at(run_len(rest));
        run.chunks(most).for_each(|run| emit(Stretch::Run(run[0], run.len())));
        items = rest;
    }
}
