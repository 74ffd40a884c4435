//! Functions and overload blocks.

use swc_common::Span;

use super::{Builder, FunctionContext};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::text::{SpanExt, span, with_blanks_after};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::nodes::{Children, Node, Rule};

/// Luau's limit on the locals of a function.
const MAX_ARMS: usize = 200;

impl Builder<'_> {
    /// `whole` includes the attributes.
    pub(super) fn function_statement(&mut self, node: Node, whole: Span) -> StatementKind {
        let mut children = node.children();
        let declarer = self.declarer(&mut children);
        let keyword = children.next().map_or(node.span(), Node::span);
        let target = self.target(declarer, &mut children);
        let function = self.function(whole, keyword, &mut children);
        StatementKind::Function(Box::new(FunctionStatement { target, function }))
    }

    pub(super) fn overload_statement(&mut self, node: Node) -> StatementKind {
        let mut children = node.children();
        let declarer = self.declarer(&mut children);
        children.eat(Rule::overload_keyword);
        let target = self.target(declarer, &mut children);
        StatementKind::Overload(Box::new(OverloadStatement {
            target,
            block: self.overload_block(node, children),
        }))
    }

    pub(super) fn overload_block(&mut self, node: Node, children: Children) -> OverloadBlock {
        let arms: Vec<_> = children.map(|arm| self.function_expression(arm)).collect();
        if arms.is_empty() {
            self.reject(
                node.span(),
                "an overload block needs at least one `function(...) ... end`",
            );
        }
        if let Some(extra) = arms.get(MAX_ARMS) {
            let message = format!("an overload block can have {MAX_ARMS} arms, as each is a local");
            self.report_fatal(Diagnostic::new(Code::LuauLimit, extra.keyword, message));
        }
        OverloadBlock { arms, end: closing_end(node) }
    }

    fn declarer(&mut self, children: &mut Children) -> Option<(Declarer, Span)> {
        let export = self.export(children);
        let word = children.eat_any(&[Rule::local, Rule::r#const, Rule::hoist]);
        match (export, word) {
            (Some(export), Some(word)) => {
                self.report(
                    Diagnostic::new(
                        Code::Export,
                        word.span(),
                        "an exported function is written `export function`",
                    )
                    .with_fix(Fix::safe(
                        "remove this word",
                        with_blanks_after(self.text, word.span()),
                        "",
                    )),
                );
                Some((Declarer::Export, export))
            }
            (Some(export), None) => Some((Declarer::Export, export)),
            (None, word) => word.map(|word| match word.rule() {
                Rule::local => (Declarer::Local, word.span()),
                Rule::hoist => (Declarer::Hoist, word.span()),
                _ => (Declarer::Const, word.span()),
            }),
        }
    }

    fn target(&mut self, declarer: Option<(Declarer, Span)>, children: &mut Children) -> Target {
        let name = self.name(children);
        let mut path = Expr { span: name.span, kind: ExprKind::Name(name) };
        let mut is_method = false;
        let outer_depth = self.depth;
        let parts =
            [Rule::field_name, Rule::missing_field, Rule::method_name, Rule::missing_method];
        while let Some(part) = children.eat_any(&parts) {
            is_method = matches!(part.rule(), Rule::method_name | Rule::missing_method);
            if self.descend(part.span()) {
                let span = path.span.with_hi(part.span().hi);
                path = Expr { span, kind: ExprKind::Field(Box::new(path), self.name_of(part)) };
            }
        }
        self.depth = outer_depth;
        if let Some((_, word)) = declarer.filter(|_| path.as_name().is_none()) {
            let message = format!("`{}` needs a plain name, not a field", self.source(word));
            self.report(
                Diagnostic::new(Code::Syntax, path.span, message)
                    .with_label(word, "remove this to define a field"),
            );
        }
        Target { declarer, path, is_method }
    }

    pub(super) fn function_expression(&mut self, node: Node) -> Function {
        let mut children = node.children();
        self.attributes(&mut children);
        let keyword = children.next().map_or(node.span(), Node::span);
        self.function(node.span(), keyword, &mut children)
    }

    /// Reads what follows a function's name.
    pub(super) fn function(
        &mut self,
        span: Span,
        keyword: Span,
        children: &mut Children,
    ) -> Function {
        let generics = self.generics(children);
        let mut function =
            Function { span, keyword, generics, parameter_list: keyword, ..Function::default() };
        if let Some(list) = children.eat(Rule::parameters) {
            let mut items = list.children();
            function.parameter_list = list.span();
            function.parameters = self.variables(&mut items);
            function.vararg = items.next().map(|vararg| Vararg {
                annotation: vararg.children().nth(1).map(|ty| self.vararg_type(ty)),
            });
        }
        let returns = children
            .eat(Rule::return_annotation)
            .and_then(|annotation| annotation.children().next());
        function.returns = returns.map(|returns| self.return_type(returns));
        let inner = FunctionContext { is_variadic: function.vararg.is_some(), in_loop: false };
        function.body = match children.eat(Rule::block) {
            Some(body) => self.in_function(inner, |builder| builder.block(Some(body))),
            None => Block { statements: Vec::new(), span: span.shrink_to_hi() },
        };
        function
    }

    pub(super) fn in_function<T>(
        &mut self,
        inner: FunctionContext,
        build: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.function, inner);
        let built = build(self);
        self.function = outer;
        built
    }
}

/// The `end` that a well-formed `node` finishes with.
pub(super) fn closing_end(node: Node) -> Span {
    let end = node.span().end();
    span(end.saturating_sub("end".len()), end)
}
