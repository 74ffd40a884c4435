//! What the names in a file mean, for an editor. The checks go by what is evident; an editor can
//! afford to be wrong, so this follows annotations and plain tables further.

mod assignments;
mod describe;
mod doc_comment;
mod guess;
mod symbol;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub use describe::Usage;
pub use guess::{Guess, fields_of};
use rustc_hash::FxHashMap;
use swc_common::Span;
pub use symbol::{Symbol, member_access};

use self::assignments::Assignments;
use super::files::Files;
use crate::analysis::Model;
use crate::analysis::interface::Module;
use crate::analysis::scopes::BindingId;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;

/// The project, for the length of one request.
pub struct Modules<'a> {
    pub files: &'a Files,
    pub workspace: &'a Workspace,

    values: RefCell<FxHashMap<PathBuf, Guess>>,
    /// A `World` tells modules apart by their address, so none may be freed while one is in use.
    viewed: RefCell<Vec<Module>>,
}

/// One file.
pub struct View<'a, 't> {
    pub model: &'a Model<'t>,
    pub modules: &'a Modules<'a>,
    assignments: Assignments<'t>,
    variables: RefCell<FxHashMap<BindingId, Guess>>,
    expressions: RefCell<FxHashMap<Span, Guess>>,
}

impl<'a> Modules<'a> {
    pub fn new(files: &'a Files, workspace: &'a Workspace) -> Self {
        Self { files, workspace, values: RefCell::default(), viewed: RefCell::default() }
    }

    pub fn view<T>(&self, file: &Path, parsed: &Parsed, look: impl FnOnce(&View) -> T) -> T {
        let host = self.workspace.host(file);
        let model = Model::new(file, &parsed.text, &parsed.tree.block, &host, &mut Vec::new());
        self.viewed.borrow_mut().push(model.world.own.clone());
        look(&View {
            model: &model,
            modules: self,
            assignments: Assignments::new(&model),
            variables: RefCell::default(),
            expressions: RefCell::default(),
        })
    }

    /// What requiring `file` gives.
    fn value_of(&self, file: &Path) -> Guess {
        remembered(&self.values, file.to_owned(), || match self.files.parsed(file) {
            Ok(parsed) => self.view(file, &parsed, |view| view.settle(view.module_value())),
            Err(_) => Guess::Unknown,
        })
    }
}

/// A guess that depends on itself sees `Unknown`.
fn remembered<K: Clone + Eq + std::hash::Hash>(
    known: &RefCell<FxHashMap<K, Guess>>,
    key: K,
    guess: impl FnOnce() -> Guess,
) -> Guess {
    if let Some(known) = known.borrow().get(&key) {
        return known.clone();
    }
    known.borrow_mut().insert(key.clone(), Guess::Unknown);
    let guess = guess();
    known.borrow_mut().insert(key, guess.clone());
    guess
}
