//! What the names in a file mean, for an editor. The checks go by what is evident; an editor can
//! afford to be wrong, so this follows annotations and plain tables further.

mod assignments;
mod calls;
mod describe;
mod doc_comment;
mod guess;
mod settle;
mod symbol;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use describe::Usage;
pub use guess::Guess;
use rustc_hash::FxHashMap;
pub use settle::fields_of;
use swc_common::Span;
pub use symbol::{Symbol, member_access};

use self::assignments::Assignments;
use super::files::Files;
use crate::compiler::interface::Module;
use crate::compiler::model::Model;
use crate::compiler::names::scopes::BindingId;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;

/// The project, for the length of one request.
pub struct Modules<'a> {
    pub files: &'a Files,
    pub workspace: &'a Workspace,

    /// By the file, and the place in it. With no place, what requiring the file gives.
    guesses: RefCell<FxHashMap<(PathBuf, Option<Span>), Guess>>,
    /// A `World` tells modules apart by their address, so none may be freed while one is in use.
    viewed: RefCell<Vec<Module>>,
    texts: RefCell<FxHashMap<PathBuf, Option<Rc<str>>>>,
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
        Self { files, workspace, guesses: RefCell::default(), viewed: RefCell::default(), texts: RefCell::default() }
    }

    /// Kept, as each item of a completion list looks for its doc comment.
    fn text_of(&self, file: &Path) -> Option<Rc<str>> {
        let read = || self.files.repaired_text(file).map(Rc::from);
        self.texts.borrow_mut().entry(file.to_owned()).or_insert_with(read).clone()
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

    fn guess_in(&self, file: &Path, place: Option<Span>, look: impl FnOnce(&View) -> Guess) -> Guess {
        remembered(&self.guesses, (file.to_owned(), place), || match self.files.repaired(file) {
            Some(parsed) => self.view(file, &parsed, |view| view.settle(look(view))),
            None => Guess::Unknown,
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
