//! `luaux.toml`.

pub mod json;
pub mod luaurc;

use std::path::Path;

use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::disk::files::{is_there, read_text};
use crate::base::diagnostic::{Code, Diagnostic, Fix, Report, nearest, quoted_list};
use crate::base::text::{SpanExt, line_span, span};
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::errors::look_alikes::ascii_twin;

#[derive(Debug, Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub edition: Edition,
    pub build: Build,
    pub types: Types,
}

#[derive(Debug, Clone, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Build {
    pub src: Roots,
    pub out: String,
    #[serde(skip_serializing)]
    exclude: Vec<Spanned<String>>,
    /// Scripts that are built to `.lua`, which a `$path` asks for, even once they are `.luaux`.
    pub lua_outputs: Vec<String>,
    pub source_maps: bool,
    pub project: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Deserialize, Serialize)]
#[serde(untagged, expecting = "`src` is a folder's name, or a list of folders and files")]
pub enum Roots {
    /// Its contents go straight into `out`.
    One(String),
    /// Each keeps its path from the project's root under `out`.
    Several(Vec<String>),
}

impl Default for Build {
    fn default() -> Self {
        Self {
            src: Roots::One("src".into()),
            out: "out".into(),
            exclude: Vec::new(),
            lua_outputs: Vec::new(),
            source_maps: true,
            project: None,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Types {
    pub datatypes: Vec<String>,
    pub luau_lsp: Option<String>,
    pub luau_analyze: Option<String>,
    pub definitions: Option<Vec<String>>,
    pub sourcemap: Option<String>,
    pub solver: Solver,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Solver {
    Old,
    #[default]
    New,
}

impl Config {
    /// The defaults, if there is no such file.
    pub fn load(file: &Path) -> Result<Config, Report> {
        if !is_there(file) {
            return Ok(Config::default());
        }
        let text = read_text(file)?;
        Config::parse(&text).map_err(|error| Report::about(file, Some(&text), *error))
    }

    fn parse(text: &str) -> Result<Config, Box<Diagnostic>> {
        let config: Config = toml::from_str(text).map_err(|error| describe(&error, text))?;
        for pattern in &config.build.exclude {
            let at = span(pattern.span().start, pattern.span().end);
            Glob::new(pattern.get_ref()).map_err(|error| {
                Diagnostic::new(Code::Config, at, format!("invalid glob: {}", error.kind()))
            })?;
        }
        Ok(config)
    }

    pub fn excluded(&self) -> GlobSet {
        let mut set = GlobSetBuilder::new();
        for pattern in &self.build.exclude {
            let pattern = pattern.get_ref().trim_start_matches("./").trim_end_matches('/');
            // As in .gitignore, a pattern with no slash matches at any depth.
            let pattern =
                if pattern.contains('/') { pattern.to_owned() } else { format!("**/{pattern}") };
            let with_its_folder = [pattern.as_str()].into_iter().chain(pattern.strip_suffix("/**"));
            for glob in with_its_folder
                .flat_map(|glob| GlobBuilder::new(glob).literal_separator(true).build())
            {
                set.add(glob);
            }
        }
        set.build().unwrap_or_default()
    }
}

fn describe(error: &toml::de::Error, text: &str) -> Diagnostic {
    let at = error.span().map_or(span(0, 0), |range| span(range.start, range.end));
    // serde says: unknown field `x`, expected one of `a`, `b`.
    let Some((key, expected)) = error
        .message()
        .strip_prefix("unknown field `")
        .and_then(|rest| rest.split_once("`, expected"))
    else {
        let error = Diagnostic::new(
            Code::Config,
            at,
            format!("luaux.toml: {}", error.message().trim_end()),
        );
        let line = line_span(text, text.floor_char_boundary(at.start())).of(text);
        return match line.chars().find_map(ascii_twin) {
            Some((name, _)) => {
                error.with_note(format!("this line has {name}, which TOML cannot read"))
            }
            None => error,
        };
    };
    let known = || expected.split('`').skip(1).step_by(2);
    let error = Diagnostic::new(Code::Config, at, format!("unknown key `{key}` in luaux.toml"));
    match nearest(key, known()) {
        Some(near) => error.with_fix(Fix::rename(at, near)),
        None if key == "edition" => {
            error.with_note("it goes at the top of the file, above `[build]`")
        }
        None if known().any(|table| table == "build") => {
            error.with_note("other than `edition`, keys go under `[build]` or `[types]`")
        }
        None => error.with_note(format!("the keys here are {}", quoted_list(known()))),
    }
}
