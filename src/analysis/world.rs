//! Follows origins and type names across modules, to the declarations they mean.

use std::cell::RefCell;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::interface::{ClassDecl, Interface, OverloadDecl};
use super::lineage::Lineage;
use super::origin::{Origin, RequirePath};
use super::roblox;
use super::ty::{Generic, Meaning, Named, Ty};

/// Chains of link modules or aliases that are longer than this are taken to be cycles.
const MAX_HOPS: usize = 500;

/// What the compiler asks of the project around a file. It does no I/O of its own.
pub trait Host {
    /// The module that `path` names in the file `from`, if it can be found and parsed.
    fn require(&self, from: &Path, path: &RequirePath) -> Option<Module>;

    /// Whether `.luaurc` lists `name` under `globals` for `file`.
    fn declares_global(&self, file: &Path, name: &str) -> bool;

    /// Whether `luaux.toml` lists `name` under `datatypes`.
    fn declares_datatype(&self, name: &str) -> bool;
}

/// The host of a file that stands alone.
pub struct NoProject;

impl Host for NoProject {
    fn require(&self, _: &Path, _: &RequirePath) -> Option<Module> {
        None
    }

    fn declares_global(&self, _: &Path, _: &str) -> bool {
        false
    }

    fn declares_datatype(&self, _: &str) -> bool {
        false
    }
}

pub type Module = Arc<Interface>;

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
        Arc::ptr_eq(&self.module, &other.module) && self.index == other.index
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

/// A type, with what is needed to read it.
#[derive(Debug, Clone)]
pub struct Scoped {
    pub ty: Ty,
    pub scope: TypeScope,
}

/// The module that a type is written in, and what its type parameters stand for.
#[derive(Debug, Clone)]
pub struct TypeScope {
    pub module: Module,
    arguments: Rc<Vec<(SmolStr, Scoped)>>,
}

impl TypeScope {
    pub fn new(module: &Module) -> Self {
        Self { module: module.clone(), arguments: Rc::default() }
    }

    /// The scope inside a declaration with `generics` that is given `arguments`.
    pub fn inside(module: &Module, generics: &[Generic], arguments: Vec<Scoped>) -> Self {
        let mut scope = Self::new(module);
        let mut arguments = arguments.into_iter();
        for generic in generics {
            let unknown = if generic.is_pack { Ty::any_values } else { Ty::any };
            let argument =
                arguments.next().unwrap_or_else(|| scope.of(&generic.default.clone().unwrap_or_else(unknown)));
            Rc::make_mut(&mut scope.arguments).push((generic.name.clone(), argument));
        }
        scope
    }

    /// The scope inside a function type, whose own `generics` hide ours.
    pub fn hiding(&self, generics: &[Generic]) -> Self {
        let mut scope = self.clone();
        if !generics.is_empty() {
            Rc::make_mut(&mut scope.arguments).retain(|(name, _)| generics.iter().all(|generic| generic.name != *name));
        }
        scope
    }

    /// The scope in which each of `generics` is `any`.
    pub fn forgetting(&self, generics: &[Generic]) -> Self {
        let mut scope = self.hiding(generics);
        Rc::make_mut(&mut scope.arguments)
            .extend(generics.iter().map(|generic| (generic.name.clone(), self.of(&Ty::any()))));
        scope
    }

    pub fn of(&self, ty: &Ty) -> Scoped {
        Scoped { ty: ty.clone(), scope: self.clone() }
    }

    pub fn all(&self, types: &[Ty]) -> Vec<Scoped> {
        types.iter().map(|ty| self.of(ty)).collect()
    }

    pub fn argument(&self, name: &str) -> Option<&Scoped> {
        self.arguments.iter().find(|(parameter, _)| parameter == name).map(|(_, argument)| argument)
    }
}

/// What a type's name refers to.
pub enum Referent {
    Global,
    Class(ClassRef),
    /// An index into that module's aliases.
    Alias(Module, usize),
    Argument(Scoped),
    /// A type parameter that stands for itself.
    Generic,
    Unresolved,
}

/// A type with its aliases and parentheses taken away.
pub enum Expanded {
    Class(ClassRef),
    /// A name that no module declares, or anything that is not a name.
    Other(Scoped),
    Generic,
    /// Why nothing is known of it.
    Opaque(String),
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
        self.lineages.borrow_mut().entry(key).or_insert_with(|| Rc::new(Lineage::new(self, class))).clone()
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

