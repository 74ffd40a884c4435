//! Random overload blocks agree with a plain reading of the table in `docs/reference.md`.

use crate::support::*;

const VALUES: [&str; 12] = [
    "nil",
    "1",
    "'a'",
    "'b'",
    "true",
    "false",
    "{}",
    "{ kind = 'a' }",
    "{ kind = 'a', r = 1 }",
    "print",
    "Pet.new()",
    "Cat.new()",
];

/// Each type, and the indexes of the values that pass it. No type at all comes first.
const TYPES: [(&str, &[usize]); 16] = [
    ("", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
    ("any", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
    ("nil", &[0]),
    ("number", &[1]),
    ("number?", &[0, 1]),
    ("string", &[2, 3]),
    ("'a'", &[2]),
    ("boolean", &[4, 5]),
    ("false", &[5]),
    ("Id<string>", &[1, 2, 3]),
    ("{ number }", &[6, 7, 8, 10, 11]),
    ("{ kind: 'a', r: number? }", &[7, 8]),
    ("{ kind: string } & { r: number }", &[8]),
    ("() -> ()", &[9]),
    ("Pet", &[10, 11]),
    ("Cat | true", &[4, 11]),
];

struct Arm {
    types: Vec<usize>,
    rest: Option<usize>,
}

impl Arm {
    fn text(&self, number: usize) -> String {
        let typed = |name: String, ty: usize| {
            if ty == 0 { name } else { format!("{name}: {}", TYPES[ty].0) }
        };
        let named =
            self.types.iter().enumerate().map(|(index, &ty)| typed(format!("p{index}"), ty));
        format!(
            "function({}) return {number} end",
            named.chain(self.rest.map(|ty| typed("...".into(), ty))).collect::<Vec<_>>().join(", ")
        )
    }

    /// `arguments` has no trailing nils.
    fn matches(&self, arguments: &[usize]) -> bool {
        let passes = |ty: usize, value: usize| TYPES[ty].1.contains(&value);
        let named = self
            .types
            .iter()
            .enumerate()
            .all(|(index, &ty)| passes(ty, arguments.get(index).copied().unwrap_or(0)));
        let extra = arguments
            .iter()
            .skip(self.types.len())
            .all(|&value| self.rest.is_some_and(|ty| passes(ty, value)));
        named && extra && (self.types.last() != Some(&0) || arguments.len() >= self.types.len())
    }
}

/// The number of the first arm that matches, or 0.
fn winner(arms: &[Arm], arguments: &[usize]) -> usize {
    let widest = arms
        .iter()
        .map(|arm| if arm.rest.is_some() { usize::MAX } else { arm.types.len() })
        .max()
        .unwrap();
    let mut arguments = &arguments[..arguments.len().min(widest)];
    while let [rest @ .., 0] = arguments {
        arguments = rest;
    }
    arms.iter().position(|arm| arm.matches(arguments)).map_or(0, |index| index + 1)
}

#[test]
fn the_first_matching_arm_wins_and_only_dead_arms_are_refused() {
    let singles = || (0..VALUES.len()).map(|value| vec![value]);
    let extend = |calls: &[Vec<usize>]| {
        calls
            .iter()
            .flat_map(|call| singles().map(move |last| [call.clone(), last].concat()))
            .collect::<Vec<_>>()
    };
    let pairs = extend(&singles().collect::<Vec<_>>());
    let calls = [vec![Vec::new()], singles().collect(), pairs.clone(), extend(&pairs)].concat();
    let (mut built, mut refused) = (0, 0);
    for seed in seeds(200) {
        let mut dice = Dice::new(seed);
        let arm = |dice: &mut Dice| Arm {
            types: (0..dice.below(3)).map(|_| dice.below(TYPES.len())).collect(),
            rest: dice.one_in(6).then(|| dice.below(TYPES.len())),
        };
        let arms: Vec<_> = (0..=dice.below(4)).map(|_| arm(&mut dice)).collect();
        let block: String =
            arms.iter().zip(1..).map(|(arm, number)| arm.text(number) + "\n").collect();
        let tried: Vec<_> = (0..60)
            .map(|_| {
                let limit = dice.pick(&[13, 157, calls.len()]);
                dice.pick(&calls[..limit])
            })
            .collect();
        let text = |call: &Vec<usize>| {
            format!(
                "try({})",
                call.iter().map(|&value| VALUES[value]).collect::<Vec<_>>().join(", ")
            )
        };
        let source = format!(
            "--[[ luaux: edition {} ]] open class Pet end class Cat extends Pet end type Id<T> = T | number overload f\n{block}end
            local function try(...) local ok, arm = pcall(f, ...) return if ok then arm else 0 end
            return table.concat({{ {} }}, ' ')",
            1 + seed % 2,
            tried.iter().map(text).collect::<Vec<_>>().join(", ")
        );
        match luaux::compile(&source) {
            Ok(output) => {
                let expected = tried
                    .iter()
                    .map(|call| winner(&arms, call).to_string())
                    .collect::<Vec<_>>()
                    .join(" ");
                for optimization in [1, 2] {
                    assert_eq!(
                        evaluate(&output, optimization).as_ref(),
                        Ok(&expected),
                        "seed {seed}:\n{source}"
                    );
                }
                assert_eq!(output.lines().count(), source.lines().count());
                built += 1;
            }
            Err(errors) => {
                for error in errors {
                    assert_eq!(error.code, "E0201", "seed {seed}: {error}\n{source}");
                    assert!(
                        calls.iter().all(|call| winner(&arms, call) != error.line - 1),
                        "seed {seed}: {error}\n{source}"
                    );
                }
                refused += 1;
            }
        }
    }
    assert!(built > 50 && refused > 10, "{built} built, {refused} refused");
}
