//! A declaration together with the module that it is in.

use std::ops::Deref;
use std::sync::Arc;

use super::{ClassDecl, Module, OverloadDecl};

#[derive(Debug, Clone)]
pub struct ClassRef {
    pub module: Module,
    pub index: usize,
}

impl Deref for ClassRef {
    type Target = ClassDecl;

    fn deref(&self) -> &ClassDecl {
        &self.module.classes[self.index]
    }
}

impl PartialEq for ClassRef {
    fn eq(&self, other: &Self) -> bool {
        // The language server may read one file twice.
        self.index == other.index
            && (Arc::ptr_eq(&self.module, &other.module)
                || self.module.file() == other.module.file())
    }
}

#[derive(Debug, Clone)]
pub struct OverloadRef {
    pub module: Module,
    pub index: usize,
}

impl Deref for OverloadRef {
    type Target = OverloadDecl;

    fn deref(&self) -> &OverloadDecl {
        &self.module.overloads[self.index]
    }
}
