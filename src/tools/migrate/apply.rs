//! Writes a migration, file by file.

use std::collections::BTreeSet;
use std::io;

use super::{Change, Migration};
use crate::base::diagnostic::Report;
use crate::base::encoding::encode_like;
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::io_report;

/// Writes the changes. Those that fail are removed from `migration`, and reported.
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

/// Any Luau is luaux, so the file still works if the command is stopped after the rename.
fn write(change: &Change, writer: &SafeWriter) -> Result<(), Report> {
    let current = UserFile::read(&change.file)?;
    // The writer compares these bytes with the disk's, to detect a save since the file was read.
    let planned = UserFile { bytes: encode_like(&current.bytes, &change.old), ..current };
    let new = encode_like(&planned.bytes, &change.new);
    let written = writer.rename_and_replace(&planned, &change.file.with_extension("luaux"), &new);
    written.map_err(|error| cannot_convert(change, &error))
}

fn cannot_convert(change: &Change, error: &io::Error) -> Report {
    io_report(&change.file, "convert this file", error)
}
