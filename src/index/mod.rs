//! What a name means and who uses it, across a project. The checks use only what is statically
//! certain. An editor can afford to be wrong, so this follows annotations and plain tables further.

mod assignments;
mod calls;
mod describe;
mod doc_comment;
mod expand;
mod guess;
mod moves;
mod named_nodes;
mod references;
mod rename;
mod symbol;
mod unresolved;

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use describe::Usage;
pub use expand::fields_of;
pub use guess::Guess;
pub use moves::Move;
use rustc_hash::FxHashMap;
use swc_common::Span;
pub use symbol::{Symbol, member_access};

use self::assignments::Assignments;
use self::named_nodes::NamedNodes;
use crate::base::text::LineIndex;
use crate::compiler::interface::Module;
use crate::compiler::model::{Model, resolver};
use crate::compiler::names::scopes::BindingId;
use crate::project::ownership::all_modules;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;

/// Where the index reads files: an editor has newer texts than the disk.
pub trait Texts {
    fn text(&self, file: &Path) -> Option<Cow<'_, str>>;
    fn parsed(&self, file: &Path) -> Option<Rc<Parsed>>;
}

/// The project, for the length of one request.
pub struct Index<'a> {
    pub texts: &'a dyn Texts,
    pub workspace: &'a Workspace,

    /// By the file, and the place in it. With no place, what requiring the file gives.
    guesses: RefCell<FxHashMap<(PathBuf, Option<Span>), Guess>>,
    /// A `ModuleGraph` tells modules apart by their address, so none may be freed while one is in
    /// use.
    viewed: RefCell<Vec<Module>>,
    read: RefCell<FxHashMap<PathBuf, Option<Rc<str>>>>,
    modules: OnceCell<Vec<PathBuf>>,
}

/// One file.
pub struct View<'a, 't> {
    pub model: &'a Model<'t>,
    pub index: &'a Index<'a>,
    assignments: Assignments<'t>,
    named_nodes: OnceCell<NamedNodes<'t>>,
    lines: OnceCell<LineIndex<'t>>,
    variables: RefCell<FxHashMap<BindingId, Guess>>,
    expressions: RefCell<FxHashMap<Span, Guess>>,
}

impl<'a> Index<'a> {
    pub fn new(texts: &'a dyn Texts, workspace: &'a Workspace) -> Self {
        Self {
            texts,
            workspace,
            guesses: RefCell::default(),
            viewed: RefCell::default(),
            read: RefCell::default(),
            modules: OnceCell::new(),
        }
    }

    fn modules(&self) -> &[PathBuf] {
        self.modules.get_or_init(|| all_modules(&self.workspace.resolver.project))
    }

    /// Cached, as each item of a completion list looks for its doc comment.
    fn text_of(&self, file: &Path) -> Option<Rc<str>> {
        let read = || self.texts.text(file).map(Rc::from);
        self.read.borrow_mut().entry(file.to_owned()).or_insert_with(read).clone()
    }

    pub fn view<T>(&self, file: &Path, parsed: &Parsed, look: impl FnOnce(&View) -> T) -> T {
        let host = self.workspace.host(file);
        let model = Model::new(file, &parsed.text, &parsed.tree.block, &host, &mut Vec::new());
        self.viewed.borrow_mut().push(model.modules.own.clone());
        look(&View {
            model: &model,
            index: self,
            assignments: Assignments::new(&model),
            named_nodes: OnceCell::new(),
            lines: OnceCell::new(),
            variables: RefCell::default(),
            expressions: RefCell::default(),
        })
    }

    fn guess_in(
        &self,
        file: &Path,
        place: Option<Span>,
        look: impl FnOnce(&View) -> Guess,
    ) -> Guess {
        remembered(&self.guesses, (file.to_owned(), place), || match self.texts.parsed(file) {
            Some(parsed) => self.view(file, &parsed, |view| view.expand(look(view))),
            None => Guess::Unknown,
        })
    }
}

impl<'t> View<'_, 't> {
    pub fn lines(&self) -> &LineIndex<'t> {
        self.lines.get_or_init(|| LineIndex::for_editor(self.model.text))
    }
}

/// A guess that depends on itself sees `Unknown`.
fn remembered<K: Clone + Eq + std::hash::Hash>(
    known: &RefCell<FxHashMap<K, Guess>>,
    key: K,
    guess: impl FnOnce() -> Guess,
) -> Guess {
    resolver::remembered(known, key, Guess::Unknown, guess)
}
