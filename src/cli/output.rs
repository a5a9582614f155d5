//! Writing to the terminal.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;
use serde::Serialize;

use crate::catalog::Summary;
use crate::error::{Error, Result};

/// Text from records without the control characters that a terminal would obey.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A line on standard error. If that is closed there is no one to tell.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", harmless(line));
}

/// Prints text on standard output.
pub fn say(text: &str) -> Result<ExitCode> {
    writeln!(io::stdout(), "{}", harmless(text))?;
    Ok(ExitCode::SUCCESS)
}

/// Prints a command's result, for a person or for a program.
#[derive(Args, Clone, Copy)]
pub struct Printer {
    /// Print the result as JSON
    #[arg(long, env = "ISNAD_JSON", value_parser = BoolishValueParser::new())]
    pub json: bool,
}

impl Printer {
    /// Prints `value` as JSON, or else the lines that `readable` makes of it.
    pub fn print<T: Serialize>(self, value: &T, readable: impl FnOnce(&T) -> Vec<String>) -> Result<ExitCode> {
        if !self.json {
            return say(&readable(value).join("\n"));
        }
        writeln!(io::stdout(), "{}", serde_json::to_string(value).map_err(io::Error::from)?)?;
        Ok(ExitCode::SUCCESS)
    }
}

/// An entity in a few lines: `lead` and its label, then what else is known, indented.
pub fn summary_lines(lead: &str, summary: &Summary) -> Vec<String> {
    let creators = summary.creators.iter().map(|creator| creator.label.clone()).collect::<Vec<_>>().join("; ");
    let records = summary.record_count.map(|count| counted(count, "record"));
    let facts = [Some(creators), summary.date.clone(), summary.description.clone(), records];
    let facts: Vec<String> = facts.into_iter().flatten().filter(|fact| !fact.is_empty()).collect();
    let origin = format!("{} {} ({}: {})", summary.entity_type.code(), summary.id, summary.source, summary.key);
    let details = [summary.other_label.clone(), (!facts.is_empty()).then(|| facts.join(" · ")), Some(origin)];
    let indent = " ".repeat(lead.chars().count());
    [format!("{lead}{}", summary.label)]
        .into_iter()
        .chain(details.into_iter().flatten().map(|line| format!("{indent}{line}")))
        .collect()
}

/// "1 record", "2 records".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Writes a file beside `path` and then puts it in its place, so that a failure leaves the old one. The new file
/// has the old one's permissions, and a symbolic link goes on leading to it.
pub fn replace_file<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let failed = |error| Error::at_path("write", path, error);
    // A device or pipe is written to, not replaced.
    if path.exists() && !path.is_file() {
        return write(&mut std::fs::File::create(path).map_err(failed)?);
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path)).map_err(failed)?;
    if let Ok(old) = path.metadata() {
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    let outcome = write(&mut file)?;
    file.persist(path).map_err(|error| failed(error.error))?;
    Ok(outcome)
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_its_links() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("export"), folder.path().join("latest"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        symlink(&file, &link).unwrap();
        replace_file(&link, |out| Ok(out.write_all(b"new")?)).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
