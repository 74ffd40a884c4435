//! The instances in an `.rbxm` or `.rbxmx` file.

use std::path::Path;

use rbx_dom_weak::types::Ref;
use rbx_dom_weak::{Instance, WeakDom};
use serde_json::{Value, json};

/// Keeps a model that is nested without end from using up the stack.
pub const MAX_DEPTH: usize = 200;

/// `None` if Rojo could not use it, as it has not one root.
pub fn open(file: &Path) -> Option<(WeakDom, Ref)> {
    let bytes = || std::fs::read(file).ok();
    let dom = match file.extension()?.to_str()? {
        "rbxm" => rbx_binary::from_reader(&bytes()?[..]).ok()?,
        "rbxmx" => rbx_xml::from_reader_default(&bytes()?[..]).ok()?,
        _ => return None,
    };
    let &[root] = dom.root().children() else { return None };
    Some((dom, root))
}

/// The class of the model's root, and its children as nodes of a sourcemap.
pub(super) fn read(file: &Path) -> Option<(String, Vec<Value>)> {
    let (dom, root) = open(file)?;
    let root = dom.get_by_ref(root)?;
    Some((root.class.to_string(), children(&dom, root, MAX_DEPTH)))
}

fn children(dom: &WeakDom, parent: &Instance, depth: usize) -> Vec<Value> {
    let node = |child: &Instance| {
        let children = children(dom, child, depth - 1);
        json!({
            "name": child.name,
            "className": child.class.as_str(),
            "filePaths": [],
            "children": children,
        })
    };
    parent
        .children()
        .iter()
        .filter(|_| depth > 0)
        .filter_map(|&child| dom.get_by_ref(child))
        .map(node)
        .collect()
}