    pub fn referent(&self, named: &Named, scope: &TypeScope) -> Referent {
        let module = &scope.module;
        match &named.meaning {
            Meaning::Global | Meaning::InGlobal(_) => Referent::Global,
            Meaning::Verbatim => Referent::Generic,
            Meaning::Generic => scope.argument(&named.name).cloned().map_or(Referent::Generic, Referent::Argument),
            Meaning::Alias(index) => Referent::Alias(module.clone(), *index),
            Meaning::Class(index) => Referent::Class(ClassRef { module: module.clone(), index: *index }),
            Meaning::InModule(origin, _) => self
                .imported_module(module, origin)
                .map_or(Referent::Unresolved, |from| exported_type(&from, &named.name)),
            Meaning::Variable(origin, _) => match self.value(module, origin) {
                Value::Class(class) if !self.is_global_type(&named.name) => Referent::Class(class),
                Value::Unknown if matches!(origin, Origin::Import(..)) && !self.is_global_type(&named.name) => {
                    Referent::Unresolved
                }
                _ => Referent::Global,
            },
        }
    }

    pub fn is_global_type(&self, name: &str) -> bool {
        roblox::is_type(name) || self.host.declares_datatype(name)
    }

    pub fn expand(&self, scoped: &Scoped) -> Expanded {
        let mut current = scoped.clone();
        for _ in 0..MAX_HOPS {
            let Scoped { ty, scope } = &current;
            current = match ty {
                Ty::List(items) if items.len() == 1 => scope.of(&items[0]),
                Ty::Typeof(_) => return Expanded::Opaque("`typeof` is known only to the type checker".into()),
                Ty::Constructed(origin, otherwise) => match self.constructed_class(&scope.module, origin) {
                    Some(class) => return Expanded::Class(class),
                    None => scope.of(otherwise),
                },
                Ty::Named(named) => match self.referent(named, scope) {
                    Referent::Global => return Expanded::Other(current),
                    Referent::Class(class) => return Expanded::Class(class),
                    Referent::Generic => return Expanded::Generic,
                    Referent::Argument(argument) => argument,
                    Referent::Unresolved => {
                        return Expanded::Opaque(format!(
                            "`{}` is not exported by a module that luaux can find and parse",
                            named.name
                        ));
                    }
                    Referent::Alias(module, index) => match aliased(&module, index, named, scope) {
                        Some(value) => value,
                        None => return Expanded::Opaque(format!("`{}` is a type function", named.name)),
                    },
                },
                _ => return Expanded::Other(current),
            };
        }
        Expanded::Opaque("it is defined in terms of itself".into())
    }

    /// The class that calling `origin`, or its `new`, is sure to make an instance of.
    pub fn constructed_class(&self, module: &Module, origin: &Origin) -> Option<ClassRef> {
        self.class(module, origin).filter(new_makes_an_instance)
    }

    /// The class of a `Class` or `Class?`.
    pub fn instance_class(&self, scoped: &Scoped) -> Option<ClassRef> {
        let class_of = |scoped: &Scoped| match self.expand(scoped) {
            Expanded::Class(class) => Some(class),
            _ => None,
        };
        match self.expand(scoped) {
            Expanded::Class(class) => Some(class),
            Expanded::Other(Scoped { ty: Ty::Union(parts), scope }) => match &parts[..] {
                [only, Ty::Nil] | [Ty::Nil, only] => class_of(&scope.of(only)),
                _ => None,
            },
            _ => None,
        }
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

pub fn exported_type(module: &Module, name: &str) -> Referent {
    let class = module.classes.iter().position(|class| class.name == name);
    let alias = || module.aliases.iter().position(|alias| alias.is_exported && alias.name == name);
    match class {
        Some(index) => Referent::Class(ClassRef { module: module.clone(), index }),
        None => alias().map_or(Referent::Unresolved, |index| Referent::Alias(module.clone(), index)),
    }
}

/// What the alias stands for where `named` mentions it. `None` for a type function.
pub fn aliased(module: &Module, index: usize, named: &Named, scope: &TypeScope) -> Option<Scoped> {
    let alias = &module.aliases[index];
    let arguments = scope.all(named.arguments.as_deref().unwrap_or_default());
    Some(TypeScope::inside(module, &alias.generics, arguments).of(alias.value.as_ref()?))
}
