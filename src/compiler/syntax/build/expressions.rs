//! Expressions, with precedence applied to the grammar's flat lists of operators.

use swc_common::Span;

use super::Builder;
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::errors::habits;
use crate::compiler::syntax::nodes::{Children, Node, Rule};

const UNARY_PRIORITY: u8 = 8;

/// An operator, and how tightly it binds to its left and to its right.
fn binary_operator(text: &str) -> (BinaryOperator, u8, u8) {
    match text {
        "or" | "||" => (BinaryOperator::Or, 1, 1),
        "and" | "&&" => (BinaryOperator::And, 2, 2),
        "==" | "~=" | "!=" => (BinaryOperator::Equality, 3, 3),
        "<" | "<=" | ">" | ">=" => (BinaryOperator::Ordering, 3, 3),
        ".." => (BinaryOperator::Concat, 5, 4),
        "+" | "-" => (BinaryOperator::Arithmetic, 6, 6),
        "^" => (BinaryOperator::Arithmetic, 10, 9),
        _ => (BinaryOperator::Arithmetic, 7, 7),
    }
}

fn missing(span: Span) -> Expr {
    Expr { kind: ExprKind::Missing, span }
}

impl Builder<'_> {
    pub(super) fn expr(&mut self, node: Node) -> Expr {
        match node.rule() {
            Rule::expression => self.operation(&mut node.children(), 0, node.span()),
            _ => missing(node.span()),
        }
    }

    pub(super) fn next_expr(&mut self, children: &mut Children, parent: Span) -> Expr {
        children.next().map_or(missing(parent.shrink_to_hi()), |node| self.expr(node))
    }

    pub(super) fn exprs(&mut self, children: &mut Children) -> Vec<Expr> {
        let mut exprs = Vec::with_capacity(children.clone().count());
        while let Some(node) = children.eat_any(&[Rule::expression, Rule::missing_expression]) {
            exprs.push(self.expr(node));
        }
        exprs
    }

    /// Precedence climbing over a flat list of terms: takes operators that bind tighter than
    /// `limit`.
    fn operation(&mut self, terms: &mut Children, limit: u8, whole: Span) -> Expr {
        let outer_depth = self.depth;
        let sibling_height = std::mem::take(&mut self.height);
        let mut left = missing(whole);
        let mut fits = self.descend(terms.clone().next().map_or(whole, Node::span));
        if fits {
            left = self.term(terms, whole);
        }
        while fits && let Some(node) = terms.clone().eat(Rule::binary_operator) {
            let (operator, left_priority, right_priority) =
                binary_operator(self.source(node.span()));
            if left_priority <= limit {
                break;
            }
            terms.next();
            self.check_operator(node.span());
            let right = self.operation(terms, right_priority, whole);
            let span = left.span.with_hi(right.span.hi);
            left = Expr { span, kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)) };
            self.height += 1;
            fits = self.descend(node.span());
        }
        self.depth = outer_depth;
        self.height = sibling_height.max(self.height + 1);
        left
    }

    fn check_operator(&mut self, operator: Span) {
        if let Some(error) = habits::foreign_operator(self.text, operator) {
            self.report(error);
        }
    }

    fn term(&mut self, terms: &mut Children, whole: Span) -> Expr {
        if let Some(node) = terms.eat(Rule::unary_operator) {
            self.check_operator(node.span());
            let operator = match self.source(node.span()) {
                "-" => UnaryOperator::Negate,
                "#" => UnaryOperator::Length,
                _ => UnaryOperator::Not,
            };
            let operand = self.operation(terms, UNARY_PRIORITY, whole);
            return Expr {
                span: node.span().with_hi(operand.span.hi),
                kind: ExprKind::Unary(operator, Box::new(operand)),
            };
        }
        let operand = match terms.peek() {
            Some(Rule::name | Rule::parenthesized) => self.suffixed(terms),
            _ => terms.next().map_or(missing(whole), |node| self.atom(node)),
        };
        match terms.eat(Rule::cast).and_then(|cast| self.annotation(&mut cast.children())) {
            Some(ty) => Expr {
                span: operand.span.with_hi(ty.span.hi),
                kind: ExprKind::Cast(Box::new(operand), Box::new(ty)),
            },
            None => operand,
        }
    }

    fn atom(&mut self, node: Node) -> Expr {
        let span = node.span();
        let kind = match node.rule() {
            Rule::name => ExprKind::Name(self.name_of(node)),
            Rule::string => {
                self.check_string(span);
                ExprKind::String
            }
            Rule::number => self.number(span),
            Rule::table => ExprKind::Table(self.table_items(node)),
            Rule::nil => ExprKind::Nil,
            Rule::boolean => ExprKind::Boolean(self.source(span) == "true"),
            Rule::function_expression => {
                ExprKind::Function(Box::new(self.function_expression(node)))
            }
            Rule::parenthesized => {
                ExprKind::Parenthesized(Box::new(self.next_expr(&mut node.children(), span)))
            }
            Rule::interpolation => ExprKind::Interpolation(self.holes(node)),
            Rule::if_expression => self.if_expression(node),
            Rule::ellipsis => {
                if !self.function.is_variadic {
                    let message =
                        "`...` can be used only in a function whose parameters end with `...`";
                    self.report(Diagnostic::new(Code::Misplaced, span, message));
                }
                ExprKind::Vararg
            }
            _ => ExprKind::Missing,
        };
        Expr { kind, span }
    }

    /// A name or a parenthesized expression, and the fields, indexes and calls after it.
    pub(super) fn suffixed(&mut self, children: &mut Children) -> Expr {
        let mut expr = children.next().map_or(missing(Span::default()), |node| self.atom(node));
        let outer_depth = self.depth;
        const SUFFIXES: [Rule; 9] = [
            Rule::field_name,
            Rule::arguments,
            Rule::method_name,
            Rule::index,
            Rule::table,
            Rule::string,
            Rule::instantiation,
            Rule::missing_field,
            Rule::missing_method,
        ];
        while let Some(suffix) = children.eat_any(&SUFFIXES) {
            if !self.descend(suffix.span()) {
                continue;
            }
            self.depth -= 1;
            let mut span = expr.span.with_hi(suffix.span().hi);
            let kind = match suffix.rule() {
                Rule::field_name | Rule::missing_field => {
                    ExprKind::Field(Box::new(expr), self.name_of(suffix))
                }
                Rule::index => ExprKind::Index(
                    Box::new(expr),
                    Box::new(self.next_expr(&mut suffix.children(), span)),
                ),
                Rule::instantiation => ExprKind::Instantiate(
                    Box::new(expr),
                    self.type_arguments(&mut suffix.children()),
                ),
                Rule::method_name | Rule::missing_method => {
                    let call = self.method_call(expr, suffix, children);
                    span.hi = call.argument_list.hi;
                    ExprKind::Call(Box::new(call))
                }
                _ => ExprKind::Call(Box::new(self.call(expr.span, expr, suffix))),
            };
            expr = Expr { kind, span };
            self.depth += 1;
            self.height += 1;
        }
        self.depth = outer_depth;
        expr
    }

    fn method_call(&mut self, object: Expr, name: Node, children: &mut Children) -> Call {
        let method = Some(self.name_of(name));
        self.uncalled.extend(children.eat(Rule::uncalled).map(|_| name.span()));
        let instantiation = children.eat(Rule::instantiation);
        let type_arguments =
            instantiation.map(|node| self.type_arguments(&mut node.children())).unwrap_or_default();
        match children.eat_any(&[Rule::arguments, Rule::table, Rule::string]) {
            Some(arguments) => {
                Call { method, type_arguments, ..self.call(name.span(), object, arguments) }
            }
            None => Call {
                callee: object,
                method,
                type_arguments,
                arguments: Vec::new(),
                argument_list: name.span().shrink_to_hi(),
                has_parentheses: false,
            },
        }
    }

    fn call(&mut self, callee_end: Span, callee: Expr, list: Node) -> Call {
        let has_parentheses = list.rule() == Rule::arguments;
        let open = span(list.span().start(), list.span().start() + 1);
        if has_parentheses && self.source(span(callee_end.end(), open.start())).contains('\n') {
            self.report(
                Diagnostic::new(
                    Code::Syntax,
                    open,
                    "ambiguous syntax: this `(` may start a statement or call the line above",
                )
                .with_fix(Fix::suggested(
                    "to start a statement, end the last one with `;`",
                    callee_end.shrink_to_hi(),
                    ";",
                ))
                .with_note("to make a call, move the `(` up to the function's line"),
            );
        }
        let uncalled_outside = self.uncalled.len();
        let mut arguments = self.arguments(list);
        if self.uncalled.len() > uncalled_outside {
            arguments = arguments.into_iter().map(|argument| self.as_argument(argument)).collect();
        }
        Call {
            callee,
            method: None,
            type_arguments: Vec::new(),
            arguments,
            argument_list: list.span(),
            has_parentheses,
        }
    }

    fn as_argument(&mut self, argument: Expr) -> Expr {
        // With a blank after its colon, `name: Type` is a parameter that has lost its `function`.
        let follows_colon = |method: &&Name| self.text[..method.span.start()].ends_with(':');
        let method = argument.as_call().and_then(|call| call.method.as_ref()).filter(follows_colon);
        let Some(index) =
            method.and_then(|method| self.uncalled.iter().rposition(|name| *name == method.span))
        else {
            return argument;
        };
        self.uncalled.remove(index);
        Expr { span: argument.span, kind: ExprKind::PassedMethod(Box::new(argument)) }
    }

    pub(super) fn arguments(&mut self, list: Node) -> Vec<Expr> {
        match list.rule() {
            Rule::arguments => self.exprs(&mut list.children()),
            _ => vec![self.atom(list)],
        }
    }

    fn table_items(&mut self, table: Node) -> Vec<TableItem> {
        let mut items = Vec::new();
        let mut children = table.children();
        while let Some(node) = children.next() {
            let (key, value) = match node.rule() {
                Rule::field_name => (
                    TableKey::Named(self.name_of(node)),
                    self.next_expr(&mut children, node.span()),
                ),
                Rule::keyed_item => {
                    let mut parts = node.children();
                    (
                        TableKey::Computed(self.next_expr(&mut parts, node.span())),
                        self.next_expr(&mut parts, node.span()),
                    )
                }
                Rule::number => (TableKey::Positional, self.atom(node)),
                _ => (TableKey::Positional, self.expr(node)),
            };
            items.push(TableItem { key, value });
        }
        items.shrink_to_fit();
        items
    }

    fn if_expression(&mut self, node: Node) -> ExprKind {
        let mut children = node.children();
        let mut branches = Vec::new();
        let mut otherwise = missing(node.span());
        let outer_depth = self.depth;
        while let Some(first) = children.next() {
            match children.next() {
                Some(value) if branches.is_empty() || self.descend(first.span()) => {
                    branches.push((self.condition(first), self.expr(value)));
                }
                _ => otherwise = self.expr(first),
            }
        }
        self.depth = outer_depth;
        ExprKind::If { branches, otherwise: Box::new(otherwise) }
    }
}
