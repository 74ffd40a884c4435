//! Follows origins across modules, to the declarations that they mean.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::host::Host;
use super::interface::{ClassDecl, Interface, Module, OverloadDecl};
use super::lineage::Lineage;
use super::origin::Origin;
use super::require_path::RequirePath;
use super::ty::{Meaning, Ty, TypeScope};

/// Chains of link modules or aliases that are longer than this are taken to be cycles.
pub(super) const MAX_HOPS: usize = 500;

#[derive(Debug, Clone)]
pub struct ClassRef {
    pub module: Module,
    pub index: usize,
}

impl Deref for ClassRef {
    type Target = ClassDecl;

    fn deref(&self) -> &ClassDecl {
        &self.module.classes[self.index]
    }
}

impl PartialEq for ClassRef {
    fn eq(&self, other: &Self) -> bool {
        // The language server may read one file twice.
        self.index == other.index
            && (Arc::ptr_eq(&self.module, &other.module) || self.module.file() == other.module.file())
    }
}

#[derive(Debug, Clone)]
pub struct OverloadRef {
    pub module: Module,
    pub index: usize,
}

impl Deref for OverloadRef {
    type Target = OverloadDecl;

    fn deref(&self) -> &OverloadDecl {
        &self.module.overloads[self.index]
    }
}

#[derive(Debug, Clone)]
pub enum Value {
    Unknown,
    /// Evidently neither a class nor a table.
    Plain,
    /// A function that never returns.
    Raises,
    Class(ClassRef),
    Instance(ClassRef, Certainty),
    Overload(OverloadRef),
    /// An `Origin::Table` and the module that it is in.
    Table(Module, Origin),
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
}

/// Answers that have been worked out, by the module that they are about.
type ByModule<K, V> = RefCell<FxHashMap<(*const Interface, K), V>>;

/// The modules as seen from the one being compiled.
pub struct World<'h> {
    pub host: &'h dyn Host,
    pub own: Module,
    required: ByModule<Arc<RequirePath>, Option<Module>>,
    lineages: ByModule<usize, Rc<Lineage>>,
}

impl<'h> World<'h> {
    pub fn new(host: &'h dyn Host, own: Module) -> Self {
        Self { host, own, required: RefCell::default(), lineages: RefCell::default() }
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
        self.required.borrow_mut().entry((Arc::as_ptr(from), path.clone())).or_insert_with(find).clone()
    }

    /// The module that a variable was required from, whose exported types it carries.
    pub fn imported_module(&self, from: &Module, origin: &Origin) -> Option<Module> {
        match origin {
            Origin::Import(path, fields) if fields.is_empty() => self.require(from, path),
            _ => None,
        }
    }

    pub fn value(&self, module: &Module, origin: &Origin) -> Value {
        let (mut module, mut origin) = (module.clone(), origin.clone());
        for _ in 0..MAX_HOPS {
            match origin {
                Origin::Unknown => break,
                Origin::Plain => return Value::Plain,
                Origin::Raises => return Value::Raises,
                Origin::Class(index) => return Value::Class(ClassRef { module, index }),
                Origin::Overload(index) => return Value::Overload(OverloadRef { module, index }),
                Origin::Table(_) => return Value::Table(module, origin),
                Origin::Import(path, fields) => {
                    let Some(target) = self.require(&module, &path) else { break };
                    origin = fields.iter().fold(target.value.clone(), |value, name| value.field(name));
                    module = target;
                }
            }
        }
        Value::Unknown
    }

    pub fn class(&self, module: &Module, origin: &Origin) -> Option<ClassRef> {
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
            .or_insert_with(|| Rc::new(Lineage::new(self, class, TypeScope::new(&class.module))))
            .clone()
    }

    pub fn own_lineage(&self, index: usize) -> Rc<Lineage> {
        self.lineage(&self.own_class(index))
    }

    /// The lineage of the class's base.
    pub fn base_of(&self, class: &ClassRef) -> Option<Rc<Lineage>> {
        Some(self.lineage(self.lineage(class).base()?))
    }

    /// For the types that are written in the file being compiled.
    pub fn own_scope(&self) -> TypeScope {
        TypeScope::new(&self.own)
    }

    /// The class that calling `origin`, or its `new`, is sure to make an instance of.
    pub fn constructed_class(&self, module: &Module, origin: &Origin) -> Option<ClassRef> {
        self.class(module, origin).filter(new_makes_an_instance)
    }
}

/// False for a class whose own `new` may return something else.
pub fn new_makes_an_instance(class: &ClassRef) -> bool {
    let returns_own_class = |returns: &Ty| match returns {
        Ty::Constructed(origin, _) => *origin == Origin::Class(class.index),
        Ty::Named(named) => named.meaning == Meaning::Class(class.index),
        _ => false,
    };
    let own_new = class.members.iter().find(|member| member.name == "new");
    own_new.is_none_or(|new| {
        new.as_function()
            .is_some_and(|new| new.signatures.iter().all(|signature| returns_own_class(&signature.returns)))
    })
}
