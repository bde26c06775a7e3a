//! Thresholds and budgets. All arithmetic is on integers, so a threshold is met exactly or not at all.

use cosmwasm_std::Decimal;
use fora_common::cbor::{Decode, Encode};

/// An exact fraction between 0 and 1, kept as a decimal's digits so that `0.8` is stored in three bytes.
#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub struct Share {
    #[n(0)]
    digits: u64,
    #[n(1)]
    places: u8,
}

const PLACES: u32 = Decimal::DECIMAL_PLACES;

impl Share {
    pub const HALF: Share = Share { digits: 5, places: 1 };

    /// `digits` ÷ 10^`places`. `None` unless that is at most 1, with at most 18 decimals.
    pub fn new(mut digits: u64, mut places: u32) -> Option<Self> {
        while places > 0 && digits.is_multiple_of(10) {
            (digits, places) = (digits / 10, places - 1);
        }
        (places <= PLACES && digits <= 10u64.pow(places)).then_some(Share { digits, places: places as u8 })
    }

    /// Reads a number as JSON writes it, such as `0.8` or `2.5e-7`.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, exponent) = text.split_once("e-").unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let places = exponent.parse::<u64>().ok()?.checked_add(fraction.len() as u64)?;
        Share::new([whole, fraction].concat().parse().ok()?, places.try_into().ok()?)
    }

    pub fn decimal(self) -> Decimal {
        Decimal::raw(self.atomics().into())
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    pub fn is_all(self) -> bool {
        self.digits == self.scale()
    }

    pub fn is_below(self, other: Share) -> bool {
        self.atomics() < other.atomics()
    }

    pub fn min(self, other: Share) -> Share {
        if other.is_below(self) {
            other
        } else {
            self
        }
    }

    /// This share of `whole`, rounded down.
    pub fn of(self, whole: u64) -> u64 {
        self.times(whole, 0)
    }

    /// The least part of `whole` that reaches this share.
    pub fn reached_at(self, whole: u64) -> u64 {
        self.times(whole, self.scale() - 1)
    }

    #[inline(never)]
    fn times(self, whole: u64, round: u64) -> u64 {
        ((u128::from(whole) * u128::from(self.digits) + u128::from(round)) / u128::from(self.scale())) as u64
    }

    fn atomics(self) -> u64 {
        self.digits * 10u64.pow(PLACES - u32::from(self.places))
    }

    fn scale(self) -> u64 {
        10u64.pow(self.places.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_the_decimal_that_was_written() {
        for (text, decimal) in [("0.8", "0.8"), ("1", "1"), ("1.0", "1"), ("0", "0"), ("2.5e-7", "0.00000025")] {
            assert_eq!(Share::parse(text).map(Share::decimal), Some(decimal.parse().unwrap()), "{text}");
        }
        assert_eq!(Share::parse("1e-18").map(Share::decimal), Some(Decimal::raw(1)));
        for text in ["1.01", "-0.5", "1e-19", "1.5e-18", "2", "1e21", ""] {
            assert_eq!(Share::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_budget_rounds_down_and_a_threshold_up() {
        let tenth = Share::parse("0.1").unwrap();
        assert_eq!([tenth.of(39), tenth.reached_at(31), tenth.reached_at(30)], [3, 4, 3]);
        assert_eq!(Share::parse("1").unwrap().reached_at(u64::MAX), u64::MAX);
    }
}
