//! The typed tree. Spans are byte offsets into the file's text.

use smol_str::SmolStr;
use swc_common::Span;

use super::literal;
use crate::base::text::SpanExt;

/// An identifier. Its text is empty where the source lacks one.
#[derive(Debug, Clone, Default)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// From the first statement up to the word that closes the block.
    pub span: Span,
}

impl Block {
    /// The index of the statement that holds `place`, or else of the first one after it.
    pub fn index_at(&self, place: Span) -> usize {
        self.statements.partition_point(|statement| statement.span.hi <= place.lo)
    }
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Without the semicolon.
    pub span: Span,
    pub semicolon: Option<Span>,
}

impl Statement {
    /// Whether it is a type or a function, which is fine in unreachable code.
    pub fn only_declares(&self) -> bool {
        self.target().is_some() || matches!(self.kind, StatementKind::TypeAlias(_))
    }

    /// The span with the semicolon.
    pub fn extent(&self) -> Span {
        self.semicolon.map_or(self.span, |semicolon| self.span.with_hi(semicolon.hi))
    }

    /// What a function statement or an overload block defines.
    pub fn target(&self) -> Option<&Target> {
        match &self.kind {
            StatementKind::Function(declaration) => Some(&declaration.target),
            StatementKind::Overload(overload) => Some(&overload.target),
            _ => None,
        }
    }

    /// The function of a function statement, or the arms of an overload block.
    pub fn functions(&self) -> &[Function] {
        match &self.kind {
            StatementKind::Function(declaration) => std::slice::from_ref(&declaration.function),
            StatementKind::Overload(overload) => &overload.block.arms,
            _ => &[],
        }
    }

    /// The names that it declares in its own block, or defines with `function name()`.
    pub fn declared_names(&self) -> impl Iterator<Item = &Name> + Clone {
        let (variables, name) = match &self.kind {
            StatementKind::Local(local) => (local.variables.as_slice(), None),
            StatementKind::Class(class) => (&[][..], Some(&class.name)),
            _ => (&[][..], self.target().and_then(Target::plain_name)),
        };
        variables.iter().map(|variable| &variable.name).chain(name)
    }
}

#[derive(Debug)]
pub enum StatementKind {
    Local(Local),
    Function(Box<FunctionStatement>),
    Assign {
        targets: Vec<Expr>,
        values: Vec<Expr>,
    },
    CompoundAssign {
        target: Box<Expr>,
        value: Box<Expr>,
    },
    /// A call or, in a file with syntax errors, any half-typed expression.
    Expr(Expr),
    Do(Block),
    While {
        condition: Expr,
        body: Block,
    },
    Repeat {
        body: Block,
        condition: Expr,
    },
    For {
        variables: Vec<Variable>,
        values: Vec<Expr>,
        body: Block,
    },
    If {
        branches: Vec<(Condition, Block)>,
        otherwise: Option<Block>,
    },
    Return(Vec<Expr>),
    Break,
    Continue,
    TypeAlias(Box<TypeAlias>),
    TypeFunction(Box<TypeFunction>),
    Overload(Box<OverloadStatement>),
    Class(Box<Class>),
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub annotation: Option<Type>,
}

#[derive(Debug)]
pub struct Local {
    pub export: Option<Span>,
    /// `local` or `const`.
    pub keyword: Span,
    pub is_const: bool,
    pub variables: Vec<Variable>,
    pub values: Vec<Expr>,
}

/// The test of an `if`, with the variable of an `if local`.
#[derive(Debug)]
pub struct Condition {
    pub variable: Option<Box<Variable>>,
    pub is_const: bool,
    pub value: Expr,
}

/// The word in front of `function` or `overload`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Declarer {
    Local,
    Const,
    Export,
    Hoist,
}

/// The `a`, `a.b` or `a.b:c` that a function statement or an overload block defines.
#[derive(Debug)]
pub struct Target {
    pub declarer: Option<(Declarer, Span)>,
    /// A name or a chain of fields. A method's name is the last field.
    pub path: Expr,
    pub is_method: bool,
}

impl Target {
    pub fn plain_name(&self) -> Option<&Name> {
        self.path.as_name()
    }

    /// `a.b.c` or `a.b:c`, without whatever the source has between the names.
    pub fn written_name(&self) -> String {
        self.path.dotted_name(if self.is_method { ':' } else { '.' })
    }

    /// As `written_name`, with a dot in front of a method's name too.
    pub fn dotted_name(&self) -> String {
        self.path.dotted_name('.')
    }

    pub fn declared_with(&self, wanted: Declarer) -> bool {
        self.declarer.is_some_and(|(declarer, _)| declarer == wanted)
    }
}

#[derive(Debug)]
pub struct FunctionStatement {
    pub target: Target,
    pub function: Function,
}

#[derive(Debug, Default)]
pub struct Function {
    /// From the first attribute to `end`.
    pub span: Span,
    pub keyword: Span,
    pub generics: Generics,
    /// With the parentheses.
    pub parameter_list: Span,
    pub parameters: Vec<Variable>,
    pub vararg: Option<Vararg>,
    pub returns: Option<Type>,
    pub body: Block,
}

