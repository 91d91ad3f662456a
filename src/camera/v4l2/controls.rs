//! A device's controls, under the names that they have on Windows.

use std::io;

use super::abi::*;
use super::node::{Node, text};
use crate::camera::{Control, ControlKind};

/// Ends an enumeration that a faulty driver would not.
const MAX_ENTRIES: usize = 1024;

/// The controls whose labels do not give the name that Windows has for them.
const KEYS: [(u32, &str); 13] = [
    (V4L2_CID_AUTOBRIGHTNESS, "brightness-auto"),
    (V4L2_CID_HUE_AUTO, "hue-auto"),
    (V4L2_CID_AUTOGAIN, "gain-auto"),
    (V4L2_CID_WHITE_BALANCE_TEMPERATURE, "white-balance"),
    (V4L2_CID_AUTO_WHITE_BALANCE, "white-balance-auto"),
    (V4L2_CID_EXPOSURE_ABSOLUTE, "exposure"),
    (V4L2_CID_EXPOSURE_AUTO, "exposure-auto"),
    (V4L2_CID_FOCUS_ABSOLUTE, "focus"),
    (V4L2_CID_FOCUS_AUTO, "focus-auto"),
    (V4L2_CID_PAN_ABSOLUTE, "pan"),
    (V4L2_CID_TILT_ABSOLUTE, "tilt"),
    (V4L2_CID_ZOOM_ABSOLUTE, "zoom"),
    (V4L2_CID_IRIS_ABSOLUTE, "iris"),
];

fn key(query: &v4l2_queryctrl) -> String {
    if let Some((_, key)) = KEYS.iter().find(|(id, _)| *id == query.id) {
        return (*key).into();
    }
    let label = text(&query.name).to_lowercase();
    let words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}

fn menu_item(node: &Node, id: u32, index: u32) -> io::Result<v4l2_querymenu> {
    node.call(VIDIOC_QUERYMENU, v4l2_querymenu { id, index, ..Default::default() })
}

/// A menu can have gaps, for which the driver gives an error.
fn menu(node: &Node, query: &v4l2_queryctrl) -> ControlKind {
    let item = |index: i32| {
        let name = menu_item(node, query.id, index.try_into().ok()?).ok()?.name;
        let label = match query.kind {
            V4L2_CTRL_TYPE_MENU => text(&name),
            _ => i64::from_ne_bytes(*name.first_chunk()?).to_string(),
        };
        Some((index.into(), label))
    };
    ControlKind::Menu((query.minimum..=query.maximum).take(MAX_ENTRIES).filter_map(item).collect())
}

fn describe(node: &Node, query: &v4l2_queryctrl) -> Option<Control> {
    let id = query.id;
    let kind = match query.kind {
        _ if query.flags & V4L2_CTRL_FLAG_DISABLED != 0 => return None,
        _ if id == V4L2_CID_EXPOSURE_AUTO => ControlKind::Boolean,
        V4L2_CTRL_TYPE_INTEGER => ControlKind::Integer {
            minimum: query.minimum.into(),
            maximum: query.maximum.into(),
            step: query.step.into(),
            default: query.default_value.into(),
        },
        V4L2_CTRL_TYPE_BOOLEAN => ControlKind::Boolean,
        V4L2_CTRL_TYPE_MENU | V4L2_CTRL_TYPE_INTEGER_MENU => menu(node, query),
        V4L2_CTRL_TYPE_BUTTON => ControlKind::Button,
        _ => return None,
    };
    let value = node.call(VIDIOC_G_CTRL, v4l2_control { id, value: 0 }).ok().map(|read| match id {
        V4L2_CID_EXPOSURE_AUTO => exposure_modes(true).contains(&read.value.cast_unsigned()).into(),
        _ => read.value.into(),
    });
    let settable = query.flags & (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_INACTIVE) == 0;
    Some(Control { id, key: key(query), kind, value, settable })
}

/// Exposure has a menu of four modes where Windows has a switch. A camera has some of them.
fn exposure_modes(automatic: bool) -> [u32; 2] {
    match automatic {
        true => [V4L2_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY],
        false => [V4L2_EXPOSURE_MANUAL, V4L2_EXPOSURE_SHUTTER_PRIORITY],
    }
}

pub fn list(node: &Node) -> Vec<Control> {
    let after = |id: u32| {
        let query = v4l2_queryctrl { id: id | V4L2_CTRL_FLAG_NEXT_CTRL, ..Default::default() };
        node.call(VIDIOC_QUERYCTRL, query).ok()
    };
    let queries = std::iter::successors(after(0), |query| after(query.id)).take(MAX_ENTRIES);
    let mut controls: Vec<Control> = Vec::new();
    for mut control in queries.filter_map(|query| describe(node, &query)) {
        // Keys must differ, or the second control could never be set.
        while controls.iter().any(|earlier| earlier.key == control.key) {
            control.key += "-2";
        }
        controls.push(control);
    }
    controls
}

pub fn set(node: &Node, id: u32, value: i64) -> io::Result<()> {
    let value = if id == V4L2_CID_EXPOSURE_AUTO {
        let [first, second] = exposure_modes(value != 0);
        (if menu_item(node, id, first).is_ok() { first } else { second }).cast_signed()
    } else {
        // The kernel itself brings an integer into the control's range.
        value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
    };
    node.call(VIDIOC_S_CTRL, v4l2_control { id, value }).map(drop)
}
