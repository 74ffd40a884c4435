//! Path arithmetic that never touches the disk.

use std::path::{Component, Path, PathBuf};

/// Resolves `.` and `..`.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            Component::ParentDir if normal.has_root() => {}
            other => normal.push(other),
        }
    }
    normal
}

/// The way from the folder `base` to `path`, with forward slashes.
pub fn relative(path: &Path, base: &Path) -> String {
    let shared =
        path.components().zip(base.components()).take_while(|(one, other)| one == other).count();
    if shared == 0 {
        return path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down =
        path.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    let parts: Vec<_> = up.chain(down).collect();
    if parts.is_empty() { ".".into() } else { parts.join("/") }
}

/// `folder` and then `name`, which has forward slashes, spelt as the system spells paths.
pub fn join(folder: &Path, name: &str) -> PathBuf {
    if cfg!(windows) { folder.join(name.replace('/', "\\")) } else { folder.join(name) }
}

/// The opposite of `join`, if `path` is inside `folder`.
pub fn inside(path: &Path, folder: &Path) -> Option<String> {
    let rest =
        path.to_str()?.strip_prefix(folder.to_str()?)?.strip_prefix(std::path::MAIN_SEPARATOR)?;
    Some(rest.replace(std::path::MAIN_SEPARATOR, "/"))
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

pub fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub const EXTENSIONS: [&str; 3] = ["luaux", "luau", "lua"];

pub fn is_module(file: &Path) -> bool {
    file.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

pub fn is_luaux(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "luaux")
}

pub fn is_named_as_spec(file: &Path) -> bool {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    is_module(file) && (stem.ends_with(".spec") || stem.ends_with(".test"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_paths_climb_and_use_forward_slashes() {
        let root = Path::new("game");
        assert_eq!(
            relative(&root.join("src").join("A.luaux"), &root.join("out").join("x")),
            "../../src/A.luaux"
        );
        assert_eq!(normalize(Path::new("a/./b/../../../c")), Path::new("../c"));
    }
}
