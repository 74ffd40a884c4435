//! Follows origins across modules, to the declarations that they mean.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::host::Host;
use super::lineage::Lineage;
use crate::base::paths;
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::interface::types::{Meaning, Ty, TypeScope};
use crate::compiler::interface::value_origin::{HandWritten, ValueOrigin};
use crate::compiler::interface::{ClassRef, Interface, Module, OverloadRef};
use crate::compiler::syntax::edition::Edition;

/// A longer chain is treated as having an unknown base, which keeps the cost of a chain linear.
const MAX_ANCESTORS: usize = 100;
/// Chains of link modules or aliases that are longer than this are taken to be cycles.
pub(super) const MAX_HOPS: usize = 500;

#[derive(Debug, Clone)]
pub enum Value {
    Unknown,
    /// Known to be neither a class nor a table.
    Plain,
    /// A function that never returns.
    Raises,
    Class(ClassRef),
    Instance(ClassRef, Certainty, Basis),
    Overload(OverloadRef),
    /// A `ValueOrigin::Table` and the module that it is in.
    Table(Module, ValueOrigin),
}

/// How sure we are that an instance has no members beyond those of its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// A constructor made it.
    Exact,
    Declared,
    /// It has been compared or handed to a function, which may have shown it to be of a subclass.
    Handled,
    /// It has been tested, or may be reassigned.
    MaybeSubclass,
    /// The class is not annotated. It is that of the first value of a field, an element or a
    /// result, which other code may replace with any other.
    MaybeReplaced,
}

/// How an instance's class is known. In edition 1, a mistake on an `Indirect` instance is only a
/// warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// From `self`, a constructor, a test, or an annotation of the variable or field itself.
    Direct,
    /// Through a list, a record, a result or the like.
    Indirect,
}

/// A cache, keyed by module.
type ByModule<K, V> = RefCell<FxHashMap<(*const Interface, K), V>>;

/// The modules as seen from the one being compiled.
pub struct ModuleGraph<'h> {
    pub host: &'h dyn Host,
    pub own: Module,
    pub edition: Edition,
    required: ByModule<Arc<RequirePath>, Option<Module>>,
    lineages: ByModule<usize, Rc<Lineage>>,
}

impl<'h> ModuleGraph<'h> {
    pub fn new(host: &'h dyn Host, own: Module) -> Self {
        let edition = own.edition.unwrap_or_else(|| host.edition(own.file()));
        Self { host, own, edition, required: RefCell::default(), lineages: RefCell::default() }
    }

    pub fn edition_of(&self, module: &Module) -> Edition {
        match module.edition {
            Some(stated) => stated,
            None if self.is_own(module) => self.edition,
            None => self.host.edition(module.file()),
        }
    }

    /// Whether the module can change without this one being built, or has classes of another kind.
    pub fn is_built_apart(&self, module: &Module) -> bool {
        let file = module.file();
        !self.is_own(module)
            && (!paths::is_luaux(file)
                || self.host.is_foreign(file)
                || self.edition_of(module) != self.edition)
    }

    pub fn is_own(&self, module: &Module) -> bool {
        Arc::ptr_eq(module, &self.own)
    }

    pub fn own_class(&self, index: usize) -> ClassRef {
        ClassRef { module: self.own.clone(), index }
    }

    pub fn own_overload(&self, index: usize) -> OverloadRef {
        OverloadRef { module: self.own.clone(), index }
    }

    fn require(&self, from: &Module, path: &Arc<RequirePath>) -> Option<Module> {
        let find = || {
            let found = self.host.require(from.file(), path)?;
            Some(if found.file() == self.own.file() { self.own.clone() } else { found })
        };
        self.required
            .borrow_mut()
            .entry((Arc::as_ptr(from), path.clone()))
            .or_insert_with(find)
            .clone()
    }

    /// One of the modules that have been looked at, if it has a syntax error.
    pub fn module_with_errors(&self) -> Option<Module> {
        let required = self.required.borrow();
        required
            .values()
            .flatten()
            .filter(|module| module.has_errors)
            .min_by_key(|module| module.file())
            .cloned()
    }

    /// The module that a variable was required from, whose exported types it carries.
    pub fn imported_module(&self, from: &Module, origin: &ValueOrigin) -> Option<Module> {
        match origin {
            ValueOrigin::Import(path, fields) if fields.is_empty() => self.require(from, path),
            _ => None,
        }
    }

