//! The amounts that the ledger adds up.

use std::ops::{Add, Neg, Sub};

use fora_common::cbor::{Decode, Encode};

/// Power that arrives and power that leaves. Running sums may wrap; their differences are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub struct PowerChange {
    #[n(0)]
    pub gain: i64,
    #[n(1)]
    pub loss: i64,
}

impl PowerChange {
    pub fn between(from: u64, to: u64) -> Self {
        PowerChange { gain: to.saturating_sub(from) as i64, loss: from.saturating_sub(to) as i64 }
    }

    pub fn net(self) -> i64 {
        self.gain - self.loss
    }
}

impl Add for PowerChange {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        PowerChange { gain: self.gain.wrapping_add(other.gain), loss: self.loss.wrapping_add(other.loss) }
    }
}

impl Neg for PowerChange {
    type Output = Self;
    fn neg(self) -> Self {
        PowerChange { gain: self.gain.wrapping_neg(), loss: self.loss.wrapping_neg() }
    }
}

impl Sub for PowerChange {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
