//! A scenario whose fields come, all or in part, from the keywords of a call.
//!
//! They are written into its text. So one reader serves both, and results can show what was run.

use super::data_files::StandIns;
use super::file::{Home, MAX_MEGABYTES, Scenario, UNSAVED, scenario_form};
use super::text::Text;
use super::{scanner, syntax};
use crate::problem::{Problem, Result};
use std::path::Path;

impl Scenario {
    /// Each of the `fields` is a name and a value in the notation, and replaces that of the file.
    pub(crate) fn with_keywords(
        path: Option<&Path>,
        fields: &[(String, String)],
        stand_ins: StandIns,
    ) -> Result<Self> {
        let home = Home { path: path.unwrap_or(UNSAVED.as_ref()).into(), stand_ins };
        let file = path.map(|path| Text::read(path, MAX_MEGABYTES)).transpose()?;
        if let Some(file) = file.clone().filter(|_| fields.is_empty()) {
            let mut scenario = Self::read(file, home, None)?;
            scenario.path = path.map(Into::into);
            return Ok(scenario);
        }
        let mut fields =
            fields.iter().map(|(name, value)| Ok((name.as_str(), alone(name, value)?)));
        let text = match file {
            Some(file) => {
                let name = format!("{} with keywords", file.name);
                let file = Text { name, content: scanner::with_plain_gaps(&file.content) };
                fields.try_fold(file, |file, field| with_field(file, field?))?
            }
            None => {
                let line =
                    |field: Result<_>| field.map(|(name, it)| format!("    {name}: {it},\n"));
                let lines = fields.map(line).collect::<Result<String>>()?;
                Text { name: "keywords".into(), content: format!("Scenario(\n{lines})\n") }
            }
        };
        Text::check_size(&text.name, text.content.len() as u64, MAX_MEGABYTES)?;
        let mut scenario = Self::read(text, home, None)?;
        // The file does not give these results, but no result may replace it either.
        scenario.description.file = UNSAVED.into();
        scenario.data_paths.extend(path.map(Into::into));
        Ok(scenario)
    }
}

/// Makes sure that it is one value, which cannot reach into the fields around it.
fn alone(name: &str, value: &str) -> Result<String> {
    let text = Text { name: name.into(), content: scanner::with_plain_gaps(value) };
    if value.trim().is_empty() {
        return Err(Problem::new(format!("`{name}` is empty")).remedy("leave it out"));
    }
    Ok(syntax::parse(&text)?.text.into())
}

/// Lines keep their numbers, unless a value has several.
fn with_field(mut file: Text, (name, value): (&str, String)) -> Result<Text> {
    let root = syntax::parse(&file)?;
    let form = scenario_form(&root)?;
    let (span, written) = match (form.written(name), form.arguments.last()) {
        (Some(old), _) => (file.span_of(old.text), value),
        (None, Some(last)) => {
            let end = file.span_of(last.value.text).end;
            (end..end, format!(",\n    {name}: {value}"))
        }
        (None, None) => (file.span_of(root.text), format!("Scenario({name}: {value})")),
    };
    file.content.replace_range(span, &written);
    Ok(file)
}
