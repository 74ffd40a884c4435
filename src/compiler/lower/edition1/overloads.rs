//! The metatable of a frozen class's instance has each of its classes as a key. So a dispatcher
//! that tests one argument for several such classes looks that table up once.
//!
//! ```luau
//! local __classes1: any = __ancestry(__1); if __classes1 and rawget(__classes1, Cat) == true then
//! ```

use crate::compiler::emit::Helper;
use crate::compiler::interface::ClassRef;
use crate::compiler::lower::Lowering;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;

impl Lowering<'_, '_> {
    fn frozen_class_of<'g>(&self, test: &'g TypeGuard) -> Option<&'g ClassRef> {
        let TypeGuard::Class(class) = test else { return None };
        self.is_frozen_class(class).then_some(class)
    }

    /// Declares a local for each argument that the first of the `arms` and a later one both test
    /// for a frozen class. `locals` has those that are declared already.
    pub fn share_ancestries(
        &mut self,
        arms: &[Arm],
        arguments: &[String],
        locals: &mut [Option<String>],
    ) -> String {
        let mut code = String::new();
        for (place, local) in locals.iter_mut().enumerate().filter(|(_, local)| local.is_none()) {
            let tests_a_class = |arm: &Arm| {
                arm.tests.get(place).is_some_and(|test| self.frozen_class_of(test).is_some())
            };
            if tests_a_class(&arms[0]) && arms[1..].iter().any(tests_a_class) {
                let name = local.insert(self.names.shared(&format!("classes{}", place + 1)));
                let ancestry = self.helper(Helper::Ancestry);
                code += &format!("local {name}: any = {ancestry}({}); ", arguments[place]);
            }
        }
        code
    }

    /// The condition for `test`, if it is for a frozen class and the argument has such a `local`.
    pub fn ancestry_test(
        &mut self,
        test: &TypeGuard,
        local: Option<&str>,
        offset: usize,
    ) -> Option<String> {
        let local = local?;
        let class = self.frozen_class_of(test)?;
        let rawget = self.builtin("rawget");
        let class = self.class_expression(class, offset);
        Some(format!("{local} and {rawget}({local} :: any, {class}) == true"))
    }
}
