//! `isnad analyze`

use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use super::output::Printer;
use crate::error::Result;
use crate::text::fold::fold;
use crate::text::{Filing, sound, tokens, tokens_with_particles};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    printer: Printer,
    /// A name, title or query
    #[arg(required = true)]
    text: Vec<String>,
}

#[derive(Serialize)]
struct Analysis {
    words: Vec<Steps>,
    /// The words that decide where the text files.
    filing: String,
}

/// One word at each step.
#[derive(Serialize)]
struct Steps {
    written: String,
    exact: String,
    folded: String,
    /// None for a particle, which is not searched.
    key: Option<String>,
    stems: Vec<String>,
    sound: String,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let text = arguments.text.join(" ");
    let has_only_particles = tokens(&text).iter().all(|word| word.is_particle);
    let steps = tokens_with_particles(&text).into_iter().map(|word| Steps {
        written: text.get(word.span.clone()).unwrap_or_default().to_owned(),
        exact: word.exact.to_string(),
        folded: fold(&word.exact),
        key: (!word.is_particle || has_only_particles).then(|| word.key.to_string()),
        stems: word.readings().stems.iter().map(ToString::to_string).collect(),
        sound: sound::key(&word.bare),
    });
    arguments.printer.print(&Analysis { words: steps.collect(), filing: Filing::Heading.form(&text) }, readable)
}

/// One value a line, since terminals reorder a line that mixes directions.
fn readable(analysis: &Analysis) -> Vec<String> {
    let mut lines = Vec::new();
    for word in &analysis.words {
        lines.extend([word.written.clone(), format!("  exact   {}", word.exact), format!("  folded  {}", word.folded)]);
        match &word.key {
            Some(key) => lines.extend([
                format!("  key     {key}"),
                format!("  stems   {}", word.stems.join(" ")),
                format!("  sound   {}", word.sound),
            ]),
            None => lines.push("  a particle: not searched".into()),
        }
    }
    lines.push(format!("Files as: {}", analysis.filing));
    lines
}
