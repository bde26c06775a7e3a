//! Whether a key is a point of its curve. No signature verifies under one that is not, and about half
//! of all mistyped keys are not. The host only tells when it is given a signature to check.

use rsa::BigUint;

use super::{Point, PublicKey};

/// The curve y² = x³ − `minus_a`·x + `b`, modulo `prime` (SEC 2, sections 2.4.1 and 2.4.2).
struct Curve {
    prime: &'static str,
    minus_a: u8,
    b: &'static str,
}

const SECP256K1: Curve =
    Curve { prime: "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f", minus_a: 0, b: "07" };
const P256: Curve = Curve {
    prime: "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff",
    minus_a: 3,
    b: "5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b",
};
/// RFC 8032, section 5.1.
const ED25519_PRIME: &str = "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
const ED25519_D: &str = "52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3";

impl PublicKey {
    /// True for an RSA key, which has no curve.
    pub fn is_on_curve(&self) -> bool {
        match self {
            Self::Ed25519(key) => is_on_ed25519(*key),
            Self::Secp256k1(point) => SECP256K1.contains(point),
            Self::P256(point) => P256.contains(point),
            Self::Rsa(_) => true,
        }
    }
}

impl Curve {
    fn contains(&self, Point(bytes): &Point) -> bool {
        let (prime, x) = (number(self.prime), BigUint::from_bytes_be(&bytes[1..33]));
        let factor = &(&x * &x) + &(&prime - &small(self.minus_a));
        let y_squared = &(&(&factor * &x) + &number(self.b)) % &prime;
        let y = (bytes.len() > 33).then(|| BigUint::from_bytes_be(&bytes[33..]));
        match y {
            _ if x >= prime => false,
            Some(y) => y < prime && &(&y * &y) % &prime == y_squared,
            None => is_square(&y_squared, prime),
        }
    }
}

/// x² = (y² − 1) / (d·y² + 1), and a quotient is a square exactly if the product is.
fn is_on_ed25519(mut key: [u8; 32]) -> bool {
    key[31] &= 0x7f; // the sign of x
    key.reverse();
    let (prime, y, one) = (number(ED25519_PRIME), BigUint::from_bytes_be(&key), small(1));
    let y_squared = &y * &y;
    let (above, below) = (&y_squared + &(&prime - &one), &(&number(ED25519_D) * &y_squared) + &one);
    is_square(&(&above * &below), prime)
}

fn is_square(value: &BigUint, prime: BigUint) -> bool {
    let halves = |number: &BigUint| {
        let push = |(high, low): Halves, byte: u8| (high << 8 | low >> 120, low << 8 | u128::from(byte));
        number.to_bytes_be().into_iter().fold((0, 0), push)
    };
    is_residue(halves(&(value % &prime)), halves(&prime))
}

/// The high and the low half of a number of 256 bits.
type Halves = (u128, u128);

/// Works out the Legendre symbol by quadratic reciprocity. Shifts and subtractions of machine words take
/// far less gas than dividing, or than Euler's criterion.
fn is_residue(mut top: Halves, mut bottom: Halves) -> bool {
    let mut is_residue = true;
    while top != (0, 0) {
        if top.1 & 1 == 1 {
            if top < bottom {
                is_residue ^= top.1 & bottom.1 & 3 == 3;
                (top, bottom) = (bottom, top);
            }
            let (low, borrow) = top.1.overflowing_sub(bottom.1);
            top = (top.0 - bottom.0 - u128::from(borrow), low);
        }
        top = (top.0 >> 1, top.0 << 127 | top.1 >> 1);
        is_residue ^= top != (0, 0) && matches!(bottom.1 & 7, 3 | 5);
    }
    is_residue
}

fn number(hex: &str) -> BigUint {
    BigUint::from_bytes_be(&hex::decode(hex).unwrap_or_default())
}

fn small(value: u8) -> BigUint {
    BigUint::from_bytes_be(&[value])
}

#[cfg(test)]
mod tests {
    use super::*;
    use cosmwasm_std::{testing::MockApi, Api};
    use proptest::{prelude::*, test_runner::RngSeed};

    /// The host fails on a point that is off its curve, and says no to a wrong signature under any other.
    fn host_takes(key: &PublicKey) -> bool {
        let (api, hash, signature) = (MockApi::default(), [1; 32], [1; 64]);
        match key {
            PublicKey::Secp256k1(point) => api.secp256k1_verify(&hash, &signature, &point.0).is_ok(),
            PublicKey::P256(point) => api.secp256r1_verify(&hash, &signature, &point.0).is_ok(),
            _ => unreachable!(),
        }
    }

    #[test]
    fn a_generator_is_on_its_curve_until_a_bit_changes() {
        let secp256k1 = "0479be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798\
                         483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8";
        let p256 = "046b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296\
                    4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5";
        for (curve, generator) in [(SECP256K1, secp256k1), (P256, p256)] {
            let mut point = Point(hex::decode(generator).unwrap());
            assert!(curve.contains(&point));
            point.0[64] ^= 1;
            assert!(!curve.contains(&point));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 64, ..Default::default() })]

        #[test]
        fn a_compressed_point_is_on_its_curve_if_the_host_takes_it(x: [u8; 32]) {
            let point = Point([&[2], &x[..]].concat());
            for key in [PublicKey::Secp256k1(point.clone()), PublicKey::P256(point)] {
                prop_assert_eq!(key.is_on_curve(), host_takes(&key));
            }
        }

        #[test]
        fn an_ed25519_key_is_on_its_curve_if_the_hosts_library_reads_it(key: [u8; 32]) {
            prop_assert_eq!(is_on_ed25519(key), ed25519_zebra::VerificationKey::try_from(key).is_ok());
        }
    }
}
