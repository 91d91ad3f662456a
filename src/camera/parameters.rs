//! A device's controls as keys and values of text.

use std::io;

use super::{Control, ControlKind, Device};

/// A value for a control, in each form that it can be read as.
pub struct Setting {
    pub text: String,
    pub integer: Option<i64>,
    pub boolean: Option<bool>,
}

impl Control {
    fn text(&self) -> String {
        match (&self.kind, self.value) {
            (ControlKind::Button, _) | (_, None) => String::new(),
            (ControlKind::Menu(items), Some(value)) => items
                .iter()
                .find(|(item, _)| *item == value)
                .map_or_else(|| value.to_string(), |(_, text)| text.clone()),
            (_, Some(value)) => value.to_string(),
        }
    }

    fn parse(&self, setting: &Setting) -> Option<i64> {
        match &self.kind {
            ControlKind::Integer { .. } => setting.integer,
            ControlKind::Boolean => setting.boolean.map(i64::from),
            ControlKind::Menu(items) => {
                items.iter().find(|(_, item)| *item == setting.text).map(|&(value, _)| value)
            }
            // It reads as empty, and handing that back must not press it.
            ControlKind::Button => (!setting.text.is_empty()).then_some(1),
        }
    }
}

/// Every control's value, each followed by the facts about its range.
pub fn parameters(device: &dyn Device) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for control in device.controls() {
        let mut add = |suffix: &str, text| pairs.push((format!("{}{suffix}", control.key), text));
        add("", control.text());
        match &control.kind {
            ControlKind::Integer { minimum, maximum, step, default } => {
                add("-minimum", minimum.to_string());
                add("-maximum", maximum.to_string());
                add("-step", step.to_string());
                add("-default", default.to_string());
            }
            ControlKind::Menu(items) => {
                let texts: Vec<&str> = items.iter().map(|(_, text)| text.as_str()).collect();
                add("-values", texts.join(","));
            }
            ControlKind::Boolean | ControlKind::Button => {}
        }
    }
    pairs
}

/// Sets the control with this key.
///
/// Skips a key that cannot be set and a value that does not suit it, so that the parameters of one
/// camera can be handed to another.
pub fn set_parameter(device: &dyn Device, key: &str, setting: &Setting) -> io::Result<()> {
    // Asked anew each time: setting one control can make another active.
    let controls = device.controls();
    let found = controls.iter().find(|control| control.settable && control.key == key);
    match found.and_then(|control| Some((control.id, control.parse(setting)?))) {
        Some((id, value)) => device.set_control(id, value),
        None => Ok(()),
    }
}
