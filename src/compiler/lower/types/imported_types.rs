//! A variable that holds a class from another module is also that class's type.
//!
//! ```luau
//! local Sword = require(path)
//! local function swing(sword: Sword) end
//! ```
//! becomes
//! ```luau
//! local Sword = require(path); type Sword = Sword.Sword;
//! local function swing(sword: Sword) end
//! ```

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::types::TypeScope;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_writer::{Naming, generic_name, with_arguments};
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::{Statement, StatementKind, TypeKind};
use crate::compiler::syntax::visit;

impl Lowering<'_, '_> {
    /// For a `local` statement.
    pub fn imported_types(&mut self, statement: &Statement) {
        let model = self.model;
        let variables = model.scopes.declared_by(statement);
        for id in variables.filter(|&id| {
            matches!(statement.kind, StatementKind::Local(_)) && model.names_a_type(id)
        }) {
            let alias = self.alias_for(id, statement.span.end());
            self.append(statement, Layer::Neighbour, &alias);
        }
    }

    fn alias_for(&self, id: BindingId, offset: usize) -> String {
        let model = self.model;
        let name = model.scopes[id].name;
        let Value::Class(class) = model.value_at(&model.origins.of_binding(id)) else {
            let parameters: Vec<_> = (1..=self.most_type_arguments(id))
                .map(|number| format!("T{number} = any"))
                .collect();
            return format!("type {} = any", with_arguments(name, &parameters));
        };
        self.types_at(Site::at(offset), |writer, naming| {
            let parameters = writer.generic_list(&class.generics, &TypeScope::new(&class.module));
            let arguments: Vec<_> = class.generics.iter().map(generic_name).collect();
            format!(
                "type {name}{parameters} = {}",
                naming.class(&class, &arguments).unwrap_or("any".into())
            )
        })
    }

    /// How many arguments the file gives a type that we know nothing else about.
    fn most_type_arguments(&self, id: BindingId) -> usize {
        let mut most = 0;
        visit::each_type(self.model.block, |ty| match &ty.kind {
            TypeKind::Named(named) if named.name.text == self.model.scopes[id].name => {
                most = most.max(named.arguments.as_ref().map_or(0, Vec::len));
            }
            _ => {}
        });
        most
    }
}
