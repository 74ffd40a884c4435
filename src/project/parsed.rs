//! A file's text and tree.

use std::path::Path;
use std::sync::Arc;

use super::disk::files;
use super::disk::stamp::Stamp;
use super::originals::source_of_built;
use crate::base::diagnostic::Report;
use crate::compiler::interface::{Interface, Module};
use crate::compiler::syntax;
use crate::compiler::syntax::Tree;

pub struct Parsed {
    pub text: String,
    pub tree: Tree,
    /// Taken before the file was read.
    pub stamp: Option<Stamp>,
    /// Of the bytes.
    pub hash: u64,
}

impl Parsed {
    pub fn read(file: &Path) -> Result<Parsed, Report> {
        let stamp = Stamp::of(file);
        let bytes = files::read_source(file)?;
        let hash = files::hash(&bytes);
        Ok(Parsed { stamp, hash, ..Parsed::new(files::decode_file(file, bytes)?) })
    }

    /// As `read`, but a module that luaux built gives the text that it was built from.
    pub fn read_original(file: &Path) -> Result<Parsed, Report> {
        let stamp = Stamp::of(file);
        source_of_built(file).map_or_else(|| Parsed::read(file), |source| Ok(Parsed { stamp, ..Parsed::new(source) }))
    }

    pub fn new(text: String) -> Parsed {
        Parsed { tree: syntax::parse(&text), text, stamp: None, hash: 0 }
    }

    /// The same file with what is half-typed finished, if there is anything to finish.
    pub fn repaired(&self) -> Option<Parsed> {
        self.tree.is_broken.then(|| syntax::repair(&self.text))?.map(Parsed::new)
    }

    pub fn interface(&self, file: &Path) -> Option<Module> {
        (!self.tree.is_broken).then(|| Arc::new(Interface::of(file, &self.text, &self.tree.block)))
    }
}
