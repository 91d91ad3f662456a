//! A device's controls.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ControlKind {
    Integer {
        minimum: i64,
        maximum: i64,
        step: i64,
        default: i64,
    },
    Boolean,
    /// Each item's value and text.
    Menu(Vec<(i64, String)>),
    Button,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    /// What `Device::set_control` takes.
    pub id: u32,
    pub key: String,
    pub kind: ControlKind,
    /// `None` if it cannot be read.
    pub value: Option<i64>,
    /// False if it is read-only, or overruled by an automatic mode.
    pub settable: bool,
}
