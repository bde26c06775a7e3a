//! Public keys that can sign, and the formats in which they come.

pub mod cose;
mod curve;
mod der;
pub mod jwk;
pub mod multicodec;
mod rsa;

use cosmwasm_std::Api;

pub use self::rsa::RsaKey;
use crate::error::verdict;
use crate::{sha256, Error};

pub const SUPPORTED: &str = "Ed25519, secp256k1, P-256, RSA of 2048 to 4096 bits";

/// The VM ends the whole call, with no readable cause, when it is asked to check more.
const MAX_ED25519_MESSAGE_BYTES: usize = 128 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Ed25519,
    Secp256k1,
    P256,
    Rsa,
}

impl Algorithm {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ed25519 => "Ed25519",
            Self::Secp256k1 => "secp256k1",
            Self::P256 => "P-256",
            Self::Rsa => "RSA",
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum PublicKey {
    Ed25519([u8; 32]),
    Secp256k1(Point),
    P256(Point),
    Rsa(RsaKey),
}

impl PublicKey {
    /// Reads a key from bytes of any supported format. Bare bytes do not say which curve they
    /// belong to, so they need `expected`, which comes from the method's type.
    pub fn from_bytes(bytes: &[u8], expected: Option<Algorithm>) -> Result<Self, Error> {
        match (expected, bytes) {
            (Some(Algorithm::Ed25519), _) if bytes.len() == 32 => Self::ed25519(bytes),
            (Some(Algorithm::Secp256k1), _) if Point::fits(bytes) => Self::secp256k1(bytes),
            (Some(Algorithm::P256), _) if Point::fits(bytes) => Self::p256(bytes),
            (_, [der::SEQUENCE, ..]) => der::public_key(bytes),
            _ if cose::looks_like_key(bytes) => cose::public_key(bytes),
            _ => multicodec::public_key(bytes),
        }
    }

    pub fn ed25519(bytes: &[u8]) -> Result<Self, Error> {
        let key = <[u8; 32]>::try_from(bytes).map_err(|_| Error::malformed("Ed25519 key", "expected 32 bytes"))?;
        if has_small_order(key) {
            return Err(Error::malformed("Ed25519 key", "it is a point of small order, for which anyone can sign"));
        }
        Ok(Self::Ed25519(key))
    }

    pub fn secp256k1(bytes: &[u8]) -> Result<Self, Error> {
        Point::new(bytes).map(Self::Secp256k1)
    }

    pub fn p256(bytes: &[u8]) -> Result<Self, Error> {
        Point::new(bytes).map(Self::P256)
    }

    pub fn algorithm(&self) -> Algorithm {
        match self {
            Self::Ed25519(_) => Algorithm::Ed25519,
            Self::Secp256k1(_) => Algorithm::Secp256k1,
            Self::P256(_) => Algorithm::P256,
            Self::Rsa(_) => Algorithm::Rsa,
        }
    }

    /// Checks the key's plain signature: Ed25519, or SHA-256 with ECDSA (`r‖s` or DER, either
    /// half of the range for `s`) or with RSA PKCS #1 v1.5.
    pub fn verify(&self, api: &dyn Api, message: &[u8], signature: &[u8]) -> Result<(), Error> {
        match self {
            Self::Ed25519(_) if signature.len() != 64 => {
                Err(Error::malformed("Ed25519 signature", "expected 64 bytes"))
            }
            Self::Ed25519(_) if message.len() > MAX_ED25519_MESSAGE_BYTES => {
                Err(Error::malformed("message", "a chain checks Ed25519 signatures of at most 128 KiB"))
            }
            Self::Ed25519(key) => verdict(api.ed25519_verify(message, signature, key)),
            Self::Secp256k1(point) => {
                let signature = der::ecdsa_signature(signature)?;
                verdict(api.secp256k1_verify(&sha256(message), &signature, &point.0))
            }
            Self::P256(point) => {
                let signature = der::ecdsa_signature(signature)?;
                verdict(api.secp256r1_verify(&sha256(message), &signature, &point.0))
            }
            Self::Rsa(key) => key.verify_pkcs1(message, signature),
        }
    }
}

/// A point of a 256-bit curve in SEC 1 form, compressed or not. The host checks that it is on the
/// curve when it verifies.
#[derive(Clone, Eq)]
pub struct Point(Vec<u8>);

impl Point {
    fn fits(bytes: &[u8]) -> bool {
        matches!(bytes.len(), 33 | 64 | 65)
    }

    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        match (bytes.len(), bytes.first()) {
            (33, Some(2 | 3)) | (65, Some(4)) => Ok(Self(bytes.to_vec())),
            // Ethereum's tools leave the tag out.
            (64, _) => Ok(Self([&[4], bytes].concat())),
            _ => Err(Error::malformed(
                "elliptic-curve key",
                "expected a compressed (33 bytes) or uncompressed (65 bytes) point",
            )),
        }
    }

    pub fn compressed(&self) -> Vec<u8> {
        match self.0.as_slice() {
            [4, rest @ .., last] => [&[2 | (last & 1)], &rest[..32]].concat(),
            compressed => compressed.to_vec(),
        }
    }
}

impl PartialEq for Point {
    fn eq(&self, other: &Self) -> bool {
        self.compressed() == other.compressed()
    }
}

/// Joins the coordinates of a JWK or a COSE key into an uncompressed point.
fn join_coordinates(x: &[u8], y: &[u8]) -> Result<Vec<u8>, Error> {
    match (left_pad(x), left_pad(y)) {
        (Some(x), Some(y)) => Ok([&[4][..], &x, &y].concat()),
        _ => Err(Error::malformed("elliptic-curve key", "expected the coordinates x and y, of 32 bytes each")),
    }
}

/// A non-zero big-endian number as exactly 32 bytes. Some encoders drop leading zeros, and some
/// add one.
fn left_pad(number: &[u8]) -> Option<[u8; 32]> {
    let digits = &number[number.iter().position(|&byte| byte != 0)?..];
    let mut padded = [0; 32];
    padded[32usize.checked_sub(digits.len())?..].copy_from_slice(digits);
    Some(padded)
}

/// The host follows ZIP 215, which accepts keys of small order, and every message has a signature
/// by such a key that anyone can write down. The all-zero placeholder is one of them.
fn has_small_order(mut y: [u8; 32]) -> bool {
    const ORDER_EIGHT: [&[u8; 32]; 2] = [
        b"\x26\xe8\x95\x8f\xc2\xb2\x27\xb0\x45\xc3\xf4\x89\xf2\xef\x98\xf0\xd5\xdf\xac\x05\xd3\xc6\x33\x39\xb1\x38\x02\x88\x6d\x53\xfc\x05",
        b"\xc7\x17\x6a\x70\x3d\x4d\xd8\x4f\xba\x3c\x0b\x76\x0d\x10\x67\x0f\x2a\x20\x53\xfa\x2c\x39\xcc\xc6\x4e\xc7\xfd\x77\x92\xac\x03\x7a",
    ];
    y[31] &= 0x7f; // the sign of x
    let middle_is = |fill: u8| y[1..31].iter().all(|&byte| byte == fill);
    match (y[0], y[31]) {
        (0 | 1, 0) => middle_is(0),
        // -1, and 0 and 1 again, not reduced modulo 2^255 - 19.
        (0xec..=0xee, 0x7f) => middle_is(0xff),
        _ => ORDER_EIGHT.contains(&&y),
    }
}
