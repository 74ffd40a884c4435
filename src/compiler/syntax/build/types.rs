//! Types, type packs and type parameters.

use swc_common::Span;

use super::Builder;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::literal;
use crate::compiler::syntax::nodes::{Children, Node, Rule};

/// Luau's `LuauTypeLengthLimit`.
const MAX_PARTS: usize = 1000;

impl Builder<'_> {
    /// Takes the next child if it is a type.
    pub(super) fn annotation(&mut self, children: &mut Children) -> Option<Type> {
        let node = children.eat_any(&[Rule::type_annotation, Rule::missing_type])?;
        let ty = self.type_or_pack(node);
        self.check_is_one_type(&ty);
        Some(ty)
    }

    fn required_type(&mut self, children: &mut Children, parent: Span) -> Type {
        self.annotation(children).unwrap_or(Type { kind: TypeKind::Missing, span: parent })
    }

    fn check_is_one_type(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::List(items) if items.is_empty() => {
                self.reject(ty.span, "expected `->` after `()`; for no value, write `nil`")
            }
            TypeKind::List(items) if items.len() > 1 || items.iter().any(is_tail) => {
                self.reject(ty.span, "expected `->` after this list of parameter types");
            }
            _ => {}
        }
    }

    pub(super) fn vararg_type(&mut self, node: Node) -> Type {
        let ty = self.type_or_pack(node);
        if !is_tail(&ty) {
            self.check_is_one_type(&ty);
        }
        ty
    }

    fn type_or_pack(&mut self, node: Node) -> Type {
        let mut children = node.children();
        let span = node.span();
        let kind = match node.rule() {
            Rule::type_annotation => {
                let first = match children.peek() {
                    Some(Rule::type_operator) => None,
                    _ => children.next().map(|first| self.simple_type(first)),
                };
                return self.combination(first, children, span);
            }
            Rule::variadic_pack => {
                TypeKind::Variadic(Box::new(self.required_type(&mut children, span)))
            }
            Rule::generic_pack => TypeKind::GenericPack(self.name(&mut children)),
            _ => TypeKind::Missing,
        };
        Type { kind, span }
    }

    pub(super) fn return_type(&mut self, node: Node) -> Type {
        if node.rule() != Rule::returned_list {
            return self.type_or_pack(node);
        }
        let mut children = node.children();
        let outer_depth = self.depth;
        let kind = if self.descend(node.span()) {
            self.parenthesized_type(&mut children, node.span())
        } else {
            TypeKind::Missing
        };
        self.depth = outer_depth;
        self.combination(Some(Type { kind, span: node.span() }), children, node.span())
    }

    /// Joins `first` with the `| B`, `& B` and `?` that follow it.
    fn combination(&mut self, first: Option<Type>, rest: Children, span: Span) -> Type {
        if rest.peek().is_none() {
            return first.unwrap_or(Type { kind: TypeKind::Missing, span });
        }
        let mut parts = Vec::from_iter(first);
        let (mut is_union, mut is_intersection) = (false, false);
        for node in rest {
            match node.rule() {
                Rule::type_operator if self.source(node.span()) == "&" => is_intersection = true,
                Rule::type_operator => is_union = true,
                Rule::optional => {
                    is_union = true;
                    parts.push(Type { kind: TypeKind::Nil, span: node.span() });
                }
                _ => parts.push(self.simple_type(node)),
            }
        }
        parts.iter().for_each(|part| self.check_is_one_type(part));
        if is_union && is_intersection {
            self.reject(
                span,
                "a type cannot mix `&` with `|` or `?`; put parentheses around one part",
            );
        }
        if parts.iter().filter(|part| self.source(part.span) != "?").count() > MAX_PARTS {
            self.reject(
                span,
                format!("Luau allows a type {MAX_PARTS} parts; name some of them with `type`"),
            );
        }
        Type {
            kind: if is_union { TypeKind::Union(parts) } else { TypeKind::Intersection(parts) },
            span,
        }
    }

    fn simple_type(&mut self, node: Node) -> Type {
        let mut children = node.children();
        let span = node.span();
        let outer_depth = self.depth;
        let kind = match node.rule() {
            _ if !self.descend(span) => TypeKind::Missing,
            Rule::named_type => self.named_type(children),
            Rule::table_type => self.table_type(children),
            Rule::parenthesized_type => self.parenthesized_type(&mut children, span),
            Rule::typeof_type => TypeKind::Typeof(Box::new(self.next_expr(&mut children, span))),
            Rule::nil => TypeKind::Nil,
            Rule::boolean => TypeKind::Boolean(self.source(span) == "true"),
            Rule::string => {
                self.check_string(span);
                TypeKind::String
            }
            _ => TypeKind::Missing,
        };
        self.depth = outer_depth;
        Type { kind, span }
    }

    fn named_type(&mut self, mut children: Children) -> TypeKind {
        let first = self.name(&mut children);
        let (module, name) = match children.eat_any(&[Rule::field_name, Rule::missing_field]) {
            Some(second) => (Some(first), self.name_of(second)),
            None => (None, first),
        };
        if module.is_none() && name.text == "typeof" {
            self.reject(name.span, "expected `(` after `typeof`");
        }
        let arguments = children.peek().map(|_| self.type_arguments(&mut children));
        TypeKind::Named(Box::new(NamedType { module, name, arguments }))
    }

    pub(super) fn type_arguments(&mut self, children: &mut Children) -> Vec<Type> {
        let list = children.eat(Rule::type_arguments);
        list.into_iter()
            .flat_map(Node::children)
            .map(|argument| self.type_or_pack(argument))
            .collect()
    }

    fn table_type(&mut self, children: Children) -> TypeKind {
        let mut properties = Vec::new();
        let mut has_indexer = false;
        for node in children {
            let mut parts = node.children();
            let access = parts.eat(Rule::access).map(|word| {
                if self.source(word.span()) == "read" { Access::Read } else { Access::Write }
            });
            if node.rule() == Rule::array_element {
                return TypeKind::Array(
                    access,
                    Box::new(self.required_type(&mut parts, node.span())),
                );
            }
            let key = match parts.eat(Rule::property_key) {
                Some(key) => PropertyKey::Bracketed(self.bracketed_key(key, &mut has_indexer)),
                None => PropertyKey::Named(self.name(&mut parts)),
            };
            properties.push(Property {
                access,
                key,
                value: self.required_type(&mut parts, node.span()),
            });
        }
        TypeKind::Table(properties)
    }

    fn bracketed_key(&mut self, node: Node, has_indexer: &mut bool) -> Type {
        let key = self.required_type(&mut node.children(), node.span());
        if !matches!(key.kind, TypeKind::String) {
            if std::mem::replace(has_indexer, true) {
                self.reject(node.span(), "a table type can have only one `[key]: value` indexer");
            }
        } else if literal::string_bytes(self.source(key.span)).is_ok_and(|name| name.contains(&0)) {
            self.reject(key.span, "a property's name cannot hold `\\0`");
        }
        key
    }

    fn parenthesized_type(&mut self, children: &mut Children, span: Span) -> TypeKind {
        let generics = self.generics(children);
        let mut parameters: Vec<(Option<Name>, Type)> = Vec::new();
        loop {
            let name = children.eat(Rule::field_name).map(|name| self.name_of(name));
            let pack = children
                .eat_any(&[Rule::variadic_pack, Rule::generic_pack])
                .map(|pack| self.type_or_pack(pack));
            let Some(ty) = pack.or_else(|| self.annotation(children)) else { break };
            if let Some((_, tail)) = parameters.last().filter(|(_, last)| is_tail(last)) {
                self.reject(tail.span, "a type pack must come last in its list");
            }
            parameters.push((name, ty));
        }
        if let Some(returns) = children.eat(Rule::arrow).and_then(|arrow| arrow.children().next()) {
            return TypeKind::Function(Box::new(FunctionType {
                generics,
                parameters,
                returns: self.return_type(returns),
            }));
        }
        if parameters.iter().any(|(name, _)| name.is_some()) {
            self.reject(span, "expected `->` after these named parameters");
        }
        TypeKind::List(parameters.into_iter().map(|(_, ty)| ty).collect())
    }

    pub(super) fn generics(&mut self, children: &mut Children) -> Generics {
        let generics = self.generics_with_defaults(children);
        if let Some(default) =
            generics.parameters.iter().find_map(|parameter| parameter.default.as_ref())
        {
            self.reject(default.span, "a function's type parameters cannot have defaults");
        }
        generics
    }

    pub(super) fn generics_with_defaults(&mut self, children: &mut Children) -> Generics {
        let mut parameters: Vec<GenericParameter> = Vec::new();
        for node in children.eat(Rule::generics).into_iter().flat_map(Node::children) {
            let mut parts = node.children();
            let name = self.name(&mut parts);
            let is_pack = parts.eat(Rule::ellipsis).is_some();
            let default = parts.next().map(|default| self.type_or_pack(default));
            let parameter = GenericParameter { name, is_pack, default, span: node.span() };
            self.check_generic(&parameter, parameters.last());
            parameters.push(parameter);
        }
        Generics { parameters }
    }

    fn check_generic(&mut self, parameter: &GenericParameter, previous: Option<&GenericParameter>) {
        if !parameter.is_pack && previous.is_some_and(|previous| previous.is_pack) {
            self.reject(parameter.name.span, "type parameters come before type packs");
        }
        match &parameter.default {
            None if previous.is_some_and(|previous| previous.default.is_some()) => {
                self.reject(
                    parameter.name.span,
                    "this needs a default, as the parameter before it has one",
                );
            }
            Some(default)
                if parameter.is_pack
                    && !is_tail(default)
                    && !matches!(default.kind, TypeKind::List(_)) =>
            {
                self.reject(
                    default.span,
                    "expected a type pack, such as `...number` or `(number, string)`",
                );
            }
            Some(default) if !parameter.is_pack && is_tail(default) => {
                self.reject(default.span, "expected a type, found a type pack")
            }
            Some(default) if !parameter.is_pack => self.check_is_one_type(default),
            _ => {}
        }
    }
}

fn is_tail(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Variadic(_) | TypeKind::GenericPack(_))
}
