//! Writes a migration, file by file.

use std::collections::BTreeSet;
use std::io;

use super::{Change, Migration};
use crate::base::diagnostic::Report;
use crate::base::encoding::encode_like;
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::io_report;

/// Takes the changes that cannot be written out of `migration`, and reports them.
pub fn apply(migration: &mut Migration, writer: &SafeWriter) -> Report {
    let (mut report, mut failed) = (Report::default(), BTreeSet::new());
    migration.changes.retain(|change| {
        let result = match change.bases.iter().any(|base| failed.contains(base)) {
            true => Err(cannot_convert(change, &io::Error::other("its base was not converted"))),
            false => write(change, writer),
        };
        let Err(failure) = result else { return true };
        report.merge(failure);
        failed.insert(change.file.clone());
        false
    });
    report
}

/// Any Luau is luaux, so the file works after the rename too, should the run end there.
fn write(change: &Change, writer: &SafeWriter) -> Result<(), Report> {
    let current = UserFile::read(&change.file)?;
    // The writer compares these bytes, and so finds a save that came after the text was read.
    let planned = UserFile { bytes: encode_like(&current.bytes, &change.old), ..current };
    let new = encode_like(&planned.bytes, &change.new);
    let written = writer.rename_and_replace(&planned, &change.file.with_extension("luaux"), &new);
    written.map_err(|error| cannot_convert(change, &error))
}

fn cannot_convert(change: &Change, error: &io::Error) -> Report {
    io_report(&change.file, "convert this file", error)
}