impl Function {
    pub fn takes_self_first(&self) -> bool {
        self.parameters.first().is_some_and(|first| first.name.text == "self")
    }

    /// From `function` to the end of the return annotation.
    pub fn header(&self) -> Span {
        let last = self.returns.as_ref().map_or(self.parameter_list, |returns| returns.span);
        self.keyword.with_hi(last.hi.max(self.keyword.hi))
    }
}

#[derive(Debug)]
pub struct Vararg {
    pub annotation: Option<Type>,
}

#[derive(Debug, Default)]
pub struct Generics {
    pub parameters: Vec<GenericParameter>,
}

#[derive(Debug)]
pub struct GenericParameter {
    pub name: Name,
    pub is_pack: bool,
    pub default: Option<Type>,
    pub span: Span,
}

#[derive(Debug)]
pub struct TypeAlias {
    pub export: Option<Span>,
    pub name: Name,
    pub generics: Generics,
    pub value: Type,
}

#[derive(Debug)]
pub struct TypeFunction {
    pub export: Option<Span>,
    pub name: Name,
    pub function: Function,
}

#[derive(Debug)]
pub struct OverloadStatement {
    pub target: Target,
    pub block: OverloadBlock,
}

#[derive(Debug)]
pub struct OverloadBlock {
    pub arms: Vec<Function>,
    /// The closing `end`.
    pub end: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Openness {
    Closed,
    Open,
    Abstract,
}

#[derive(Debug)]
pub struct Class {
    pub export: Option<Span>,
    pub openness: Openness,
    /// The word `class`.
    pub keyword: Span,
    pub name: Name,
    pub generics: Generics,
    pub base: Option<BaseClass>,
    pub implements: Vec<Type>,
    /// All that precedes the members.
    pub header: Span,
    pub members: Vec<Member>,
    /// The closing `end`.
    pub end: Span,
}

#[derive(Debug)]
pub struct BaseClass {
    pub value: Expr,
    pub type_arguments: Vec<Type>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Modifier {
    Public,
    Protected,
    Private,
    Static,
    Const,
    Override,
    Abstract,
    Late,
    Shared,
}

impl Modifier {
    pub fn named(word: &str) -> Option<Modifier> {
        Some(match word {
            "public" => Modifier::Public,
            "protected" => Modifier::Protected,
            "private" => Modifier::Private,
            "static" => Modifier::Static,
            "const" => Modifier::Const,
            "override" => Modifier::Override,
            "abstract" => Modifier::Abstract,
            "late" => Modifier::Late,
            "shared" => Modifier::Shared,
            _ => return None,
        })
    }
}

#[derive(Debug)]
pub struct Member {
    pub modifiers: Vec<(Modifier, Span)>,
    pub name: Name,
    pub kind: MemberKind,
    pub span: Span,
    /// A `,` or `;` after the member.
    pub separator: Option<Span>,
}

impl Member {
    pub fn modifier(&self, wanted: Modifier) -> Option<Span> {
        self.modifiers.iter().find(|(modifier, _)| *modifier == wanted).map(|(_, span)| *span)
    }

    /// Whether it is `static` or `shared`, and so evaluated once, with the class.
    pub fn is_made_once(&self) -> bool {
        self.modifier(Modifier::Static).or(self.modifier(Modifier::Shared)).is_some()
    }

    /// The function, or the arms of the overload block.
    pub fn functions(&self) -> &[Function] {
        match &self.kind {
            MemberKind::Field { .. } => &[],
            MemberKind::Function(function) => std::slice::from_ref(function),
            MemberKind::Overload(block) => &block.arms,
        }
    }
}

#[derive(Debug)]
pub enum MemberKind {
    Field {
        annotation: Option<Type>,
        default: Option<Expr>,
    },
    /// An abstract function has an empty body.
    Function(Function),
    Overload(OverloadBlock),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Nil,
    Boolean(bool),
    Number,
    Integer,
    /// The value is read from the text on demand, by `Expr::string_value`.
    String,
    Interpolation(Vec<Expr>),
    Vararg,
    Name(Name),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Call>),
    /// `object:method` as an argument. It holds the call that the function will make, which has no
    /// arguments written.
    PassedMethod(Box<Expr>),
    Instantiate(Box<Expr>, Vec<Type>),
    Parenthesized(Box<Expr>),
    Function(Box<Function>),
    Table(Vec<TableItem>),
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Box<Type>),
    If {
        branches: Vec<(Condition, Expr)>,
        otherwise: Box<Expr>,
    },
    Missing,
}

impl Expr {
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_call(&self) -> Option<&Call> {
        match &self.kind {
            ExprKind::Call(call) => Some(call),
            _ => None,
        }
    }

    /// The value of a string literal in `text` that holds valid UTF-8.
    pub fn string_value(&self, text: &str) -> Option<SmolStr> {
        matches!(self.kind, ExprKind::String)
            .then(|| literal::string_value(self.span.of(text)))?
            .map(SmolStr::from)
    }

