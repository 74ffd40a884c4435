//! Each member becomes a statement on its own line, where its errors and breakpoints belong.
//!
//! | member | statement |
//! |---|---|
//! | `tool: Tool` | `type __tool = Tool` |
//! | `damage = 10` | `__Sword.defaults.damage = 10` |
//! | `hits: { number } = {}` | `function __Sword.defaults.hits(): { number } return {} end` |
//! | `max = self.hp` | `function __Sword.defaults.max(self: Sword) return self.hp end` |
//! | `static made = 0` | `Sword.made = 0` |
//! | `static First = Sword.new()` | `function __Sword.initial.First() return Sword.new() end` |
//! | `private function swing(self)` | `function Sword.swing(self: Sword)` |
//!
//! The functions in `initial` are called at the class's end.

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::{BINARY_METAMETHODS, FALLBACKS, MemberDecl};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::overload::Dispatch;
use crate::compiler::lower::types::class::{Receiver, instance_type_name, is_plain_literal};
use crate::compiler::lower::types::overload::Overloaded;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::generic_names;
use crate::compiler::names::scopes::Reference;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn plain_members(&mut self, class: &'t Class, lineage: &Lineage) {
        let self_type = instance_type_name(lineage.class());
        let receiver =
            Receiver { class: lineage.class(), self_type: &self_type, has_public_type: false };
        let first_deferred = self.first_deferred(class, lineage);
        let members = class.members.iter().zip(&lineage.class().members);
        for (index, (member, declared)) in members.enumerate() {
            let path = format!("{}.{}", self.home_of(lineage.class(), member), declared.name);
            match &member.kind {
                MemberKind::Field { default: Some(_), .. } => {
                    self.field_with_value(member, declared, index >= first_deferred, lineage)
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
            self.copy_method_early(lineage.class(), member);
            self.finish_member(member, lineage);
        }
    }

    fn field_with_value(
        &mut self,
        member: &Member,
        declared: &MemberDecl,
        is_deferred: bool,
        lineage: &Lineage,
    ) {
        let MemberKind::Field { annotation, default: Some(value) } = &member.kind else { return };
        let annotation = annotation.as_ref();
        let (class, name) = (lineage.class(), &declared.name);
        let is_literal = lineage.get(name).is_some_and(is_plain_literal);
        let (path, is_function) = match declared.is_static {
            true if is_deferred => (format!("{}.initial.{name}", self.shape(class)), true),
            true => (format!("{}.{name}", class.name), false),
            false => (format!("{}.defaults.{name}", self.shape(class)), !is_literal),
        };
        if is_function {
            return self.default_function(member, annotation, value, &path, lineage);
        }
        let target = member.span.with_hi(annotation.map_or(member.name.span, |ty| ty.span).hi);
        match annotation.filter(|_| !is_literal) {
            Some(annotation) => {
                let alias = format!("{} = ", self.member_alias(declared, lineage));
                self.replace_around(target, annotation.span, &alias, &format!("; {path}"));
            }
            None => self.edits.replace(target, path),
        }
    }

    /// The index of the first static or shared value that must wait for the class's end, because it
    /// may use a function further down. Later values wait too, to keep the written order.
    pub(super) fn first_deferred(&self, class: &Class, lineage: &Lineage) -> usize {
        let scopes = &self.model.scopes;
        let Some(id) = scopes.declared_at(class.name.span) else { return 0 };
        let is_named_above =
            scopes.mentions(id).any(|used| used.span.lo < class.header.lo && !used.role.is_type());
        let has_hoisting = !self.model.plans.is_empty();
        let may_reach_class = |used: &Reference| {
            !used.role.is_type() && (used.binding == id || is_named_above || has_hoisting)
        };
        let must_wait = |(member, declared): (&Member, &MemberDecl)| {
            let MemberKind::Field { default: Some(value), .. } = &member.kind else { return false };
            let alias_of = declared.as_field().and_then(|field| field.alias_of.as_ref());
            let aliased = alias_of.and_then(|name| lineage.class().member(name));
            let is_alias_of_earlier =
                aliased.is_some_and(|other| other.place.0.lo < member.span.lo);
            declared.is_static
                && !is_alias_of_earlier
                && scopes.references_in(value.span).iter().any(may_reach_class)
        };
        let mut members = class.members.iter().zip(&lineage.class().members);
        members.position(must_wait).unwrap_or(class.members.len())
    }

    pub(super) fn deferred_values(&mut self, class: &Class, lineage: &Lineage) -> Vec<String> {
        let shape = self.shape(lineage.class());
        let class_ref = lineage.class();
        let has_value =
            |member: &&MemberDecl| member.as_field().is_some_and(|field| field.default.is_some());
        let deferred = class_ref.members[self.first_deferred(class, lineage)..].iter();
        let assign = |member: &MemberDecl| {
            format!("{}.{name} = {shape}.initial.{name}()", class_ref.name, name = member.name)
        };
        deferred.filter(|member| member.is_static).filter(has_value).map(assign).collect()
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

    /// Lowers all of a function but its name.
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

    /// `function path() return default end`.
    pub fn default_function(
        &mut self,
        member: &Member,
        annotation: Option<&Type>,
        default: &Expr,
        path: &str,
        lineage: &Lineage,
    ) {
        let class = lineage.class();
        let slot = lineage.get(&member.name.text);
        let generics = generic_names(&class.generics);
        let parameter = match slot.is_some_and(Slot::is_derived) {
            true => format!("self: {}", instance_type_name(class)),
            false => String::new(),
        };
        // A new default for an inherited field is checked against that field's type.
        let inherited = slot.filter(|slot| annotation.is_none() && slot.typed.class != *class);
        let result = inherited.and_then(Slot::field_type).map_or(String::new(), |ty| {
            let site = Site::at(member.span.start());
            self.types_at(site, |writer, _| format!(": {}", writer.scoped(&ty)))
        });
        let header = format!("function {path}{generics}({parameter}){result}");
        self.edits.replace(member.span.with_hi(member.name.span.hi), header);

        let before_equals = annotation.map_or(member.name.span, |annotation| annotation.span);
        // A field takes one value, however many a call returns.
        let (open, close) =
            if default.is_multivalued() { (" return (", ") end") } else { (" return ", " end") };
        let order = self.order_after_callees(member, class.index);
        let order = order.map_or(String::new(), |order| format!(" {order};"));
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
        let signature = self.model.reader().signature(function);
        let scope = self.model.modules.own_scope();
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
        let Some((member, function)) = lineage.function(name) else { return };
        if function.signatures.len() != arm_names.len() {
            return;
        }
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
        let dispatcher = self.names.unique(name);
        let instance = instance_type_name(lineage.class());
        let overloaded = Overloaded {
            signatures: &function.signatures,
            arms: &arms,
            scope: &member.scope,
            outer: &lineage.class().generics,
            receiver: Some(&instance),
            arm_names: &arm_names,
        };
        let ty = self.types_at(Site::at(block.end.start()), |writer, _| {
            overloaded.write(&self.model.modules, writer)
        });
        let assignment = format!("{path} = ({dispatcher} :: any) :: {ty}");
        self.edits
            .replace(block.end, format!("local function {dispatcher}{body}; {assignment} end"));
    }
}
