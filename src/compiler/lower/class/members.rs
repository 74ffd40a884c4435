//! Each member becomes a statement on its own line, where its errors and breakpoints belong.
//!
//! | member | statement |
//! |---|---|
//! | `tool: Tool` | `type __tool = Tool` |
//! | `damage: number = 10` | `function __Sword.default.damage(): number return 10 end` |
//! | `private function swing(self)` | `function __Sword.method.swing(self: __SwordSelf)` |
//! | `function make()` | `function __Sword.static.make()` |
//! | `function __add(self, other)` | `function __Sword.meta.__add(self: Sword, other)` |

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::{BINARY_METAMETHODS, FALLBACKS, MemberDecl, Visibility, is_metamethod};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::overload::Dispatch;
use crate::compiler::lower::types::class::Receiver;
use crate::compiler::lower::types::overload::Overloaded;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::generic_names;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub(super) fn members(&mut self, class: &'t Class, lineage: &Lineage) {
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
            let table = self.types.inferred[lineage.class().index].table_of(&declared.name).map(str::to_owned);
            let is_inferred = table.is_some();
            let table = table.unwrap_or_else(|| format!("{}.{part}", self.parts(lineage.class())));
            let path = format!("{table}.{}", declared.name);
            // An inferred type is the one that callers see, so it must not ask for private members.
            let is_seen = is_inferred && declared.visibility == Visibility::Public;
            let receiver = Receiver { class: lineage.class(), self_type: &self_type, is_seen };
            if is_inferred {
                member.functions().iter().for_each(|function| self.loosen_parameters(function, true));
            }
            match &member.kind {
                MemberKind::Field { annotation, default: Some(default) } => {
                    self.default(member, annotation.as_ref(), default, &path, lineage)
                }
                MemberKind::Field { annotation: Some(annotation), .. } => {
                    let alias = self.member_alias(declared, lineage);
                    self.edits.replace(member.span.with_hi(annotation.span.lo), format!("{alias} = "));
                }
                MemberKind::Field { .. } => self.edits.replace(member.span, "do end"),
                MemberKind::Function(function) if member.modifier(Modifier::Abstract).is_some() => {
                    self.abstract_function(member, declared, function, lineage)
                }
                MemberKind::Function(function) => {
                    if let Some(check) = self.override_check(lineage, &declared.name, member.span.start()) {
                        self.edits.before(member.span.shrink_to_lo(), Layer::Neighbour, check);
                    }
                    member.modifiers.iter().for_each(|(_, word)| self.remove_word(*word));
                    if declared.name == "__init" || FALLBACKS.contains(&declared.name.as_str()) {
                        self.blame_caller(function, None);
                    }
                    if declared.name == "__init" && self.can_inline_initializer(lineage) {
                        let local = self.names.shared("initialize");
                        self.edits.rename(function.keyword, "local function");
                        self.edits.after(member.span, Layer::Statement, format!("; {path} = {local}"));
                        self.edits.replace(member.name.span, local);
                    } else {
                        self.edits.replace(member.name.span, path);
                    }
                    self.type_receiver(function, member.name.span, &receiver);
                }
                MemberKind::Overload(block) => {
                    self.edits.replace(member.span.with_hi(member.name.span.hi), "do");
                    block.arms.iter().for_each(|arm| self.type_receiver(arm, arm.keyword, &receiver));
                    self.overloaded_member(&declared.name, block, &path, lineage);
                }
            }
            if let Some(function) = member.functions().first().filter(|_| member.modifier(Modifier::Abstract).is_none())
                && let Some(order) = self.order_after_callees(member, lineage.class().index)
            {
                self.start_body(function, &order);
            }
            match member.separator {
                Some(separator) => self.edits.replace(separator, ";"),
                None => self.separate(member.span),
            }
        }
    }

    /// `type __name<T>`: a statement that only keeps a member's type on its line.
    fn member_alias(&mut self, member: &MemberDecl, lineage: &Lineage) -> String {
        format!("type {}{}", self.names.unique(&member.name), generic_names(&lineage.class().generics))
    }

    fn default(&mut self, member: &Member, annotation: Option<&Type>, default: &Expr, path: &str, lineage: &Lineage) {
        let generics = generic_names(&lineage.class().generics);
        let inherited =
            lineage.get(&member.name.text).filter(|slot| annotation.is_none() && slot.typed.class != *lineage.class());
        let inherited = inherited
            .and_then(|slot| slot.field_type())
            .map(|ty| self.types_at(Site::at(member.span.start()), |writer, _| writer.scoped(&ty)));
        let result = inherited.as_ref().map_or(String::new(), |ty| format!(": {ty}"));
        self.edits.replace(member.span.with_hi(member.name.span.hi), format!("function {path}{generics}(){result}"));
        let before_equals = annotation.map_or(member.name.span, |annotation| annotation.span);
        // A field takes one value, however many a call returns.
        let (open, close) = if default.is_multivalued() { (" return (", ") end") } else { (" return ", " end") };
        let order =
            self.order_after_callees(member, lineage.class().index).map_or(String::new(), |order| format!(" {order};"));
        self.edits.replace(Span::new(before_equals.hi, default.span.lo), order + open);
        self.edits.after(default.span, Layer::Statement, close);
    }

    fn abstract_function(&mut self, member: &Member, declared: &MemberDecl, function: &Function, lineage: &Lineage) {
        let (signature, scope) = (self.model.reader().signature(function), self.model.modules.own_scope());
        let ty =
            self.types_at(Site::at(member.span.start()), |writer, _| writer.function(&signature, &scope, &[], None));
        let alias = self.member_alias(declared, lineage);
        self.edits.replace(member.span, format!("{alias} = {ty}"));
    }

    fn overloaded_member(&mut self, name: &str, block: &OverloadBlock, path: &str, lineage: &Lineage) {
        let arm_names = self.name_arms(name, block);
        let Some((member, function)) =
            lineage.function(name).filter(|(_, function)| function.signatures.len() == arm_names.len())
        else {
            return;
        };
        let class = &lineage.class().name;
        let hides_receiver = !member.is_static && !BINARY_METAMETHODS.contains(&name);
        let shown = match name {
            "__init" => format!("{class}.new"),
            _ => format!("{class}{}{name}", if hides_receiver { ':' } else { '.' }),
        };
        let arms = Arm::of_member(&self.model.modules, member, function);
        let dispatch = Dispatch {
            name: &shown,
            signatures: &function.signatures,
            arms: &arms,
            arm_names: &arm_names,
            hides_receiver,
            offset: block.end.start(),
        };
        let body = self.dispatcher(&dispatch);
        if !self.types.inferred[lineage.class().index].has(name) {
            return self.edits.replace(block.end, format!("function {path}{body} end"));
        }
        let (dispatcher, outer) = (self.names.unique(name), &lineage.class().generics);
        let public = format!("{class}{}", generic_names(outer));
        let (signatures, scope, receiver) = (&function.signatures, &member.scope, Some(public.as_str()));
        let overloaded = Overloaded { signatures, arms: &arms, scope, outer, receiver, arm_names: &arm_names };
        let ty = self.types_at(Site::at(block.end.start()), |writer, _| overloaded.write(&self.model.modules, writer));
        self.edits.replace(
            block.end,
            format!("local function {dispatcher}{body}; {path} = ({dispatcher} :: any) :: {ty} end"),
        );
    }
}
