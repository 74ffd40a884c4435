//! `.luaux/sourcemap.json`, for luau-lsp's own editor plug-in. Rojo's sourcemap has only the paths
//! in `out`, so with it the plug-in could not place a `.luau` file that is opened in `src`.

use std::path::Path;

use crate::base::paths;
use crate::project::disk::write::own;
use crate::project::requires::Resolver;
use crate::project::{STATE_FOLDER, neighbours};

const NAME: &str = "sourcemap.json";

/// No build depends on the file, so one that cannot be written is left out, for the next build to
/// try.
pub fn update(resolver: &Resolver, may_have_changed: bool) {
    let project = &resolver.project;
    let path_of = |source: &Path| match paths::is_luaux(source) {
        true => {
            let owner = neighbours::owner(project, &resolver.disk, source);
            paths::relative(&owner.as_ref().unwrap_or(project).output_of(source), &project.root)
        }
        false => paths::relative(source, &project.root),
    };
    let file = project.root.join(STATE_FOLDER).join(NAME);
    if may_have_changed || !file.exists() {
        let tree = resolver.places().find_map(|tree| tree.sourcemap(&path_of));
        if tree.is_none_or(|tree| project.write_state_file(NAME, &tree.to_string()).is_err()) {
            _ = own::remove(&project.root, &file);
        }
    }
}
