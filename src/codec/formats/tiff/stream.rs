//! The rows of a chunk, as each kind of compression gives them.

use crate::codec::Result;
use crate::codec::common::Unpack;
use crate::pixels::memory;

/// It is only ever asked for whole rows.
pub type Stream<'a> = Box<dyn Unpack + 'a>;

/// The stream of the rows that `next` makes.
pub fn by_rows<'a>(
    row_len: usize,
    next: impl FnMut(&mut [u8]) -> Result<()> + Send + 'a,
) -> Stream<'a> {
    struct Rows<F>(usize, F);

    impl<F: FnMut(&mut [u8]) -> Result<()> + Send> Unpack for Rows<F> {
        fn fill(&mut self, into: &mut [u8]) -> Result<()> {
            into.chunks_exact_mut(self.0).try_for_each(&mut self.1)
        }

        fn skip(&mut self, count: u64) -> Result<()> {
            let mut waste = memory::zeroed(count.min(self.0 as u64) as usize)?;
            (0..count / self.0 as u64).try_for_each(|_| self.1(&mut waste))
        }
    }

    Box::new(Rows(row_len, next))
}
