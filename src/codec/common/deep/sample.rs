//! The loops over samples, for each type of sample.

use crate::codec::common::layout::vectorised;
use crate::codec::options::ByteOrder;
use crate::pixels::mapping::Bounds;

pub trait Sample: Copy + PartialOrd + Into<f64> {
    /// The size of a whole number; `None` for a real one.
    const BITS: Option<u32>;
    /// What means full intensity, when nothing else says.
    const FULL: f64;
    const LEAST: Self;
    const GREATEST: Self;

    /// `bytes` is exactly one sample.
    fn load(bytes: &[u8], order: ByteOrder) -> Self;
}

macro_rules! sample {
    ($type:ty, $bits:expr, $full:expr) => {
        impl Sample for $type {
            const BITS: Option<u32> = $bits;
            const FULL: f64 = $full as f64;
            const LEAST: Self = Self::MIN;
            const GREATEST: Self = Self::MAX;

            #[inline(always)]
            fn load(bytes: &[u8], order: ByteOrder) -> Self {
                let bytes = bytes.try_into().unwrap_or_default();
                match order {
                    ByteOrder::Little => Self::from_le_bytes(bytes),
                    ByteOrder::Big => Self::from_be_bytes(bytes),
                }
            }
        }
    };
}

sample!(u8, Some(8), u8::MAX);
sample!(u16, Some(16), u16::MAX);
sample!(u32, Some(32), u32::MAX);
sample!(f32, None, 1);
sample!(f64, None, 1);

/// A whole number both of vectors and of pixels of one to four channels.
const LANES: usize = 96;

/// The range of every [`LANES`]th sample, leaving out those that are not finite.
pub fn lane_ranges<T: Sample>(bytes: &[u8], order: ByteOrder) -> [Bounds; LANES] {
    #[inline(always)]
    fn search<T: Sample>(bytes: &[u8], order: ByteOrder) -> [Bounds; LANES] {
        let (mut lows, mut highs) = ([T::GREATEST; LANES], [T::LEAST; LANES]);
        let blocks = bytes.chunks_exact(LANES * size_of::<T>());
        let rest = blocks.remainder();
        for block in blocks {
            widen(block, order, &mut lows, &mut highs);
        }
        widen(rest, order, &mut lows, &mut highs);
        std::array::from_fn(|lane| Bounds { low: lows[lane].into(), high: highs[lane].into() })
    }

    #[inline(always)]
    fn widen<T: Sample>(block: &[u8], order: ByteOrder, lows: &mut [T], highs: &mut [T]) {
        for ((bytes, low), high) in block.chunks_exact(size_of::<T>()).zip(lows).zip(highs) {
            let sample = T::load(bytes, order);
            *low = if (sample < *low) & (sample >= T::LEAST) { sample } else { *low };
            *high = if (sample > *high) & (sample <= T::GREATEST) { sample } else { *high };
        }
    }

    vectorised(
        #[inline(always)]
        || match order {
            ByteOrder::Little => search::<T>(bytes, ByteOrder::Little),
            ByteOrder::Big => search::<T>(bytes, ByteOrder::Big),
        },
    )
}

/// Maps pixels of `N` channels.
pub fn map<T: Sample, const N: usize>(
    from: &[u8],
    order: ByteOrder,
    to: &mut [u8],
    level: impl Fn(usize, T) -> u8,
) {
    let len = size_of::<T>();
    for (to, pixel) in to.as_chunks_mut::<N>().0.iter_mut().zip(from.chunks_exact(N * len)) {
        for (channel, to) in to.iter_mut().enumerate() {
            *to = level(channel, T::load(&pixel[channel * len..][..len], order));
        }
    }
}
