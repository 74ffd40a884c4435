//! Every hand-written class of a project, and what all its modules do with each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use swc_common::Span;

use super::uses::{Reader, Subject, Use, Uses};
use crate::base::paths;
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax;
use crate::project::requires::{Resolver, module_path};
use crate::tools::migrate::constructor::Constructor;
use crate::tools::migrate::fields;
use crate::tools::migrate::find::{File, HandClass, Obstacle, candidates, frozen_return};

/// Link modules that go on for longer than this are a cycle.
const MAX_LINKS: usize = 20;

pub struct Module {
    pub text: String,
    pub uses: Uses,
    classes: Vec<Class>,
}

pub struct Class {
    pub file: PathBuf,
    pub name: SmolStr,
    pub place: Span,
    /// How many classes of its name come before it in its file.
    pub ordinal: usize,
    pub outline: Result<Outline, Obstacle>,
}

/// What other classes' conversions depend on.
pub struct Outline {
    /// With whether each is a function.
    pub members: FxHashMap<SmolStr, bool>,
    pub fields: Vec<SmolStr>,
    pub base: Option<(Option<Subject>, Span)>,
    /// The field of the class that holds a separate table of methods.
    pub prototype: Option<SmolStr>,
    /// Its own definitions and boilerplate, which are no uses of it.
    pub own_places: Vec<Span>,
    /// If its `new` can be an `__init`: the fields that this reads as it runs, and `None` for any other use of the instance.
    pub constructor: Option<Vec<Option<SmolStr>>>,
}

impl Module {
    pub fn read(path: &Path, text: String, resolver: &Resolver) -> Module {
        let tree = syntax::parse(&text);
        let file = File { text: &text, block: &tree.block, scopes: &resolve(&tree.block) };
        let (reader, mut classes) = (Reader::new(file, path, resolver), Vec::<Class>::new());
        for candidate in candidates(file) {
            let broken = tree.errors.first().map(|error| Obstacle {
                place: error.span,
                reason: format!("its file has an error: {}", error.message),
            });
            let class = broken.map_or_else(|| HandClass::read(file, candidate), Err);
            let (name, place) = (candidate.name.text.clone(), candidate.name.span);
            let ordinal = classes.iter().filter(|other| other.name == name).count();
            classes.push(Class {
                file: path.to_owned(),
                name,
                place,
                ordinal,
                outline: class.map(|class| outline(file, &class, &reader)),
            });
        }
        let uses = reader.read();
        Module { text, uses, classes }
    }
}

fn outline<'t>(file: File<'_, 't>, class: &HandClass<'t>, reader: &Reader<'_, 't>) -> Outline {
    let constructor = Constructor::read(file, class);
    let returned = frozen_return(file, class).map(|call| call.span);
    let boilerplate = class.boilerplate.iter().map(|statement| statement.span).chain(returned);
    let prototype = class.prototype.and_then(|prototype| match &prototype.kind {
        syntax::ast::ExprKind::Field(_, name) => Some(name.text.clone()),
        _ => None,
    });
    Outline {
        members: class.members().map(|(name, is_function)| (name.text.clone(), is_function)).collect(),
        fields: fields::assignments(file, class).into_iter().map(|(name, ..)| name.text.clone()).collect(),
        base: class.base.map(|base| (reader.subject(base), base.span)),
        prototype,
        own_places: class.definitions.iter().map(|definition| definition.path.span).chain(boilerplate).collect(),
        constructor: constructor
            .map(|constructor| constructor.at_once(file).map(|(_, read)| read.map(SmolStr::from)).collect()),
    }
}

pub struct Census {
    pub modules: BTreeMap<PathBuf, Module>,
    pub classes: Vec<Class>,
    by_name: FxHashMap<SmolStr, Vec<usize>>,
    pub on_instances: FxHashSet<SmolStr>,
    pub functions: FxHashSet<SmolStr>,
    /// Each function's name and parameter that it writes to or looks at raw, itself or through another.
    pub changed_parameters: FxHashSet<(SmolStr, usize)>,
}

