//! Slips in calls of the `class` functions, and of the constructors of Roblox's datatypes.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, is_typo_of, nearest, quoted_list};
use crate::compiler::names::call_forms::named_callee;
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

const CLASS_FUNCTIONS: [&str; 4] = ["isinstance", "classof", "name", "restore"];

impl<'t> Checker<'_, 't> {
    pub(super) fn built_in_call(&mut self, call: &'t Call) {
        let model = self.model;
        let Some((Some(object), name)) = named_callee(call) else { return };
        let Some(library) = object.as_name().map(|library| library.text.as_str()) else { return };
        let is_class_function = library == "class"
            && CLASS_FUNCTIONS.contains(&name.text.as_str())
            && model.knows_a_class();
        let is_constructor =
            (name.text == "new" || is_typo_of(&name.text, "new")) && roblox::is_datatype(library);
        if !is_class_function && !is_constructor
            || !model.scopes.is_builtin(object, library)
            || model.declares_global(library)
        {
            return;
        }
        let text = &name.text;
        let warning = if is_constructor && text != "new" {
            Diagnostic::new(Code::UnknownField, name.span, format!("`{library}` has no `{text}`"))
                .with_fix(Fix::rename(name.span, "new"))
        } else if call.method.is_some() {
            let message = format!("`{text}` takes no `self`, so the `:` shifts its arguments");
            let colon = self.operator_between(object, name);
            Diagnostic::new(Code::SuspectArguments, name.span, message)
                .with_fix(colon.map(|colon| Fix::suggested("call it with `.`", colon, ".")))
        } else if is_class_function && !call.is_open_ended() {
            let parameters: &[&str] = match text.as_str() {
                "isinstance" => &["value", "Class"],
                "restore" => &["Class"],
                _ => &["value"],
            };
            let Some(missing) = parameters.get(call.arguments.len()) else { return };
            let message =
                format!("too few arguments for `class.{text}`: `{missing}` must be given");
            Diagnostic::new(Code::SuspectArguments, call.argument_list, message)
        } else {
            return;
        };
        self.report(warning);
    }

    /// `class.isInstance` and the like.
    pub(super) fn class_function(&mut self, expr: &'t Expr) {
        let Some(name) = self.model.class_function(expr) else { return };
        let error = Diagnostic::new(
            Code::UnknownMember,
            name.span,
            format!("`class` has no function `{}`", name.text),
        );
        // `class.game` is as likely a field of the user's own global as a slip.
        let known =
            if self.model.knows_a_class() { &CLASS_FUNCTIONS[..] } else { &CLASS_FUNCTIONS[..2] };
        match nearest(&name.text, known.iter().copied()) {
            _ if name.text.is_empty() || CLASS_FUNCTIONS.contains(&name.text.as_str()) => {}
            Some(near) => {
                self.report(error.with_fix(Fix::respell(name.span, &name.text, near, [])))
            }
            // In a file that has nothing to do with classes, it is some global of the user's.
            None if self.model.knows_a_class() => {
                self.report(error.with_note(format!("it has {}", quoted_list(CLASS_FUNCTIONS))))
            }
            None => {}
        }
    }
}
