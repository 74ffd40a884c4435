//! Blocks and statements.

use swc_common::Span;

use super::Builder;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::nodes::{Children, Node, Rule};
use crate::compiler::syntax::tokens;

impl Builder<'_> {
    pub(super) fn block(&mut self, node: Option<Node>) -> Block {
        let Some(node) = node else { return Block::default() };
        let mut statements: Vec<Statement> = Vec::new();
        let outer_depth = self.depth;
        let mut tallest = std::mem::take(&mut self.height);
        for child in node.children() {
            if child.rule() == Rule::semicolon {
                if let Some(last) = statements.last_mut() {
                    last.semicolon = Some(child.span());
                }
                continue;
            }
            if let Some(last) = statements.last() {
                self.check_can_be_followed(last, child.span());
            }
            if self.descend(child.span())
                && let Some(kind) = self.statement(child)
            {
                statements.push(Statement { kind, span: child.span(), semicolon: None });
            }
            self.depth = outer_depth;
            tallest = tallest.max(std::mem::take(&mut self.height));
        }
        self.height = tallest;
        Block { statements, span: node.span() }
    }

    fn check_can_be_followed(&mut self, last: &Statement, next: Span) {
        let word = match last.kind {
            StatementKind::Return(_) => "return",
            StatementKind::Break => "break",
            StatementKind::Continue => "continue",
            _ => return,
        };
        let found = tokens::first(&self.text[next.start()..]);
        let message = format!("expected the block to end after `{word}`, found `{found}`");
        self.report_fatal(
            Diagnostic::new(Code::Syntax, span(next.start(), next.start() + found.len()), message)
                .with_label(
                    span(last.span.start(), last.span.start() + word.len()),
                    "this must be last in its block",
                )
                .with_note(format!(
                    "add the `end` that is missing, or move this above the `{word}`"
                )),
        );
    }

    fn statement(&mut self, node: Node) -> Option<StatementKind> {
        let mut children = node.children();
        Some(match node.rule() {
            Rule::local_statement => StatementKind::Local(self.local(node)?),
            Rule::expression_statement => self.expression_statement(node),
            Rule::function_statement => self.function_statement(node, node.span()),
            Rule::attributed_statement => {
                self.attributes(&mut children);
                self.function_statement(children.next()?, node.span())
            }
            Rule::if_statement => self.if_statement(children),
            Rule::return_statement => {
                StatementKind::Return(children.skip(1).map(|value| self.expr(value)).collect())
            }
            Rule::do_statement => StatementKind::Do(self.block(children.next())),
            Rule::while_statement => StatementKind::While {
                condition: self.expr(children.next()?),
                body: self.loop_body(children.next()),
            },
            Rule::repeat_statement => {
                let body = self.loop_body(children.next());
                StatementKind::Repeat {
                    body,
                    condition: self.next_expr(&mut children, node.span()),
                }
            }
            Rule::for_statement => {
                let variables = self.variables(&mut children);
                let values = match children.eat(Rule::numeric_range) {
                    Some(range) => self.exprs(&mut range.children()),
                    None => self.exprs(&mut children),
                };
                StatementKind::For { variables, values, body: self.loop_body(children.next()) }
            }
            Rule::break_statement => self.jump(node, StatementKind::Break),
            Rule::continue_statement => self.jump(node, StatementKind::Continue),
            Rule::type_statement => self.type_statement(node)?,
            Rule::overload_statement => self.overload_statement(node),
            Rule::class_statement => StatementKind::Class(Box::new(self.class(node)?)),
            _ => return None,
        })
    }

    fn local(&mut self, node: Node) -> Option<Local> {
        let mut children = node.children();
        let export = self.export(&mut children);
        let keyword = children.next()?;
        let is_const = keyword.rule() == Rule::r#const;
        let variables = self.variables(&mut children);
        let values = self.exprs(&mut children);
        if is_const
            && values.len() != variables.len()
            && !values.last().is_some_and(Expr::is_multivalued)
        {
            self.reject(node.span(), "a `const` needs one value for each of its names");
        }
        Some(Local { export, keyword: keyword.span(), is_const, variables, values })
    }

    pub(super) fn variables(&mut self, children: &mut Children) -> Vec<Variable> {
        let mut variables = Vec::with_capacity(usize::from(children.peek().is_some()));
        while let Some(name) = children.eat_any(&[Rule::name, Rule::missing_name]) {
            variables
                .push(Variable { name: self.name_of(name), annotation: self.annotation(children) });
        }
        variables
    }

    fn expression_statement(&mut self, node: Node) -> StatementKind {
        let mut children = node.children();
        let first = self.suffixed(&mut children);
        if let Some(assignment) = children.eat(Rule::assignment) {
            let mut children = assignment.children();
            let mut targets = vec![self.assignable(first)];
            while let Some(target) = children.eat(Rule::target) {
                let target = self.suffixed(&mut target.children());
                targets.push(self.assignable(target));
            }
            return StatementKind::Assign { targets, values: self.exprs(&mut children) };
        }
        if children.eat(Rule::compound_operator).is_some() {
            let target = Box::new(self.assignable(first));
            return StatementKind::CompoundAssign {
                target,
                value: Box::new(self.next_expr(&mut children, node.span())),
            };
        }
        let is_half_typed = matches!(&first.kind, ExprKind::Field(_, name) if name.text.is_empty());
        if first.as_call().is_none() && !is_half_typed {
            self.report_fatal(
                Diagnostic::new(Code::Syntax, first.span, "expected an assignment or a call")
                    .with_primary("this does nothing by itself"),
            );
        }
        StatementKind::Expr(first)
    }

    fn assignable(&mut self, target: Expr) -> Expr {
        if !matches!(
            target.kind,
            ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Missing
        ) {
            self.reject(target.span, "only a variable or a field can be assigned to");
        }
        target
    }

    fn if_statement(&mut self, mut children: Children) -> StatementKind {
        let mut branches = Vec::from_iter(self.branch(&mut children));
        while let Some(branch) = children.eat(Rule::elseif_branch) {
            // Luau nests each `elseif` in the one before it.
            if !self.descend(branch.span()) {
                break;
            }
            branches.extend(self.branch(&mut branch.children()));
        }
        let otherwise =
            children.eat(Rule::else_branch).map(|branch| self.block(branch.children().next()));
        StatementKind::If { branches, otherwise }
    }

    fn branch(&mut self, children: &mut Children) -> Option<(Condition, Block)> {
        Some((self.condition(children.next()?), self.block(children.next())))
    }

    pub(super) fn condition(&mut self, node: Node) -> Condition {
        if node.rule() != Rule::condition_local {
            return Condition { variable: None, is_const: false, value: self.expr(node) };
        }
        let mut children = node.children();
        let is_const = children.next().is_some_and(|keyword| keyword.rule() == Rule::r#const);
        let variable = self.variables(&mut children).pop().map(Box::new);
        Condition { variable, is_const, value: self.next_expr(&mut children, node.span()) }
    }

    fn loop_body(&mut self, node: Option<Node>) -> Block {
        let was_in_loop = std::mem::replace(&mut self.function.in_loop, true);
        let body = self.block(node);
        self.function.in_loop = was_in_loop;
        body
    }

    fn jump(&mut self, node: Node, kind: StatementKind) -> StatementKind {
        if !self.function.in_loop {
            let message = format!("`{}` must be inside a loop", self.source(node.span()));
            self.report(
                Diagnostic::new(Code::Misplaced, node.span(), message)
                    .with_note("to leave a function, use `return`"),
            );
        }
        kind
    }

    fn type_statement(&mut self, node: Node) -> Option<StatementKind> {
        let mut children = node.children();
        let export = children.eat(Rule::export).map(Node::span);
        if let Some(keyword) = children.eat(Rule::function_keyword) {
            let name = self.name(&mut children);
            let function = self.function(node.span(), keyword.span(), &mut children);
            return Some(StatementKind::TypeFunction(Box::new(TypeFunction {
                export,
                name,
                function,
            })));
        }
        let name = self.name(&mut children);
        let generics = self.generics_with_defaults(&mut children);
        Some(StatementKind::TypeAlias(Box::new(TypeAlias {
            export,
            name,
            generics,
            value: self.annotation(&mut children)?,
        })))
    }
}
