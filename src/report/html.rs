//! What all pages share.

use crate::prose::printable;
use crate::store::SIGNATURE;

const STYLE: &str = include_str!("page.css");

pub(super) fn escape(text: &str) -> String {
    let lines: Vec<_> = text.replace('\t', "    ").split('\n').map(printable).collect();
    lines
        .join("\n")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Links to files beside the page. Their names have no letter that means something in an address.
pub(super) fn links(files: &[String]) -> String {
    let link = |file: &String| {
        format!("<a href=\"{}\">{}</a>", escape(file).replace(' ', "%20"), escape(file))
    };
    files.iter().map(link).collect::<Vec<_>>().join(" · ")
}

/// A whole page. It has the usual style, and then its own.
pub(super) fn document(title: &str, own_style: &str, body: &str) -> String {
    format!(
        "<!doctype html>\n{SIGNATURE}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}{own_style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escape(title)
    )
}
