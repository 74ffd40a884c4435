//! A method that is passed with its object becomes the function that one would write by hand.
//!
//! ```luau
//! touched:Connect(self:onTouched)
//! touched:Connect(self.blade:onTouched)
//! ```
//! becomes
//! ```luau
//! touched:Connect(function(...) return self:onTouched(...) end)
//! touched:Connect((function()
//!     local __object = self.blade
//!     return function(...) return __object:onTouched(...) end
//! end)())
//! ```
//! The second form, which is written on one line, is for an object that may have been replaced by
//! the time of the call.

use super::Lowering;
use crate::compiler::emit::Layer;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Lowering<'_, 't> {
    pub(super) fn passed_method(&mut self, whole: &Expr, call: &'t Call) {
        let (model, object) = (self.model, &call.callee);
        let (named, cast) =
            self.checked_parameters(call).map_or((String::new(), " :: any"), |named| (named, ""));
        let receiver = if model.is_super(object) { "self, " } else { "" };
        let start = format!("function({named}...: any) return ");
        let end = format!("({receiver}{named}...) end{cast}");
        let is_fixed = |id| model.scopes.is_variable(id) && model.scopes[id].writes == 0;
        self.cast_passed_object(call);
        if model.is_super(object) || model.scopes.named_by(object).is_some_and(is_fixed) {
            return self.edits.wrap(whole.span, Layer::Statement, start, end);
        }
        let local = self.names.shared("object");
        // The object's expression moves into a function, where it needs the `...` of the one around
        // it.
        let varargs = if visit::uses_varargs(object) { "..." } else { "" };
        let open = format!("(function({varargs}) local {local} = ");
        let close = format!("{end} end)({varargs})");
        self.edits.wrap(whole.span, Layer::Statement, open, close);
        self.edits.after(object.span, Layer::Statement, format!("; return {start}{local}"));
    }
}
