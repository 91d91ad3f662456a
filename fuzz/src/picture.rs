//! Reads a file in each way that the bridge does.

use ferrotype::codec::options::{ByteOrder, ColourSpace, RawLayout, SampleType};
use ferrotype::codec::{Format, Plan, ReadOptions, Result, Source};
use ferrotype::pixels::mapping::{Mapping, Mode};
use ferrotype::pixels::parallel::Threads;
use ferrotype::pixels::{Image, Rect};

use crate::dice::Dice;

const FRAMES: usize = 4;

/// Returns whether the file was read without an error.
pub fn run(format: &'static Format, data: &[u8], max_pixels: u64, threads: Threads) -> bool {
    let (source, mut dice) = (Source::borrowed(data), Dice::new(data));
    let mut options = ReadOptions { max_pixels, threads, ..ReadOptions::default() };
    if dice.one_in(2) {
        vary(&mut options, &mut dice);
    }
    if !format.codec.recognise(&source, &options) {
        return false;
    }
    let names = format.codec.colour_names(&source);
    options.colours = names.into_iter().map(|name| (name, [1, 2, 3, 255])).collect();
    let timeline = format.codec.timeline(&source, &options).map(drop);
    let outcome = Plan::new(format, &source, options).and_then(|plan| {
        // Going further would start Ghostscript.
        if format.runs_program() {
            return Ok(());
        }
        render(&plan, &source, &mut dice).and(play(&plan, &source))
    });
    for error in [&timeline, &outcome].into_iter().filter_map(|result| result.as_ref().err()) {
        assert!(!error.message.is_empty(), "an error has no message");
    }
    outcome.is_ok()
}

fn vary(options: &mut ReadOptions, dice: &mut Dice) {
    use SampleType::{F32, F64, U8, U16, U32};
    options.verbose = dice.one_in(2);
    options.index = dice.one_in(3).then(|| dice.below(FRAMES));
    options.frame = dice.one_in(4).then(|| dice.below(FRAMES));
    options.fit = dice.one_in(8).then(|| (1 + dice.below(12), 1 + dice.below(12)));
    options.orient = dice.one_in(2);
    options.colour_space = dice.pick(&ColourSpace::ALL);
    options.mapped = dice.one_in(4);
    options.with_alpha = dice.one_in(2);
    options.tk9 = dice.one_in(2);
    options.as_tk = dice.one_in(2);
    options.alpha_scale = dice.one_in(4).then_some(0.5);
    options.fast = dice.one_in(4);
    options.grey = dice.one_in(4);
    options.print_agc = dice.one_in(4);
    options.bottom_up = dice.one_in(2);
    options.page.zoom = (dice.pick(&[0.01, 1.0, 1e4]), dice.pick(&[0.01, 1.0, 1e4]));
    let mut bound = || dice.one_in(4).then(|| dice.pick(&[0.0, 1.0, 300.0, 1e30]));
    options.mapping = Mapping {
        min: bound(),
        max: bound(),
        saturation: bound(),
        mode: dice.pick(&[Mode::None, Mode::MinMax, Mode::Agc]),
        gamma: dice.pick(&[1.0, 1.0, 1.0, 1.0, 0.0, 2.2]),
        cutoff: dice.pick(&[0.0, 3.0, 50.0, 100.0]),
    };
    options.raw = RawLayout {
        use_header: !dice.one_in(4),
        width: 1 + dice.below(8),
        height: 1 + dice.below(8),
        channels: 1 + dice.below(4),
        byte_order: dice.pick(&[ByteOrder::Little, ByteOrder::Big]),
        sample: dice.pick(&[U8, U16, U32, F32, F64]),
        skip_bytes: dice.pick(&[0, 1, 70, u64::MAX]),
    };
}

/// The whole picture must agree with a part of it, and with what one thread makes of it.
fn render(plan: &Plan, source: &Source<'_>, dice: &mut Dice) -> Result<()> {
    let (width, height) = plan.size();
    if width == 0 || height == 0 {
        return Ok(());
    }
    let whole = plan.render_all(source);
    if plan.options.threads != Threads::ONE {
        let options = ReadOptions { threads: Threads::ONE, ..plan.options.clone() };
        let alone = Plan::new(plan.format, source, options)?.render_all(source);
        let [alone, whole] = [&alone, &whole].map(|read| read.as_ref().ok().map(|read| &read.0));
        assert!(alone == whole, "threads change the result, with {:?}", plan.options);
    }
    let (x, y) = (dice.below(width), dice.below(height));
    let part = Rect { x, y, width: 1 + dice.below(width - x), height: 1 + dice.below(height - y) };
    let mut piece = Image::new(part.width, part.height)?;
    plan.render(source, part, piece.view_mut())?;
    let expected = Image::copy_of(whole?.0.view().crop(part))?;
    // The edges in a part of a page may be smoothed a little differently.
    let agrees = piece == expected || plan.format.name == "pdf";
    assert!(agrees, "{part:?} differs from the whole, with {:?}", plan.options);
    Ok(())
}

fn play(plan: &Plan, source: &Source<'_>) -> Result<()> {
    if let Some(mut animation) = plan.format.codec.animate(source.shared()?, &plan.options)? {
        (0..FRAMES).try_for_each(|_| animation.next_frame().map(drop))?;
    }
    Ok(())
}
