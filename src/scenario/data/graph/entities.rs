//! GML is ASCII, and writes other letters as HTML does.

/// The names of the letters of Latin-1, from U+00A0 on.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg \
    macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
    iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave \
    Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc \
    Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc \
    euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

const OTHERS: [(&str, char); 15] = [
    ("lt", '<'),
    ("gt", '>'),
    ("apos", '\''),
    // As in all that is read, a no-break space is a plain one.
    ("nbsp", ' '),
    ("OElig", 'Œ'),
    ("oelig", 'œ'),
    ("Scaron", 'Š'),
    ("scaron", 'š'),
    ("Zcaron", 'Ž'),
    ("zcaron", 'ž'),
    ("ndash", '–'),
    ("mdash", '—'),
    ("lsquo", '‘'),
    ("rsquo", '’'),
    ("euro", '€'),
];

pub(super) fn decode(text: &str) -> String {
    decode_with(text, |entity| {
        let hexadecimal = || {
            let digits = entity.strip_prefix('#')?.strip_prefix(['x', 'X'])?;
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        };
        let other = || OTHERS.iter().find(|(name, _)| *name == entity).map(|&(_, letter)| letter);
        let latin = || Some(LATIN_1.split(' ').zip('\u{a0}'..).find(|(it, _)| *it == entity)?.1);
        of_networkx(entity).or_else(hexadecimal).or_else(other).or_else(latin)
    })
}

/// Only those that networkx writes. Scenarios may spell a name with the others left in it.
pub(super) fn decode_basic(text: &str) -> String {
    decode_with(text, of_networkx)
}

fn of_networkx(entity: &str) -> Option<char> {
    match entity {
        "amp" => Some('&'),
        "quot" => Some('"'),
        _ => char::from_u32(entity.strip_prefix('#')?.parse().ok()?),
    }
}

fn decode_with(text: &str, letter: impl Fn(&str) -> Option<char>) -> String {
    let mut parts = text.split('&');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let known = part.split_once(';').and_then(|(entity, rest)| Some((letter(entity)?, rest)));
        let (first, rest) = known.unwrap_or(('&', part));
        decoded.push(first);
        decoded += rest;
    }
    decoded
}
