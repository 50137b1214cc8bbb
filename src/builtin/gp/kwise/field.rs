//! Arithmetic in the binary fields GF(2^width).

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub width: u32,
    /// The irreducible polynomial without its leading term.
    reduction: u32,
}

impl Field {
    /// The field over the least irreducible polynomial of degree `width`, from 1 to 32.
    pub fn new(width: u32) -> Self {
        let is_irreducible =
            |polynomial| (2..2 << (width / 2)).all(|divisor| remainder(polynomial, divisor) != 0);
        let mut reduction = 1;
        while !is_irreducible(1 << width | u64::from(reduction)) {
            reduction += 2;
        }
        Self { width, reduction }
    }

    #[inline(always)]
    pub fn mask(self) -> u32 {
        u32::MAX >> (32 - self.width)
    }

    /// Multiplies by the indeterminate.
    #[inline(always)]
    fn double(self, element: u32) -> u32 {
        (element << 1 & self.mask()) ^ ((element >> (self.width - 1)) * self.reduction)
    }

    pub fn multiply(self, left: u32, right: u32) -> u32 {
        (0..self.width)
            .rev()
            .fold(0, |product, bit| self.double(product) ^ ((right >> bit & 1) * left))
    }

    /// Takes a nonzero element. Its inverse is its power 2^width − 2 = 2 + 4 + … + 2^(width−1).
    pub fn inverse(self, mut element: u32) -> u32 {
        (1..self.width).fold(1, |product, _| {
            element = self.multiply(element, element);
            self.multiply(product, element)
        })
    }
}

fn remainder(mut polynomial: u64, divisor: u64) -> u64 {
    while polynomial != 0 && polynomial.ilog2() >= divisor.ilog2() {
        polynomial ^= divisor << (polynomial.ilog2() - divisor.ilog2());
    }
    polynomial
}

/// Multiplication by a fixed element. It is linear over the bits, so a table for each byte does it.
pub(super) struct Multiplier([[u32; 256]; 4]);

impl Multiplier {
    pub fn new(field: Field, mut factor: u32) -> Self {
        let mut tables = [[0; 256]; 4];
        for bit in 0..field.width as usize {
            let (known, new) = tables[bit / 8].split_at_mut(1 << (bit % 8));
            new.iter_mut().zip(known).for_each(|(new, known)| *new = *known ^ factor);
            factor = field.double(factor);
        }
        Self(tables)
    }

    #[inline(always)]
    pub fn times(&self, element: u32) -> u32 {
        self.0
            .iter()
            .zip(element.to_le_bytes())
            .fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)])
    }
}

/// A field of at most 16 bits as the powers of one generator, which makes evaluating polynomials
/// cheap.
pub(super) struct Powers {
    /// Two periods, so that a sum of two logarithms needs no reduction.
    powers: Vec<u16>,
    logarithms: Vec<u16>,
}

impl Powers {
    pub fn new(field: Field) -> Self {
        let period = field.mask() as usize;
        let powers_of = |generator| {
            std::iter::successors(Some(1), move |&power| Some(field.multiply(power, generator)))
        };
        let generates =
            |&candidate: &u32| powers_of(candidate).take(period).skip(1).all(|power| power != 1);
        let generator = (1..).find(generates).expect("the units of a finite field are cyclic");
        let powers: Vec<u16> =
            powers_of(generator).take(2 * period).map(|power| power as u16).collect();
        let mut logarithms = vec![0; period + 1];
        for (exponent, &power) in powers[..period].iter().enumerate() {
            logarithms[usize::from(power)] = exponent as u16;
        }
        Self { powers, logarithms }
    }

    /// The polynomial's value at every element. Coefficients come lowest degree first.
    pub fn evaluate(&self, coefficients: &[u32]) -> Vec<u16> {
        let period = self.powers.len() / 2;
        let mut by_logarithm = vec![0; period];
        for (degree, &coefficient) in
            coefficients.iter().enumerate().filter(|(_, coefficient)| **coefficient != 0)
        {
            // At g^i the term is g^(log coefficient + i · degree).
            let scaled =
                &self.powers[usize::from(self.logarithms[coefficient as usize])..][..period];
            let step = degree % period;
            let mut exponent = 0;
            for sum in &mut by_logarithm {
                *sum ^= scaled[exponent];
                exponent += step;
                exponent = exponent.min(exponent.wrapping_sub(period));
            }
        }
        let mut values: Vec<u16> =
            self.logarithms.iter().map(|&logarithm| by_logarithm[usize::from(logarithm)]).collect();
        values[0] = coefficients[0] as u16;
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;
    use std::collections::HashSet;

    #[test]
    fn the_field_of_bytes_is_that_of_the_aes_standard() {
        let field = Field::new(8);
        assert_eq!(field.reduction, 0x1b);
        assert_eq!(field.multiply(0x57, 0x83), 0xc1);
        assert_eq!(field.inverse(0x53), 0xca);
    }

    #[test]
    fn elements_have_inverses_and_tables_agree_at_every_width() {
        for field in (1..=32).map(Field::new) {
            let mut dice = Key::of_trial(1, 0).dice();
            for _ in 0..50 {
                let left = 1 + dice.below(field.mask());
                let right = dice.below(field.mask());
                assert_eq!(field.multiply(left, field.inverse(left)), 1, "{field:?}");
                assert_eq!(Multiplier::new(field, left).times(right), field.multiply(left, right));
            }
        }
    }

    #[test]
    fn evaluation_agrees_with_horners_rule() {
        for field in (1..=9).map(Field::new) {
            let mut dice = Key::of_trial(2, 0).dice();
            let coefficients: Vec<_> =
                (0..=field.mask()).map(|_| dice.below(field.mask() + 1)).collect();
            for (point, value) in (0..).zip(Powers::new(field).evaluate(&coefficients)) {
                let expected = coefficients
                    .iter()
                    .rev()
                    .fold(0, |sum, term| field.multiply(sum, point) ^ term);
                assert_eq!(u32::from(value), expected);
            }
        }
    }

    #[test]
    fn round_functions_of_three_coefficients_are_exactly_three_wise_independent() {
        let powers = Powers::new(Field::new(3));
        let functions: Vec<_> =
            (0..512).map(|key| powers.evaluate(&[key % 8, key / 8 % 8, key / 64])).collect();
        for points in (0u8..=255).filter(|points| points.count_ones() == 3) {
            let at_points = |values: &Vec<u16>| {
                (0..8).filter(|x| points >> x & 1 == 1).map(|x| values[x]).collect()
            };
            // 512 keys give 512 different triples: each triple comes from exactly one key.
            assert_eq!(functions.iter().map(at_points).collect::<HashSet<Vec<_>>>().len(), 512);
        }
    }
}
