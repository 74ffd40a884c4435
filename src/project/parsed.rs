//! A file's text and tree.

use std::path::Path;
use std::sync::Arc;

use super::disk::files;
use super::disk::stamp::Stamp;
use super::originals::map_of_built;
use crate::base::diagnostic::Report;
use crate::base::faults;
use crate::base::paths;
use crate::compiler::interface::{Interface, Module};
use crate::compiler::syntax;
use crate::compiler::syntax::Tree;
use crate::compiler::syntax::edition::Edition;

pub struct Parsed {
    pub text: String,
    pub tree: Tree,
    /// Taken before the file was read.
    pub stamp: Option<Stamp>,
    /// Of the bytes.
    pub hash: u64,
    /// The edition that it was built in, if this is the source of a built module.
    built_in: Option<Edition>,
}

impl Parsed {
    pub fn read(file: &Path) -> Result<Parsed, Report> {
        let stamp = Stamp::of(file);
        let bytes = files::read_source(file)?;
        let hash = files::hash(&bytes);
        let text = files::decode_file(file, bytes)?;
        let parsed = faults::catch(|| Parsed::new(text))
            .map_err(|fault| Report::about(file, None, *fault))?;
        Ok(Parsed { stamp, hash, ..parsed })
    }

    /// As `read`, but a module that luaux built gives the text that it was built from.
    pub fn read_original(file: &Path) -> Result<Parsed, Report> {
        let stamp = Stamp::of(file);
        match map_of_built(file) {
            Some(map) => {
                Ok(Parsed { stamp, built_in: Some(map.edition), ..Parsed::new(map.source) })
            }
            None => Parsed::read(file),
        }
    }

    pub fn new(text: String) -> Parsed {
        Parsed { tree: syntax::parse(&text), text, stamp: None, hash: 0, built_in: None }
    }

    /// The same file with what is half-typed finished, if there is anything to finish.
    pub fn repaired(&self) -> Option<Parsed> {
        self.tree.is_broken.then(|| syntax::repair(&self.text))?.map(Parsed::new)
    }

    pub fn interface(&self, file: &Path) -> Option<Module> {
        // A panic here happens again, and is reported, when the file itself is compiled.
        let read = || faults::catch(|| Interface::of(file, &self.text, &self.tree)).ok();
        let mut interface = (!self.tree.is_broken || paths::is_luaux(file)).then(read).flatten()?;
        if self.tree.is_broken {
            interface.keep_only_names();
        }
        interface.edition = self.built_in.or(interface.edition);
        Some(Arc::new(interface))
    }
}
