//! Formulas in `n`, the number of nodes.

use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::spelling::suggest;

const MAX_DEPTH: usize = 32;
const MAX_BYTES: usize = 1000;
const GRAMMAR: &str = "use `n`, numbers, + - * / ^, ln, log2, sqrt, floor, ceil, min and max, \
                       as in \"2 * ln(n) / n\"";

/// `libm` gives the same bits on every machine.
const FUNCTIONS: [(&str, Operation); 7] = [
    ("ln", Operation::Unary(libm::log)),
    ("log2", Operation::Unary(libm::log2)),
    ("sqrt", Operation::Unary(f64::sqrt)),
    ("floor", Operation::Unary(f64::floor)),
    ("ceil", Operation::Unary(f64::ceil)),
    ("min", Operation::Binary(f64::min)),
    ("max", Operation::Binary(f64::max)),
];

/// Its steps, each after its operands.
#[derive(Clone)]
pub(crate) struct Formula(Vec<Operation>);

#[derive(Clone, Copy)]
enum Operation {
    Nodes,
    Number(f64),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

impl Formula {
    /// The problem has no place yet.
    pub(super) fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            let message = format!("this formula is longer than {MAX_BYTES} letters");
            return Err(Problem::new(message).remedy("shorten it"));
        }
        let mut parser = Parser { rest: text.trim(), depth: 0, steps: Vec::new() };
        parser.sum()?;
        if !parser.rest.is_empty() {
            return Err(parser.lacks("an operator such as `*`"));
        }
        Ok(Self(parser.steps))
    }

    /// The longest number at the start of a text, with its length.
    pub(super) fn leading_number(text: &str) -> Option<(usize, f64)> {
        let is_numeric = |letter: &u8| letter.is_ascii_digit() || b"._eE+-".contains(letter);
        let most = text.bytes().take(MAX_BYTES).take_while(is_numeric).count();
        (1..=most).rev().find_map(|end| Some((end, text[..end].replace('_', "").parse().ok()?)))
    }

    /// `None` if some step has no finite value.
    pub fn at(&self, nodes: u32) -> Option<f64> {
        let mut stack = Vec::new();
        for step in &self.0 {
            let value = match step {
                Operation::Nodes => nodes.into(),
                Operation::Number(number) => *number,
                Operation::Unary(apply) => apply(stack.pop()?),
                Operation::Binary(apply) => {
                    let right = stack.pop()?;
                    apply(stack.pop()?, right)
                }
            };
            stack.push(Some(value).filter(|value| value.is_finite())?);
        }
        stack.pop()
    }
}

