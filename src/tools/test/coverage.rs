//! How often each line of the user's sources ran. A line of the output is that line of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use mlua::{Function, Lua};

use super::SpecResult;
use crate::base::paths;
use crate::base::text::{LineIndex, SpanExt, printable};
use crate::compiler::syntax::ast::{Statement, StatementKind};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::ownership::Ownership;
use crate::project::parsed::Parsed;
use crate::tools::run::Scripts;

/// How often each line ran. Lines are counted from 1.
pub type Lines = BTreeMap<usize, u64>;

#[derive(Default)]
pub struct Hits(pub BTreeMap<PathBuf, Lines>);

impl Hits {
    /// Adds the counts of a file's main function, and of all the functions inside it.
    pub(super) fn add(&mut self, file: &Path, function: &Function) {
        // Where functions share a line, the higher count is kept. But the body of a one-line
        // function comes before its definition, which runs even if nothing calls it. Line 1 is left
        // out of that, as it holds the generated helpers.
        let mut best = BTreeMap::<usize, (bool, u64)>::new();
        function.coverage(|found| {
            for (line, &hits) in found.hits.iter().enumerate() {
                // Luau gives -1 for a line with no code.
                let Ok(hits) = u64::try_from(hits) else { continue };
                let starts_here = usize::try_from(found.line_defined) == Ok(line);
                let is_body = starts_here && found.function.is_some() && line > 1;
                let known = best.entry(line).or_default();
                *known = (is_body, hits).max(*known);
            }
        });
        self.add_lines(file, &best.into_iter().map(|(line, (_, hits))| (line, hits)).collect());
    }

    fn add_lines(&mut self, file: &Path, lines: &Lines) {
        let known = self.0.entry(file.to_owned()).or_default();
        for (&line, hits) in lines {
            *known.entry(line).or_default() += hits;
        }
    }

    /// Sums the results for every module of the project but its specs. Only lines where the source
    /// has a statement are kept, which leaves out generated code.
    pub fn of_project(scripts: &Scripts, results: &[SpecResult]) -> Hits {
        let project = &scripts.workspace.resolver.project;
        let own = Ownership::new(project).files_under(&project.root);
        let is_spec = |file: &Path| {
            paths::is_named_as_spec(file) || results.iter().any(|result| result.file == file)
        };
        let is_source = |file: &Path| project.holds(file) || !project.src.is_dir();
        let lua = Lua::new();
        let mut all = Hits::default();
        for file in own.modules().filter(|file| is_source(file) && !is_spec(file)) {
            // Loading a module without running it gives its lines, even if no test requires it.
            if let Ok(function) = scripts.load(&lua, file, lua.globals()) {
                all.add(file, &function);
            }
            for lines in results.iter().filter_map(|result| result.hits.0.get(file)) {
                all.add_lines(file, lines);
            }
            if let Some(lines) = all.0.get_mut(file) {
                let statements = statement_lines(file);
                lines.retain(|line, _| statements.contains(line));
            }
        }
        all.0.retain(|_, lines| !lines.is_empty());
        all
    }

    pub fn to_lcov(&self, root: &Path) -> String {
        let mut text = String::new();
        for (file, lines) in &self.0 {
            text += &format!("SF:{}\n", printable(&paths::relative(file, root)));
            text.extend(lines.iter().map(|(line, hits)| format!("DA:{line},{hits}\n")));
            text += &format!("LF:{}\nLH:{}\nend_of_record\n", lines.len(), count_covered(lines));
        }
        text
    }
}

pub fn count_covered(lines: &Lines) -> usize {
    lines.values().filter(|hits| **hits > 0).count()
}

fn statement_lines(file: &Path) -> BTreeSet<usize> {
    struct Finder<'t>(LineIndex<'t>, BTreeSet<usize>);
    impl<'t> Visitor<'t> for Finder<'_> {
        fn statement(&mut self, statement: &'t Statement) {
            if !statement.only_declares() && !matches!(statement.kind, StatementKind::Class(_)) {
                self.1.insert(self.0.line(statement.span.start()) + 1);
            }
            visit::walk_statement(self, statement);
        }
    }
    let Ok(parsed) = Parsed::read(file) else { return BTreeSet::new() };
    let mut finder = Finder(LineIndex::new(&parsed.text), BTreeSet::new());
    finder.block(&parsed.tree.block);
    finder.1
}
