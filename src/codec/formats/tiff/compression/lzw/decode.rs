//! Every entry of the table is a string that was put out earlier, and one more byte. So the
//! decoder keeps its output since the last clear code, and an entry is just a place in that: a
//! code costs one block copy, where a chain of prefixes would cost a load for each byte.

use super::{CLEAR, CODES, END};
use crate::codec::common::{Input, Unpack};
use crate::codec::formats::tiff::stream::Stream;
use crate::codec::{Error, Result};
use crate::pixels::memory;

/// Strings are copied in blocks of this size.
const BLOCK: usize = 16;

/// The history starts with the 256 single bytes, so that they need no case of their own.
const START: usize = 256 + BLOCK;

/// A place in the history and a length there.
type Entry = (u32, u32);

struct Lzw<'a, const OLD: bool>(Input<'a>, State<OLD>);

struct State<const OLD: bool> {
    /// How many bits of the input's next byte are used.
    bit: usize,
    /// Entries from `next` on are stale, except that `next` is the last string and a byte to come.
    table: Box<[Entry; CODES + 1]>,
    next: usize,
    width: usize,
    history: Vec<u8>,
    /// The part of the history that is still to be handed out.
    given: usize,
    made: usize,
    /// Where the history ended when the table became full. Nothing after that is referred to.
    frozen: usize,
    stop: Option<Stop>,
}

#[derive(Clone, Copy)]
enum Stop {
    Clear,
    End,
    BadCode,
}

pub fn open(mut input: Input<'_>) -> Result<Stream<'_>> {
    // A stream starts with a clear code, which shows the order of the bits.
    Ok(match *input.peek(2)? {
        [0, second, ..] if second & 1 == 1 => Box::new(Lzw::<true>(input, State::new())),
        _ => Box::new(Lzw::<false>(input, State::new())),
    })
}

impl<const OLD: bool> State<OLD> {
    fn new() -> Self {
        let mut table = Box::new([(0, 0); CODES + 1]);
        (0..).zip(&mut table[..CLEAR]).for_each(|(byte, entry)| *entry = (byte, 1));
        let mut history = vec![0; 16 << 10];
        (0..=255).zip(&mut history).for_each(|(byte, to)| *to = byte);
        let (given, made, frozen) = (START, START, START);
        Self { bit: 0, table, next: END, width: 9, history, given, made, frozen, stop: None }
    }

    /// Decodes some more, after all that was made has been handed out.
    fn advance(&mut self, input: &mut Input<'_>) -> Result<()> {
        match self.stop.take() {
            Some(Stop::Clear) => (self.next, self.width, self.made) = (END, 9, START),
            Some(Stop::End) => return Err(Error::truncated()),
            Some(Stop::BadCode) => {
                return Err(Error::corrupt("the LZW data has an undefined code"));
            }
            None if self.next == CODES => self.made = self.frozen,
            None => {}
        }
        self.given = self.made;
        if self.history.len() < self.made + 2 * CODES {
            let more = self.history.len();
            memory::reserve(&mut self.history, more)?;
            self.history.resize(2 * more, 0);
        }
        // Codes are fetched as whole words, so the last few bytes are padded.
        let bytes = input.peek(8)?;
        let bit = if bytes.len() >= 8 {
            self.decode(bytes, (bytes.len() - 2) * 8)
        } else if self.bit + self.width <= bytes.len() * 8 {
            let padded: [u8; 12] = std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
            self.decode(&padded, bytes.len() * 8)
        } else {
            return Err(Error::truncated());
        };
        input.consume(bit / 8);
        self.bit = bit % 8;
        Ok(())
    }

    /// Decodes the codes that end by bit `limit`, while there is room. Says where it stopped.
    fn decode(&mut self, bytes: &[u8], limit: usize) -> usize {
        let Self { mut bit, mut next, mut width, mut made, .. } = *self;
        let (table, history) = (&mut *self.table, &mut self.history[..]);
        // No string is longer than there are codes.
        let room = history.len() - CODES - BLOCK;
        while bit + width <= limit && made <= room {
            let Some(&word) = bytes[bit / 8..].first_chunk() else { break };
            let code = if OLD {
                (u32::from_le_bytes(word) >> (bit % 8)) as usize & ((1 << width) - 1)
            } else {
                (u32::from_be_bytes(word) << (bit % 8) >> (32 - width)) as usize
            } % CODES;
            bit += width;
            if code > next || code | 1 == END {
                self.stop = Some(match code {
                    CLEAR => Stop::Clear,
                    END => Stop::End,
                    _ => Stop::BadCode,
                });
                break;
            }
            let (from, len) = (table[code].0 as usize, table[code].1 as usize);
            history.copy_within(from..from + BLOCK, made);
            if len > BLOCK {
                history.copy_within(from..from + len, made);
            }
            if code == next {
                // The entry's last byte is the first that it puts out itself.
                history[made + len - 1] = history[from];
            }
            if next < CODES {
                next += 1;
                table[next] = (made as u32, len as u32 + 1);
                // TIFF 6 widens its codes one code sooner than is needed.
                width += usize::from(next + usize::from(!OLD) == 1 << width && width < 12);
                self.frozen = made + len;
            }
            made += len;
        }
        (self.next, self.width, self.made) = (next, width, made);
        bit
    }
}

impl<const OLD: bool> Unpack for Lzw<'_, OLD> {
    fn fill(&mut self, mut into: &mut [u8]) -> Result<()> {
        let Self(input, state) = self;
        while !into.is_empty() {
            if state.given == state.made {
                state.advance(input)?;
            }
            let len = into.len().min(state.made - state.given);
            into[..len].copy_from_slice(&state.history[state.given..][..len]);
            state.given += len;
            into = &mut into[len..];
        }
        Ok(())
    }
}