struct Parser<'a> {
    /// It starts with no space.
    rest: &'a str,
    depth: usize,
    steps: Vec<Operation>,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn accept(&mut self, sign: char) -> bool {
        let is_next = self.rest.starts_with(sign);
        self.take(if is_next { sign.len_utf8() } else { 0 });
        is_next
    }

    fn expect(&mut self, sign: char) -> Result<()> {
        if self.accept(sign) { Ok(()) } else { Err(self.lacks(&format!("a `{sign}`"))) }
    }

    fn lacks(&self, wanted: &str) -> Problem {
        let place = match self.rest {
            "" => "at its end".into(),
            rest => format!("before `{}`", shorten(rest, 20)),
        };
        Problem::new(format!("this formula lacks {wanted} {place}")).remedy(GRAMMAR)
    }

    fn sum(&mut self) -> Result<()> {
        let signs =
            [('+', Operation::Binary(|a, b| a + b)), ('-', Operation::Binary(|a, b| a - b))];
        self.left_to_right(signs, Self::product)
    }

    fn product(&mut self) -> Result<()> {
        let signs =
            [('*', Operation::Binary(|a, b| a * b)), ('/', Operation::Binary(|a, b| a / b))];
        self.left_to_right(signs, Self::power)
    }

    fn left_to_right(
        &mut self,
        signs: [(char, Operation); 2],
        operand: fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        operand(self)?;
        while let Some((_, step)) = signs.into_iter().find(|&(sign, _)| self.accept(sign)) {
            operand(self)?;
            self.steps.push(step);
        }
        Ok(())
    }

    /// As on paper, −2^2 is −4 and 2^3^2 is 512. All nesting passes through here.
    fn power(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("this formula is nested more than {MAX_DEPTH} deep");
            return Err(Problem::new(message).remedy("simplify it"));
        }
        if self.accept('-') {
            self.power()?;
            self.steps.push(Operation::Unary(|a| -a));
        } else {
            self.operand()?;
            if self.accept('^') {
                self.power()?;
                self.steps.push(Operation::Binary(libm::pow));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        if self.accept('(') {
            return self.sum().and_then(|()| self.expect(')'));
        }
        if self.rest.starts_with(char::is_alphabetic) {
            let end = self.rest.find(|letter: char| !letter.is_alphanumeric());
            let name = self.take(end.unwrap_or(self.rest.len()));
            return self.named(name);
        }
        let (length, number) =
            Formula::leading_number(self.rest).ok_or_else(|| self.lacks("a number or `n`"))?;
        self.take(length);
        self.steps.push(Operation::Number(number));
        Ok(())
    }

    fn named(&mut self, name: &str) -> Result<()> {
        if name == "n" {
            self.steps.push(Operation::Nodes);
            return Ok(());
        }
        let Some(&(_, step)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let remedy = match name {
                "log" | "lg" => "write `ln` or `log2`".into(),
                _ if self.rest.starts_with('(') => suggest(name, &FUNCTIONS.map(|(name, _)| name)),
                _ => GRAMMAR.into(),
            };
            let message = format!("`{}` has no meaning in a formula", shorten(name, 40));
            return Err(Problem::new(message).remedy(remedy));
        };
        self.expect('(')?;
        self.sum()?;
        if let Operation::Binary(_) = step {
            self.expect(',')?;
            self.sum()?;
            while self.accept(',') {
                self.steps.push(step);
                self.sum()?;
            }
        }
        self.steps.push(step);
        self.expect(')')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_has_the_value_that_it_has_on_paper() {
        let table = [
            ("n", 16.0),
            (" 1 + 2*3 ", 7.0),
            ("(1 + 2) * 3", 9.0),
            ("n - 4 - 2", 10.0),
            ("n/4/2", 2.0),
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("n^-0.5", 0.25),
            ("3--n", 19.0),
            ("1e3-1_000+2.5E-1+.5", 0.75),
            ("log2(n) + sqrt(n)", 8.0),
            ("ln(n) / ln(2)", 4.0),
            ("floor(n / 5) * ceil(n / 5)", 12.0),
            ("min(n, 3) + max(1, n, 2)", 19.0),
        ];
        for (text, value) in table {
            assert_eq!(Formula::parse(text).unwrap().at(16), Some(value), "{text}");
        }
        for text in ["1 / (n - 16)", "min(1, sqrt(-n))", "1 / 10^999", "1e999"] {
            assert_eq!(Formula::parse(text).unwrap().at(16), None, "{text}");
        }
    }

    #[test]
    fn a_malformed_formula_is_refused_with_what_it_lacks() {
        let table = [
            (String::new(), "a number or `n` at its end"),
            ("2n".into(), "an operator such as `*` before `n`"),
            ("n ** 2".into(), "a number or `n` before `* 2`"),
            ("ln n".into(), "a `(` before `n`"),
            ("sqrt(n, 2)".into(), "a `)` before `, 2)`"),
            ("min(n)".into(), "a `,` before `)`"),
            ("log(n)".into(), "`log` has no meaning"),
            ("n × 2".into(), "before `× 2`"),
            ("(".repeat(40) + "n" + &")".repeat(40), "nested"),
            ("-".repeat(900) + "n", "nested"),
            ("n+".repeat(900) + "n", "longer"),
        ];
        for (text, words) in table {
            let problem = Formula::parse(&text).err().unwrap();
            assert!(problem.message().contains(words), "{text}: {}", problem.message());
        }
    }
}
