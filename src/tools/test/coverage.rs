//! How often each line of the user's sources ran. A line of the output is that line of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use mlua::{Function, Lua};

use super::SpecResult;
use crate::base::paths;
use crate::base::text::{LineIndex, SpanExt};
use crate::compiler::syntax::ast::{Statement, StatementKind};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::ownership::Ownership;
use crate::project::parsed::Parsed;
use crate::tools::run::Scripts;

/// By file and by line, counted from 1.
#[derive(Default)]
pub struct Hits(pub BTreeMap<PathBuf, BTreeMap<usize, u64>>);

impl Hits {
    pub(super) fn add(&mut self, file: &Path, function: &Function) {
        let mut lines = BTreeMap::<usize, u64>::new();
        function.coverage(|found| {
            // Luau gives -1 for a line with no code. Of two functions on one line, the busier
            // counts.
            for (line, hits) in found
                .hits
                .iter()
                .enumerate()
                .filter_map(|(line, &hits)| Some((line, u64::try_from(hits).ok()?)))
            {
                lines.entry(line).and_modify(|most| *most = hits.max(*most)).or_insert(hits);
            }
        });
        self.add_lines(file, &lines);
    }

    fn add_lines(&mut self, file: &Path, lines: &BTreeMap<usize, u64>) {
        let known = self.0.entry(file.to_owned()).or_default();
        lines.iter().for_each(|(&line, hits)| *known.entry(line).or_default() += hits);
    }

    /// For every module of the project but its specs, and only for the lines where it has a
    /// statement.
    pub fn of_project(scripts: &Scripts, results: &[SpecResult]) -> Hits {
        let (project, lua) = (&scripts.workspace.resolver.project, Lua::new());
        let own = Ownership::new(project).files_under(&project.root);
        let is_spec = |file: &Path| {
            paths::is_named_as_spec(file) || results.iter().any(|result| result.file == file)
        };
        let mut all = Hits::default();
        for file in own
            .modules()
            .filter(|file| !is_spec(file) && (project.holds(file) || !project.src.is_dir()))
        {
            // A module that no test loads has its lines too.
            let function = lua
                .create_table()
                .ok()
                .and_then(|environment| scripts.load(&lua, file, environment).ok());
            function.iter().for_each(|function| all.add(file, function));
            results
                .iter()
                .filter_map(|result| result.hits.0.get(file))
                .for_each(|lines| all.add_lines(file, lines));
            let written = statement_lines(file);
            all.0
                .get_mut(file)
                .into_iter()
                .for_each(|lines| lines.retain(|line, _| written.contains(line)));
        }
        all.0.retain(|_, lines| !lines.is_empty());
        all
    }

    pub fn to_lcov(&self, root: &Path) -> String {
        let record = |(file, lines): (&PathBuf, &BTreeMap<usize, u64>)| {
            let data: String =
                lines.iter().map(|(line, hits)| format!("DA:{line},{hits}\n")).collect();
            let (name, ran) =
                (crate::base::text::printable(&paths::relative(file, root)), count_run(lines));
            format!("SF:{name}\n{data}LF:{}\nLH:{ran}\nend_of_record\n", lines.len())
        };
        self.0.iter().map(record).collect()
    }
}

pub fn count_run(lines: &BTreeMap<usize, u64>) -> usize {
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
