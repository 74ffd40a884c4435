//! Each member becomes a statement on its own line, where its errors and breakpoints belong.
//!
//! | member | statement |
//! |---|---|
//! | `tool: Tool` | `type __tool = Tool` |
//! | `damage = 10` | `__Sword.defaults.damage = 10` |
//! | `hits: { number } = {}` | `function __Sword.defaults.hits(): { number } return {} end` |
//! | `lunge = self.damage * 2` | `function __Sword.defaults.lunge(self: Sword) return self.damage * 2 end` |
//! | `static made = 0` | `Sword.made = 0` |
//! | `static First = Sword.new()` | `function __Sword.initial.First() return Sword.new() end`, called at the class's end |
//! | `private function swing(self)` | `function Sword.swing(self: Sword)` |

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::{BINARY_METAMETHODS, FALLBACKS, MemberDecl};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::overload::Dispatch;
use crate::compiler::lower::types::class::{Receiver, is_plain_literal};
use crate::compiler::lower::types::overload::Overloaded;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::generic_names;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn plain_members(&mut self, class: &'t Class, lineage: &Lineage) {
        let (shape, self_type) = (self.shape(lineage.class()), self.self_type_name(lineage));
        let receiver = Receiver { class: lineage.class(), self_type: &self_type, is_seen: false };
        let first_deferred = self.first_deferred(class, lineage);
        for (index, (member, declared)) in
            class.members.iter().zip(&lineage.class().members).enumerate()
        {
            let (name, path) = (
                &declared.name,
                format!("{}.{}", self.home_of(lineage.class(), &declared.name), declared.name),
            );
            match &member.kind {
                MemberKind::Field { annotation, default: Some(value) } => {
                    let (annotation, is_literal) =
                        (annotation.as_ref(), lineage.get(name).is_some_and(is_plain_literal));
                    match declared.is_static {
                        true if index >= first_deferred => self.default(
                            member,
                            annotation,
                            value,
                            &format!("{shape}.initial.{name}"),
                            lineage,
                        ),
                        true => self.assignment(
                            member,
                            declared,
                            annotation.filter(|_| !is_literal),
                            &path,
                            lineage,
                        ),
                        false if is_literal => self.assignment(
                            member,
                            declared,
                            None,
                            &format!("{shape}.defaults.{name}"),
                            lineage,
                        ),
                        false => self.default(
                            member,
                            annotation,
                            value,
                            &format!("{shape}.defaults.{name}"),
                            lineage,
                        ),
                    }
                }
                MemberKind::Function(function) if !declared.is_abstract() => {
                    self.function_member(member, function, &receiver, lineage);
                    self.edits.replace(member.name.span, path);
                }
                MemberKind::Overload(block) => {
                    self.overloaded_member(member, block, &path, &receiver, lineage)
                }
                _ => self.member_without_value(member, declared, lineage),
            }
            self.finish_member(member, lineage);
        }
    }

    /// Static and shared values are computed in written order, and once all functions exist. Those
    /// before this index cannot tell, so they are assigned where they stand.
    pub(super) fn first_deferred(&self, class: &Class, lineage: &Lineage) -> usize {
        let scopes = &self.model.scopes;
        let Some(id) = scopes.declared_at(class.name.span) else { return 0 };
        let is_named_above =
            scopes.mentions(id).any(|used| used.span.lo < class.header.lo && !used.role.is_type());
        let others_can_reach = is_named_above || !self.model.plans.is_empty();
        let may_tell = |(member, declared): (&Member, &MemberDecl)| {
            let MemberKind::Field { default: Some(value), .. } = &member.kind else { return false };
            let aliased = declared
                .as_field()
                .and_then(|field| lineage.class().member(field.alias_of.as_ref()?));
            let is_alias_of_earlier =
                aliased.is_some_and(|other| other.place.0.lo < member.span.lo);
            let mut mentioned =
                scopes.references_in(value.span).iter().filter(|used| !used.role.is_type());
            declared.is_static
                && !is_alias_of_earlier
                && mentioned.any(|used| used.binding == id || others_can_reach)
        };
        class
            .members
            .iter()
            .zip(&lineage.class().members)
            .position(may_tell)
            .unwrap_or(class.members.len())
    }

    pub(super) fn deferred_values(&mut self, class: &Class, lineage: &Lineage) -> Vec<String> {
        let (shape, class_ref) = (self.shape(lineage.class()), lineage.class());
        let has_value =
            |member: &&MemberDecl| member.as_field().is_some_and(|field| field.default.is_some());
        let deferred = class_ref.members[self.first_deferred(class, lineage)..].iter();
        let assign = |member: &MemberDecl| {
            format!("{}.{name} = {shape}.initial.{name}()", class_ref.name, name = member.name)
        };
        deferred.filter(|member| member.is_static).filter(has_value).map(assign).collect()
    }

    /// `path = value`. An annotation that is `kept` stays on its line, as an alias.
    fn assignment(
        &mut self,
        member: &Member,
        declared: &MemberDecl,
        kept: Option<&Type>,
        path: &str,
        lineage: &Lineage,
    ) {
        let MemberKind::Field { annotation, .. } = &member.kind else { return };
        let target = member
            .span
            .with_hi(annotation.as_ref().map_or(member.name.span, |annotation| annotation.span).hi);
        match kept {
            Some(annotation) => {
                let alias = self.member_alias(declared, lineage);
                self.replace_around(
                    target,
                    annotation.span,
                    &format!("{alias} = "),
                    &format!("; {path}"),
                );
            }
            None => self.edits.replace(target, path),
        }
    }

    /// A field with no default, or an abstract function.
    pub fn member_without_value(
        &mut self,
        member: &Member,
        declared: &MemberDecl,
        lineage: &Lineage,
    ) {
        match &member.kind {
            MemberKind::Field { annotation: Some(annotation), .. } => {
                let alias = self.member_alias(declared, lineage);
                self.edits.replace(member.span.with_hi(annotation.span.lo), format!("{alias} = "));
            }
            MemberKind::Function(function) => {
                self.abstract_function(member, declared, function, lineage)
            }
            _ => self.edits.replace(member.span, "do end"),
        }
    }

    /// All but its name.
    pub fn function_member(
        &mut self,
        member: &Member,
        function: &Function,
        receiver: &Receiver,
        lineage: &Lineage,
    ) {
        let name = member.name.text.as_str();
        if let Some(check) = self.override_check(lineage, name, member.span.start()) {
            self.edits.before(member.span.shrink_to_lo(), Layer::Neighbour, check);
        }
        member.modifiers.iter().for_each(|(_, word)| self.remove_word(*word));
        if name == "__init" || FALLBACKS.contains(&name) {
            self.blame_caller(function, name, None);
        }
        self.type_receiver(function, member.name.span, receiver);
        self.type_result(function, name, lineage);
    }

    pub fn finish_member(&mut self, member: &Member, lineage: &Lineage) {
        self.prepare_inference(member, lineage);
        match member.separator {
            Some(separator) => self.edits.replace(separator, ";"),
            None => self.separate(member.span),
        }
    }

    /// `type __name<T>`: a statement that only keeps a member's type on its line.
    fn member_alias(&mut self, member: &MemberDecl, lineage: &Lineage) -> String {
        format!(
            "type {}{}",
            self.names.unique(&member.name),
            generic_names(&lineage.class().generics)
        )
    }

    pub fn default(
        &mut self,
        member: &Member,
        annotation: Option<&Type>,
        default: &Expr,
        path: &str,
        lineage: &Lineage,
    ) {
        let generics = generic_names(&lineage.class().generics);
        let inherited = lineage
            .get(&member.name.text)
            .filter(|slot| annotation.is_none() && slot.typed.class != *lineage.class());
        let inherited = inherited
            .and_then(|slot| slot.field_type())
            .map(|ty| self.types_at(Site::at(member.span.start()), |writer, _| writer.scoped(&ty)));
        let result = inherited.as_ref().map_or(String::new(), |ty| format!(": {ty}"));
        let is_derived = lineage.get(&member.name.text).is_some_and(Slot::is_derived);
        let receiver = if is_derived {
            format!("self: {}", self.self_type_name(lineage))
        } else {
            String::new()
        };
        self.edits.replace(
            member.span.with_hi(member.name.span.hi),
            format!("function {path}{generics}({receiver}){result}"),
        );
        let before_equals = annotation.map_or(member.name.span, |annotation| annotation.span);
        // A field takes one value, however many a call returns.
        let (open, close) =
            if default.is_multivalued() { (" return (", ") end") } else { (" return ", " end") };
        let order = self
            .order_after_callees(member, lineage.class().index)
            .map_or(String::new(), |order| format!(" {order};"));
        self.edits.replace(Span::new(before_equals.hi, default.span.lo), order + open);
        self.edits.after(default.span, Layer::Statement, close);
    }

    fn abstract_function(
        &mut self,
        member: &Member,
        declared: &MemberDecl,
        function: &Function,
        lineage: &Lineage,
    ) {
        let (signature, scope) =
            (self.model.reader().signature(function), self.model.modules.own_scope());
        let ty = self.types_at(Site::at(member.span.start()), |writer, _| {
            writer.function(&signature, &scope, &[], None)
        });
        let alias = self.member_alias(declared, lineage);
        self.edits.replace(member.span, format!("{alias} = {ty}"));
    }

    pub fn overloaded_member(
        &mut self,
        member: &Member,
        block: &OverloadBlock,
        path: &str,
        receiver: &Receiver,
        lineage: &Lineage,
    ) {
        let name = member.name.text.as_str();
        self.edits.replace(member.span.with_hi(member.name.span.hi), "do");
        block.arms.iter().for_each(|arm| self.type_receiver(arm, arm.keyword, receiver));
        let arm_names = self.name_arms(name, block);
        let Some((member, function)) = lineage
            .function(name)
            .filter(|(_, function)| function.signatures.len() == arm_names.len())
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
            stem: name,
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
        let (signatures, scope, receiver) =
            (&function.signatures, &member.scope, Some(public.as_str()));
        let overloaded =
            Overloaded { signatures, arms: &arms, scope, outer, receiver, arm_names: &arm_names };
        let ty = self.types_at(Site::at(block.end.start()), |writer, _| {
            overloaded.write(&self.model.modules, writer)
        });
        self.edits.replace(
            block.end,
            format!(
                "local function {dispatcher}{body}; {path} = ({dispatcher} :: any) :: {ty} end"
            ),
        );
    }
}
