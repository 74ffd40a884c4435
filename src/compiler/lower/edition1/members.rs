//! Each member becomes a statement on its own line, where its errors and breakpoints belong.
//!
//! | member | statement |
//! |---|---|
//! | `tool: Tool` | `type __tool = Tool` |
//! | `damage: number = 10` | `function __Sword.default.damage(): number return 10 end` |
//! | `private function swing(self)` | `function __Sword.method.swing(self: __SwordSelf)` |
//! | `function make()` | `function __Sword.static.make()` |
//! | `function __add(self, other)` | `function __Sword.meta.__add(self: Sword, other)` |

use crate::compiler::emit::Layer;
use crate::compiler::interface::{ClassRef, FALLBACKS, is_metamethod};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::types::class::{Group, Receiver};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn frozen_members(&mut self, class: &'t Class, lineage: &Lineage) {
        let self_type = self.self_type_name(lineage);
        for (member, declared) in class.members.iter().zip(&lineage.class().members) {
            let part = match declared.is_static {
                _ if declared.as_field().is_some() => "default",
                _ if is_metamethod(&declared.name) => "meta",
                // `__fallbacks` finds them there, and puts functions of its own in the metatable.
                _ if FALLBACKS.contains(&declared.name.as_str()) => "static",
                true if !declared.is_shared => "static",
                _ => "method",
            };
            let inferred = &self.types.inferred[lineage.class().index];
            let table = inferred.table_of(&declared.name).map(str::to_owned);
            let is_inferred = table.is_some();
            let table = table.unwrap_or_else(|| format!("{}.{part}", self.parts(lineage.class())));
            let path = format!("{table}.{}", declared.name);
            // An inferred type is the one that callers see, so it must not ask for private members.
            let has_public_type =
                is_inferred && lineage.get(&declared.name).is_some_and(|slot| lineage.lists(slot));
            let receiver =
                Receiver { class: lineage.class(), self_type: &self_type, has_public_type };
            match &member.kind {
                MemberKind::Field { annotation, default: Some(default) } => {
                    self.default_function(member, annotation.as_ref(), default, &path, lineage)
                }
                MemberKind::Function(function) if !declared.is_abstract() => {
                    self.function_member(member, function, &receiver, lineage);
                    if declared.name == "__init" && self.can_inline_initializer(lineage) {
                        let local = self.names.shared("initialize");
                        self.edits.rename(function.keyword, "local function");
                        self.edits.after(
                            member.span,
                            Layer::Statement,
                            format!("; {path} = {local}"),
                        );
                        self.edits.replace(member.name.span, local);
                    } else {
                        self.edits.replace(member.name.span, path);
                    }
                }
                MemberKind::Overload(block) => {
                    self.overloaded_member(member, block, &path, &receiver, lineage)
                }
                _ => self.member_without_value(member, declared, lineage),
            }
            self.finish_member(member, lineage);
        }
    }

    /// The shape, for the members that are not inferred to be stored in. Beside inferred ones it
    /// needs a second name with a type: storing a method in an `any` stops the old solver from
    /// inferring any more results.
    fn parts(&mut self, class: &ClassRef) -> String {
        match self.types.inferred[class.index].tables.is_empty() {
            true => self.shape(class),
            false => self.class_part(class, "Parts"),
        }
    }

    pub(super) fn parts_declaration(&mut self, class: &ClassRef) -> String {
        const TYPE: &str = "typeof({ default = {}, method = {}, static = {}, meta = {} })";
        let parts = self.parts(class);
        let shape = self.shape(class);
        if parts == shape { String::new() } else { format!(" local {parts} = {shape} :: {TYPE};") }
    }

    /// Copies the inferred members into the shape.
    pub(super) fn collect_inferred(&mut self, lineage: &Lineage) -> String {
        let shape = self.shape(lineage.class());
        let name = self.names.shared("name");
        let member = self.names.shared("member");
        let copy = |(group, table): &(Group, String)| {
            let part = match group {
                Group::Methods | Group::PrivateMethods => "method",
                Group::Statics | Group::PrivateStatics => "static",
            };
            let assignment = format!("{shape}.{part}[{name}] = {member}");
            format!("for {name}, {member} in {table} :: any do {assignment} end; ")
        };
        self.types.inferred[lineage.class().index].tables.iter().map(copy).collect()
    }
}
