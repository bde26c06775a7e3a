//! Derives that take little wasm. Use them through `fora_common::cbor` and `fora_common::compact`, which say why.

mod decode;
mod from_json;

use proc_macro::TokenStream;
use syn::{parse_macro_input, Error};

#[proc_macro_derive(Decode, attributes(n, cbor))]
pub fn derive_decode(input: TokenStream) -> TokenStream {
    decode::expand(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}

#[proc_macro_derive(FromJson, attributes(serde))]
pub fn derive_from_json(input: TokenStream) -> TokenStream {
    from_json::expand(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}