    pub fn without_parentheses(&self) -> &Expr {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.without_parentheses(),
            _ => self,
        }
    }

    /// Without parentheses too.
    pub fn without_casts(&self) -> &Expr {
        match &self.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Cast(inner, _) => inner.without_casts(),
            _ => self,
        }
    }

    /// The `a` of `a`, `a.b.c` or `a[b]`.
    pub fn root_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Field(object, _) | ExprKind::Index(object, _) => object.root_name(),
            _ => None,
        }
    }

    fn dotted_name(&self, last_separator: char) -> String {
        match &self.kind {
            ExprKind::Field(object, name) => {
                format!("{}{last_separator}{}", object.dotted_name('.'), name.text)
            }
            _ => self.as_name().map(|name| name.text.to_string()).unwrap_or_default(),
        }
    }

    /// Whether it is a constant, or a table of them.
    pub fn is_literal(&self) -> bool {
        match &self.kind {
            ExprKind::Nil | ExprKind::Boolean(_) | ExprKind::Number | ExprKind::String => true,
            ExprKind::Interpolation(holes) => holes.is_empty(),
            ExprKind::Table(items) => items
                .iter()
                .all(|item| !matches!(item.key, TableKey::Computed(_)) && item.value.is_literal()),
            _ => false,
        }
    }

    /// Whether it can give any number of values when it is last in a list.
    pub fn is_multivalued(&self) -> bool {
        matches!(self.kind, ExprKind::Call(_) | ExprKind::Vararg)
    }

    pub fn is_empty_table(&self) -> bool {
        matches!(&self.kind, ExprKind::Table(items) if items.is_empty())
    }
}

#[derive(Debug)]
pub struct Call {
    /// The function, or the object of a method call.
    pub callee: Expr,
    pub method: Option<Name>,
    /// The `<<T>>` of a method call.
    pub type_arguments: Vec<Type>,
    pub arguments: Vec<Expr>,
    /// The parentheses and what they hold, or the lone string or table.
    pub argument_list: Span,
    pub has_parentheses: bool,
}

impl Call {
    /// Whether this is a passed method, which has no arguments and is not called here.
    pub fn is_passed(&self) -> bool {
        self.arguments.is_empty() && !self.has_parentheses
    }

    /// Whether its arguments end in any number of values.
    pub fn is_open_ended(&self) -> bool {
        self.is_passed() || self.arguments.last().is_some_and(Expr::is_multivalued)
    }

    /// The callee without its `<<T>>`.
    pub fn plain_callee(&self) -> &Expr {
        match &self.callee.kind {
            ExprKind::Instantiate(callee, _) => callee,
            _ => &self.callee,
        }
    }
}

#[derive(Debug)]
pub struct TableItem {
    pub key: TableKey,
    pub value: Expr,
}

impl TableItem {
    /// The `name` of `name = value`.
    pub fn name(&self) -> Option<&Name> {
        match &self.key {
            TableKey::Named(name) => Some(name),
            _ => None,
        }
    }

    /// As `name`, or the `name` of `["name"] = value` in `text`.
    pub fn key_name(&self, text: &str) -> Option<Name> {
        match &self.key {
            TableKey::Computed(key) => {
                key.string_value(text).map(|text| Name { text, span: key.span })
            }
            _ => self.name().cloned(),
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name().is_some_and(|own| own.text == name)
    }
}

#[derive(Debug)]
pub enum TableKey {
    Positional,
    Named(Name),
    Computed(Expr),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOperator {
    Not,
    Negate,
    Length,
}

/// Operators are told apart only as far as the analysis cares.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOperator {
    And,
    Or,
    Equality,
    Ordering,
    Concat,
    Arithmetic,
}

/// A type or a type pack.
#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

impl Type {
    pub fn is_named(&self, name: &str) -> bool {
        matches!(&self.kind, TypeKind::Named(named) if named.name.text == name)
    }

    pub fn is_any(&self) -> bool {
        self.is_named("any")
    }
}

#[derive(Debug)]
pub enum TypeKind {
    Nil,
    Boolean(bool),
    String,
    Named(Box<NamedType>),
    Typeof(Box<Expr>),
    Array(Option<Access>, Box<Type>),
    Table(Vec<Property>),
    Function(Box<FunctionType>),
    /// `T?` is the union of `T` and `nil`.
    Union(Vec<Type>),
    Intersection(Vec<Type>),
    /// `(A, B)`, or the parenthesized type `(A)`.
    List(Vec<Type>),
    Variadic(Box<Type>),
    GenericPack(Name),
    Missing,
}

#[derive(Debug)]
pub struct NamedType {
    pub module: Option<Name>,
    pub name: Name,
    pub arguments: Option<Vec<Type>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    Read,
    Write,
}

#[derive(Debug)]
pub struct Property {
    pub access: Option<Access>,
    pub key: PropertyKey,
    pub value: Type,
}

#[derive(Debug)]
pub enum PropertyKey {
    Named(Name),
    /// `[K]`, or `["a name"]`.
    Bracketed(Type),
}

#[derive(Debug)]
pub struct FunctionType {
    pub generics: Generics,
    pub parameters: Vec<(Option<Name>, Type)>,
    pub returns: Type,
}
