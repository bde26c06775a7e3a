//! The derives for stored values: `use fora_common::cbor::{Decode, Encode}`.
//!
//! The format and the attributes are `minicbor`'s. Its own `Decode` spends about 2.5 KiB of wasm on
//! each type, mostly to report malformed input, which put the larger contracts over the 800 KiB that
//! chains accept. A contract reads only what a contract wrote, so this one aborts instead.

pub use fora_derive::Decode;
pub use minicbor::Encode;
use minicbor::{decode::Error, Decoder};

/// The numbered fields of one value, read in rising order.
#[doc(hidden)]
pub struct Fields<'a, 'b> {
    decoder: &'a mut Decoder<'b>,
    next: u32,
    count: u32,
}

impl<'a, 'b> Fields<'a, 'b> {
    #[inline(never)]
    pub fn open(decoder: &'a mut Decoder<'b>) -> Self {
        let Ok(Some(count)) = decoder.array() else { unreadable() };
        Fields { decoder, next: 0, count: count as u32 }
    }

    /// One field with no array around it.
    pub fn bare(decoder: &'a mut Decoder<'b>) -> Self {
        Fields { decoder, next: 0, count: 1 }
    }

    /// Skips to a field, and says whether it is there: an older value ends early.
    #[inline(never)]
    fn seek(&mut self, index: u32) -> bool {
        while self.next < index.min(self.count) {
            self.decoder.skip().unwrap_or_else(|_| unreadable());
            self.next += 1;
        }
        let is_there = self.next < self.count;
        self.next += u32::from(is_there);
        is_there
    }

    #[inline(never)]
    pub fn read<T: minicbor::Decode<'b, ()>>(&mut self, index: u32) -> T {
        if self.seek(index) { T::decode(self.decoder, &mut ()).ok() } else { T::nil() }.unwrap_or_else(|| unreadable())
    }

    #[inline(never)]
    pub fn read_with<T>(&mut self, index: u32, decode: fn(&mut Decoder<'b>, &mut ()) -> Result<T, Error>) -> T {
        const NULL: &[u8] = &[0xf6];
        if self.seek(index) { decode(self.decoder, &mut ()) } else { decode(&mut Decoder::new(NULL), &mut ()) }
            .unwrap_or_else(|_| unreadable())
    }

    /// Skips the fields that a newer version added.
    pub fn close(&mut self) {
        self.seek(u32::MAX);
    }
}

#[doc(hidden)]
#[inline(never)]
pub fn variant(decoder: &mut Decoder, index_only: bool) -> u32 {
    if !index_only && !matches!(decoder.array(), Ok(Some(2))) {
        unreadable()
    }
    decoder.u32().unwrap_or_else(|_| unreadable())
}

/// Aborts, because what the contract stored is missing or malformed.
#[inline(never)]
pub fn unreadable() -> ! {
    panic!("a stored value is unreadable")
}