impl Census {
    pub fn new(mut modules: BTreeMap<PathBuf, Module>) -> Census {
        let classes: Vec<_> = modules.values_mut().flat_map(|module| std::mem::take(&mut module.classes)).collect();
        let mut by_name = FxHashMap::<SmolStr, Vec<usize>>::default();
        for (index, class) in classes.iter().enumerate() {
            let names = FxHashSet::from_iter([class.name.clone(), paths::file_name(&module_path(&class.file)).into()]);
            names.into_iter().for_each(|name| by_name.entry(name).or_default().push(index));
        }
        let all = || modules.values().map(|module| &module.uses);
        let (mut changed, mut passed) = (FxHashSet::default(), Vec::new());
        for (subject, usage, _) in all().flat_map(|found| &found.uses) {
            match (subject, usage) {
                (Subject::Parameter(function, index), Use::Write(_) | Use::Raw | Use::Extended) => {
                    _ = changed.insert((function.clone(), *index))
                }
                (Subject::Parameter(function, index), Use::Passed(to, at)) => {
                    passed.push(((function.clone(), *index), (to.clone(), *at)))
                }
                _ => {}
            }
        }
        // One step further only: names are shared by so many functions that all would soon be in.
        let indirect: Vec<_> =
            passed.into_iter().filter(|(_, to)| changed.contains(to)).map(|(from, _)| from).collect();
        changed.extend(indirect);
        Census {
            on_instances: all().flat_map(|found| found.on_instances.iter().cloned()).collect(),
            functions: all().flat_map(|found| found.functions.iter().cloned()).collect(),
            changed_parameters: changed,
            modules,
            classes,
            by_name,
        }
    }

    /// The classes that the modules return, `depth` fields down.
    fn exported<'m>(&self, modules: impl Iterator<Item = (&'m PathBuf, &'m Module)>, depth: usize) -> Vec<usize> {
        let of_module = |(file, module): (&'m PathBuf, &'m Module)| {
            let exports = module.uses.exports.iter().filter(move |(fields, _)| fields.len() == depth);
            exports.map(move |(_, subject)| (file, subject))
        };
        modules
            .flat_map(of_module)
            .map(|(file, subject)| self.classes_of(file, subject))
            .filter(|(_, is_sure)| *is_sure)
            .flat_map(|(classes, _)| classes)
            .collect()
    }

    /// The classes that `subject` may be in `file`, and whether that is sure.
    pub fn classes_of(&self, file: &Path, subject: &Subject) -> (Vec<usize>, bool) {
        let named =
            |name: Option<&SmolStr>| (name.and_then(|name| self.by_name.get(name)).cloned().unwrap_or_default(), false);
        let (mut file, mut subject) = (file.to_owned(), subject.clone());
        for _ in 0..MAX_LINKS {
            (file, subject) = match subject {
                Subject::Own(place) => {
                    let found =
                        self.classes.binary_search_by_key(&(&file, place.lo), |class| (&class.file, class.place.lo));
                    return (Vec::from_iter(found.ok()), true);
                }
                Subject::Named(name) => return named(Some(&name)),
                Subject::Parameter(..) => break,
                Subject::AnyModule => return (self.exported(self.modules.iter(), 0), true),
                Subject::InModule(module) => {
                    return (self.exported(self.modules.get_key_value(&module).into_iter(), 1), true);
                }
                Subject::Module(module, fields) => {
                    let exports = self.modules.get(&module).into_iter().flat_map(|module| &module.uses.exports);
                    match exports.filter(|(path, _)| fields.starts_with(path)).max_by_key(|(path, _)| path.len()) {
                        Some((path, Subject::Module(next, more))) => {
                            (module, Subject::Module(next.clone(), [more, &fields[path.len()..]].concat()))
                        }
                        Some((path, exported)) if path.len() == fields.len() => (module, exported.clone()),
                        _ => return named(fields.last()),
                    }
                }
            };
        }
        (Vec::new(), false)
    }
}
