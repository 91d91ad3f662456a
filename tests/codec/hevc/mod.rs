//! The HEVC decoder, bit for bit against FFmpeg's and libde265's.

mod stream;

use ferrotype::codec::formats::heic::hevc;
use ferrotype::codec::{Kind, Result};
use ferrotype::pixels::parallel::Threads;
use ferrotype::pixels::yuv::planar::{Chroma, Samples};

use self::stream::{IMPLICIT_RDPCM, Join, ROTATION, Tools};
use crate::common::{Random, ppm, scene, through};

/// The NAL units of a byte stream.
fn units(stream: &[u8]) -> Vec<&[u8]> {
    let starts: Vec<_> = (3..stream.len()).filter(|&at| stream[at - 3..at] == [0, 0, 1]).collect();
    let ends = starts.iter().skip(1).map(|start| start - 3).chain([stream.len()]);
    starts.iter().zip(ends).map(|(&start, end)| &stream[start..end]).collect()
}

/// The planes, as FFmpeg writes raw video.
fn decode(stream: &[u8], threads: usize) -> Result<Vec<u8>> {
    let picture = hevc::decode(&units(stream), (4096, 4096), Threads::new(threads))?;
    let (planes, mut raw) = (picture.planes(), Vec::new());
    let count = if planes.chroma == Chroma::None { 1 } else { 3 };
    for (index, plane) in planes.planes.iter().take(count).enumerate() {
        let (across, down) = if index == 0 { (0, 0) } else { planes.chroma.shifts() };
        let Samples::Words(samples) = plane.samples else { panic!("the samples are bytes") };
        for row in samples.chunks(plane.stride).take(planes.height >> down) {
            for sample in &row[..planes.width >> across] {
                raw.extend(&sample.to_le_bytes()[..usize::from(plane.depth.div_ceil(8))]);
            }
        }
    }
    Ok(raw)
}

/// FFmpeg's plain C, since its assembler assumes that nothing overflows.
fn reference(stream: &[u8]) -> Vec<u8> {
    through("ffmpeg -v fatal -cpuflags 0 -f hevc -i - -f rawvideo -", stream)
}

fn x265(size: (usize, usize), layout: &str, settings: &str) -> Vec<u8> {
    let command = format!(
        "ffmpeg -v error -f ppm_pipe -i - -pix_fmt {layout} -c:v libx265 \
         -x265-params log-level=none:{settings} -f hevc -"
    );
    through(&command, &ppm(&scene(size.0, size.1)))
}

fn check_x265(layout: &str, settings: &str) {
    // Neither side is a whole number of blocks.
    let stream = x265((202, 142), layout, settings);
    assert!(decode(&stream, 1).unwrap() == reference(&stream), "{layout} with {settings}");
}

#[test]
fn each_tool_of_x265() {
    for settings in [
        "qp=30:no-deblock=1:no-sao=1:wpp=0:signhide=0:strong-intra-smoothing=0",
        "crf=28",
        "qp=0",
        "qp=51",
        "ctu=16:slices=3",
        "ctu=32:min-cu-size=16",
        "tskip=1:qp=20",
        "lossless=1",
        "cu-lossless=1:qp=8:rd=6",
        "scaling-list=default",
        "tu-intra-depth=4:max-tu-size=16",
        "qg-size=8:aq-strength=3",
        "deblock=-3,4:cbqpoffs=5:crqpoffs=-7",
        "hrd=1:vbv-maxrate=900:vbv-bufsize=900:temporal-layers=1:sar=3\\:7:range=full",
    ] {
        check_x265("yuv420p", settings);
    }
}

#[test]
fn each_layout_of_x265() {
    for layout in ["gray", "yuv420p", "yuv422p", "yuv444p"] {
        for depth in ["", "10le", "12le"] {
            let settings = "crf=30:tskip=1:tu-intra-depth=3:scaling-list=default";
            check_x265(&format!("{layout}{depth}"), settings);
        }
    }
}

#[test]
fn threads_change_nothing() {
    let stream = x265((1000, 600), "yuv420p", "crf=34:rd=2");
    assert!(decode(&stream, 4).unwrap() == reference(&stream));
}

#[test]
fn a_stream_that_is_cut_short_is_refused() {
    let stream = x265((202, 142), "yuv420p", "qp=20:info=0");
    for len in (200..stream.len() - 1).step_by(97) {
        let kind = decode(&stream[..len], 1).unwrap_err().kind;
        assert!(matches!(kind, Kind::Truncated | Kind::Corrupt), "{len} bytes gave {kind:?}");
    }
}

/// Any bits are some picture, so random ones reach the tools that x265 never uses. They are drawn
/// until they happen to end where the picture does.
fn random_stream(tools: &Tools, random: &mut Random) -> Vec<u8> {
    let mut segments = Vec::new();
    for count in 1..=2 {
        let found = (0..100_000).any(|_| {
            segments.truncate(count - 1);
            segments.push((0..tools.data_len()).map(|_| random.below(256) as u8).collect());
            hevc::decode(&units(&tools.stream(&segments)), (64, 64), Threads::ONE).is_ok()
        });
        assert!(found, "no data is accepted with {tools:?}");
    }
    tools.stream(&segments)
}

/// `adjust` takes out of each random mixture of tools what the other decoder is no judge of.
fn check_random(rounds: usize, adjust: fn(&mut Tools), other: fn(&[u8]) -> Vec<u8>) {
    let mut random = Random(5);
    let joins = [Join::Slices, Join::Dependent, Join::Wavefronts, Join::Columns, Join::Rows];
    for round in 0..rounds {
        let mut tools = Tools { join: joins[round % 5], ..Tools::random(&mut random) };
        adjust(&mut tools);
        let stream = random_stream(&tools, &mut random);
        let ours = decode(&stream, 1).unwrap();
        assert!(other(&stream).starts_with(&ours), "round {round}: {tools:?}");
    }
}

#[test]
fn the_tools_that_x265_lacks() {
    // FFmpeg 5.1 differs from libde265 and from us in lossless blocks that are rotated, summed, or
    // in halved chroma. The next test has those.
    let adjust = |tools: &mut Tools| {
        let is_halved = matches!(tools.chroma, 1 | 2);
        tools.lossless &= !is_halved && tools.range & (ROTATION | IMPLICIT_RDPCM) == 0;
        tools.pcm_unfiltered &= !is_halved;
    };
    check_random(40, adjust, reference);
}

#[test]
fn lossless_blocks_agree_with_libde265() {
    // With these tools, and in chroma at a closed border, libde265 1.0.11 is the one that differs.
    let adjust = |tools: &mut Tools| {
        (tools.scaling_lists, tools.chroma_offsets, tools.pcm_unfiltered) = (false, false, false);
        (tools.lossless, tools.filter_across) = (true, true);
    };
    check_random(25, adjust, |stream| through("libde265-dec265 -q -0 -o /dev/stdout -", stream));
}