    pub fn value(&self, module: &Module, origin: &ValueOrigin) -> Value {
        let (mut module, mut origin) = (module.clone(), origin.clone());
        for _ in 0..MAX_HOPS {
            match origin {
                ValueOrigin::Unknown => break,
                ValueOrigin::Plain | ValueOrigin::Constructor(_) => return Value::Plain,
                ValueOrigin::Raises => return Value::Raises,
                ValueOrigin::Class(index) => return Value::Class(ClassRef { module, index }),
                ValueOrigin::Overload(index) => {
                    return Value::Overload(OverloadRef { module, index });
                }
                ValueOrigin::Table(_) => return Value::Table(module, origin),
                ValueOrigin::Import(path, fields) => {
                    let Some(target) = self.require(&module, &path) else { break };
                    origin =
                        fields.iter().fold(target.value.clone(), |value, name| value.field(name));
                    module = target;
                }
            }
        }
        Value::Unknown
    }

    pub fn class(&self, module: &Module, origin: &ValueOrigin) -> Option<ClassRef> {
        match self.value(module, origin) {
            Value::Class(class) => Some(class),
            _ => None,
        }
    }

    pub fn lineage(&self, class: &ClassRef) -> Rc<Lineage> {
        let key = (Arc::as_ptr(&class.module), class.index);
        self.lineages
            .borrow_mut()
            .entry(key)
            .or_insert_with(|| Rc::new(self.lineage_in(class, TypeScope::new(&class.module))))
            .clone()
    }

    /// `scope` says what the class's own type parameters stand for.
    pub fn lineage_in(&self, class: &ClassRef, scope: TypeScope) -> Lineage {
        let mut ancestors = vec![(class.clone(), scope)];
        let mut is_cyclic = false;
        let is_complete = loop {
            let (last, scope) = &ancestors[ancestors.len() - 1];
            let Some((origin, arguments)) = &last.base else { break !last.is_built };
            let Some(base) = self.class(&last.module, origin) else { break false };
            is_cyclic = base == *class;
            if ancestors.len() == MAX_ANCESTORS || ancestors.iter().any(|(seen, _)| *seen == base) {
                break false;
            }
            let scope = TypeScope::inside(&base.module, &base.generics, scope.all(arguments));
            ancestors.push((base, scope));
        };

        let editions: Vec<_> =
            ancestors.iter().map(|(class, _)| self.edition_of(&class.module)).collect();
        Lineage::new(ancestors, &editions, is_complete, is_cyclic)
    }

    pub fn own_lineage(&self, index: usize) -> Rc<Lineage> {
        self.lineage(&self.own_class(index))
    }

    /// The lineage of the class's base.
    pub fn base_of(&self, class: &ClassRef) -> Option<Rc<Lineage>> {
        Some(self.lineage(self.lineage(class).base()?))
    }

    /// Whether every base is known and is built with this class, so that its output may hold their
    /// fields.
    pub fn is_built_together(&self, lineage: &Lineage) -> bool {
        lineage.is_complete
            && !lineage.ancestors.iter().any(|(class, _)| self.is_built_apart(&class.module))
    }

    /// The table that the lineage's last class extends, if it is known not to be a luaux class.
    pub fn hand_written_base(&self, lineage: &Lineage) -> Option<ValueOrigin> {
        let (root, _) = lineage.ancestors.last()?;
        let Value::Table(_, table) = self.value(&root.module, &root.base.as_ref()?.0) else {
            return None;
        };
        Some(table)
    }

    /// That table's class, if it is known to have a `new`, which then makes the instances.
    pub fn wrapped_base(&self, lineage: &Lineage) -> Option<Arc<HandWritten>> {
        let ValueOrigin::Constructor(class) = self.hand_written_base(lineage)?.field("new") else {
            return None;
        };
        Some(class)
    }

    /// For the types that are written in the file being compiled.
    pub fn own_scope(&self) -> TypeScope {
        TypeScope::new(&self.own)
    }

    /// The class that calling `origin`, or its `new`, is sure to make an instance of.
    pub fn constructed_class(&self, module: &Module, origin: &ValueOrigin) -> Option<ClassRef> {
        self.class(module, origin).filter(new_makes_an_instance)
    }
}

/// False for a class whose own `new` may return something else.
pub fn new_makes_an_instance(class: &ClassRef) -> bool {
    let returns_own_class = |returns: &Ty| match returns {
        Ty::Constructed(made) => made.origin == ValueOrigin::Class(class.index),
        Ty::Named(named) => named.meaning == Meaning::Class(class.index),
        _ => false,
    };
    class.member("new").is_none_or(|new| {
        new.as_function().is_some_and(|new| {
            new.signatures.iter().all(|signature| returns_own_class(&signature.returns))
        })
    })
}
