//! A dispatcher that tests one argument for several classes first gets a set of that argument's
//! class and its bases. That is several times faster than walking the chain for each arm.
//!
//! ```luau
//! local __classes1: any = __ancestors(__1)
//! if (if __classes1 then __classes1[Cat] else __is(__1, Cat)) then ...
//! ```

use crate::compiler::emit::Helper;
use crate::compiler::lower::Lowering;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;

/// The local that holds an argument's set.
#[derive(Clone)]
pub struct Ancestry {
    local: String,
    /// What made it. Each edition's classes have their own.
    helper: Helper,
}

impl Lowering<'_, '_> {
    fn helper_for_set(&self, test: &TypeGuard) -> Option<Helper> {
        let TypeGuard::Class(class) = test else { return None };
        Some(self.ancestry_helper(class))
    }

    /// Declares a set for each argument that the first of the `arms` and a later one both test for
    /// a class. `sets` has those that are declared already.
    pub(super) fn declare_ancestries(
        &mut self,
        arms: &[Arm],
        arguments: &[String],
        sets: &mut [Option<Ancestry>],
    ) -> String {
        let mut code = String::new();
        for (place, set) in sets.iter_mut().enumerate().filter(|(_, set)| set.is_none()) {
            let helper_of = |arm: &Arm| self.helper_for_set(arm.tests.get(place)?);
            if let Some(helper) = helper_of(&arms[0])
                && arms[1..].iter().any(|later| helper_of(later) == Some(helper))
            {
                let local = self.names.shared(&format!("classes{}", place + 1));
                let function = self.helper(helper);
                code += &format!("local {local}: any = {function}({}); ", arguments[place]);
                *set = Some(Ancestry { local, helper });
            }
        }
        code
    }

    /// The condition for `test` on `value`, if its `set` can answer that.
    pub(super) fn ancestry_test(
        &mut self,
        test: &TypeGuard,
        value: &str,
        set: &Ancestry,
        offset: usize,
    ) -> Option<String> {
        let TypeGuard::Class(class) = test else { return None };
        if self.ancestry_helper(class) != set.helper {
            return None;
        }
        let path = self.class_expression(class, offset);
        Some(self.is_in_ancestry(class, &path, value, &set.local))
    }
}
