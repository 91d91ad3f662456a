//! Cameras on Linux, through Video4Linux 2.

mod abi;
mod controls;
mod formats;
mod node;
mod stream;

use std::sync::Arc;
use std::{fs, io};

use self::node::Node;
use super::{Control, Device, Format, Listing, StartError, Stream};

pub fn list() -> Vec<Listing> {
    let number =
        |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix("video")?.parse().ok();
    let mut numbers: Vec<u32> =
        fs::read_dir("/dev").into_iter().flatten().flatten().filter_map(number).collect();
    numbers.sort_unstable();
    let listing = |name: String| {
        let node = Node::open(&name).ok().filter(|node| !node.needs_pipeline)?;
        Some(Listing { label: node.card, name })
    };
    numbers.iter().filter_map(|number| listing(format!("/dev/video{number}"))).collect()
}

pub fn open(path: &str) -> io::Result<Box<dyn Device>> {
    let node = Node::open(path)?;
    Ok(Box::new(Camera { formats: formats::list(&node), node: Arc::new(node) }))
}

struct Camera {
    node: Arc<Node>,
    formats: Vec<Format>,
}

impl Device for Camera {
    fn formats(&self) -> &[Format] {
        &self.formats
    }

    fn start(&self, format: usize) -> Result<Box<dyn Stream>, StartError> {
        let layout =
            formats::select(&self.node, self.formats[format]).map_err(StartError::Format)?;
        let stream = stream::Streaming::start(Arc::clone(&self.node), layout);
        Ok(Box::new(stream.map_err(StartError::Streaming)?))
    }

    fn controls(&self) -> Vec<Control> {
        controls::list(&self.node)
    }

    fn set_control(&self, id: u32, value: i64) -> io::Result<()> {
        controls::set(&self.node, id, value)
    }
}
