//! A frozen class's types have only its public members, so its own code reaches the others through
//! casts.
//!
//! | source | output |
//! |---|---|
//! | `other.secret` | `((other :: any) :: __CoinSelf).secret` |
//! | `Coin.minted` | `__CoinPrivate.minted` |
//! | `find().secret`, where the object's type is not known | `(find() :: any).secret` |

use crate::base::text::SpanExt;
use crate::compiler::interface::ClassRef;
use crate::compiler::lower::Lowering;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn cast_for_hidden_member(&mut self, object: &'t Expr, name: &Name) {
        let (model, modules) = (self.model, &self.model.modules);
        let Some(inside) =
            model.scopes.class_around(name.span.start()).map(|index| modules.own_lineage(index))
        else {
            return;
        };
        let variable = model.scopes.named_by(object);
        let Some((class, is_certain)) = self.class_behind(object, inside.class()) else { return };
        if variable.is_some_and(|id| !model.scopes.is_variable(id)) {
            return;
        }
        if name.text == "__init" {
            return self.cast_to_any(object);
        }
        let lineage = modules.lineage(&class);
        let is_accessible = |slot: &&_| model.may_access(slot, name.span.start());
        let Some(slot) =
            lineage.get(&name.text).filter(|slot| !lineage.lists(slot)).filter(is_accessible)
        else {
            return;
        };
        let is_self = variable.is_some_and(|id| {
            model.scopes.is_receiver(id)
                && model.scopes[id].annotation.is_none()
                && !model.narrowing().is_narrowed(id, object.span)
        });
        if is_self && class == *inside.class() {
            return;
        }

        let has_same_type = is_certain
            && inside.get(&name.text).is_some_and(|own| own.typed.class == slot.typed.class);
        if model.class_of(object).is_some() {
            let is_own_static =
                variable.is_some() && class == *inside.class() && slot.member.is_static;
            return match is_own_static.then(|| self.private_view(&inside)).flatten() {
                Some(view) => self.edits.rename(object.span, view),
                None => self.cast_to_any(object),
            };
        }
        // Luau does not refine what is read through a cast.
        let needs_refining = slot.field_type().is_some_and(|ty| model.alternatives(&ty).len() > 1);
        if has_same_type
            && inside.class().generics.is_empty()
            && !needs_refining
            && !slot.member.is_static
        {
            let self_type = self.self_type_name(&inside);
            return self.cast(object, &self_type);
        }
        self.cast_to_any(object);
    }

    /// Whether `object.name` may get one of the casts above.
    pub fn may_be_hidden(&self, object: &Expr, name: &Name) -> bool {
        let (model, scopes) = (self.model, &self.model.scopes);
        let inside =
            scopes.class_around(name.span.start()).map(|index| model.modules.own_lineage(index));
        inside.is_some_and(|inside| inside.get(&name.text).is_some_and(|slot| !inside.lists(slot)))
            && !scopes.named_by(object).is_some_and(|id| scopes.is_receiver(id))
    }

    /// The class that `object` is or is an instance of, and whether that is certain. `None` if
    /// it is neither.
    fn class_behind(&self, object: &'t Expr, inside: &ClassRef) -> Option<(ClassRef, bool)> {
        let model = self.model;
        match model.value_of(object) {
            Value::Class(class) | Value::Instance(class, ..) => return Some((class, true)),
            Value::Unknown => {}
            _ => return None,
        }
        let Some(ty) = model.type_of(object) else { return Some((inside.clone(), false)) };
        let is_narrowed = model
            .scopes
            .named_by(object)
            .is_some_and(|id| model.narrowing().is_narrowed(id, object.span));
        match model.expand_present(&ty) {
            Some(Expanded::Class(class, _)) if !is_narrowed => Some((class, true)),
            Some(Expanded::Other(other)) if !is_narrowed && other.ty.is_surely_no_class() => None,
            _ => Some((inside.clone(), false)),
        }
    }
}
