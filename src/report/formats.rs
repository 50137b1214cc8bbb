//! The formats in which drawings are written.

use crate::problem::{Problem, Result};

/// A kind of file for charts and other drawings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// It needs the feature `charts`.
    Svg,
    /// With its fonts. It needs the feature `pdf-png`.
    Pdf,
    /// At 300 dots to the inch. It needs the feature `pdf-png`.
    Png,
}

impl Format {
    pub(crate) const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    pub(crate) fn file(self, stem: &str) -> String {
        format!("{stem}.{}", self.extension())
    }
}

/// The formats in which charts are written. If there is none, there are no charts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formats(pub Vec<Format>);

impl Default for Formats {
    fn default() -> Self {
        Self::of(if cfg!(feature = "charts") { &[Format::Svg] } else { &[] })
    }
}

impl Formats {
    pub fn of(chosen: &[Format]) -> Self {
        Self(Format::ALL.into_iter().filter(|format| chosen.contains(format)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The files of a chart.
    pub fn files(&self, stem: &str) -> Vec<String> {
        self.0.iter().map(|format| format.file(stem)).collect()
    }

    /// Whether a file is a drawing, by its name.
    pub fn is_drawing(file: &str) -> bool {
        Format::ALL.iter().any(|format| file.ends_with(&format.file("")))
    }

    /// The option that asks for these, to repeat in a command.
    pub fn option(&self) -> String {
        let extensions: Vec<_> = self.0.iter().map(|format| format.extension()).collect();
        match self.0[..] {
            [] => " --no-charts".into(),
            [Format::Svg] => String::new(),
            _ => format!(" --format {}", extensions.join(",")),
        }
    }

    /// Fails if the crate was built without what one of them needs.
    pub fn require_features(&self) -> Result<()> {
        for &format in &self.0 {
            let (feature, is_there) = match format {
                Format::Svg => ("charts", cfg!(feature = "charts")),
                Format::Pdf | Format::Png => ("pdf-png", cfg!(feature = "pdf-png")),
            };
            if !is_there {
                let name = format.extension().to_uppercase();
                return Err(Problem::new(format!("this build of rumorsim cannot write {name}"))
                    .remedy(format!("build it with the feature `{feature}`, or do without")));
            }
        }
        Ok(())
    }
}

/// The bytes of each of these formats, in a build that can make no other than SVG.
#[cfg(not(feature = "pdf-png"))]
pub(crate) fn svg_only(
    _name: &str,
    svg: &str,
    formats: &[Format],
    _: &mut dyn FnMut(Problem),
) -> Result<Vec<Option<Vec<u8>>>> {
    Ok(formats.iter().map(|&format| (format == Format::Svg).then(|| svg.into())).collect())
}
