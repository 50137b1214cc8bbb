//! A share of a whole, as a count.
//!
//! The product of the two can miss a whole number or a half by rounding alone: 0.07 · 100 is above
//! 7, and 0.29 · 100 is below 29. Each function gives what exact decimals would.

const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Halves round up.
pub(crate) fn share_of(whole: u32, share: f64) -> u32 {
    (share * f64::from(whole) * (1.0 + ROUNDING)).round() as u32
}

pub(crate) fn share_rounded_up(whole: u64, share: f64) -> u64 {
    (share * whole as f64 * (1.0 - ROUNDING)).ceil() as u64
}

pub(crate) fn share_rounded_down(whole: u64, share: f64) -> u64 {
    (share * whole as f64 * (1.0 + ROUNDING)) as u64
}
