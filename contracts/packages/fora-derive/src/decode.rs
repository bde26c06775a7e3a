//! Derives `minicbor::Decode` in little wasm. Use it as `fora_common::cbor::Decode`, which says why.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Attribute, Data, DeriveInput, Error, Fields, LitInt, LitStr, Path, Result};

/// The part of `minicbor`'s attributes that this derive understands. Any other is refused.
#[derive(Default)]
struct Options {
    index: Option<u32>,
    with: Option<Path>,
    skip: bool,
    index_only: bool,
    transparent: bool,
}

fn options(attributes: &[Attribute]) -> Result<Options> {
    let mut found = Options::default();
    for attribute in attributes {
        if attribute.path().is_ident("n") {
            found.index = Some(attribute.parse_args::<LitInt>()?.base10_parse()?);
        } else if attribute.path().is_ident("cbor") {
            attribute.parse_nested_meta(|meta| {
                match meta.path.require_ident()?.to_string().as_str() {
                    "n" => {
                        let index;
                        syn::parenthesized!(index in meta.input);
                        found.index = Some(index.parse::<LitInt>()?.base10_parse()?);
                    }
                    "with" => found.with = Some(meta.value()?.parse::<LitStr>()?.parse()?),
                    "skip" => found.skip = true,
                    "index_only" => found.index_only = true,
                    "transparent" => found.transparent = true,
                    _ => return Err(meta.error("expected n, with, skip, index_only or transparent")),
                }
                Ok(())
            })?;
        }
    }
    Ok(found)
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let own = options(&input.attrs)?;
    let value = match &input.data {
        Data::Struct(data) if own.transparent => read_fields(quote!(Self), &data.fields, quote!(bare(decoder)))?,
        Data::Struct(data) => read_fields(quote!(Self), &data.fields, quote!(open(decoder)))?,
        Data::Enum(data) => {
            let mut arms = vec![];
            for variant in &data.variants {
                let name = &variant.ident;
                let index = options(&variant.attrs)?.index.ok_or_else(|| Error::new_spanned(name, "needs #[n(…)]"))?;
                let value = match own.index_only {
                    true => quote!(Self::#name),
                    false => read_fields(quote!(Self::#name), &variant.fields, quote!(open(decoder)))?,
                };
                arms.push(quote!(#index => #value));
            }
            let index_only = own.index_only;
            quote! {
                match ::fora_common::cbor::variant(decoder, #index_only) {
                    #(#arms,)*
                    _ => ::fora_common::cbor::unreadable(),
                }
            }
        }
        Data::Union(_) => return Err(Error::new_spanned(&input.ident, "a union cannot be stored")),
    };
    let name = &input.ident;
    Ok(quote! {
        impl<'b, C> ::minicbor::Decode<'b, C> for #name {
            fn decode(
                decoder: &mut ::minicbor::Decoder<'b>,
                _: &mut C,
            ) -> ::core::result::Result<Self, ::minicbor::decode::Error> {
                Ok(#value)
            }
        }
    })
}

fn read_fields(constructor: TokenStream, fields: &Fields, start: TokenStream) -> Result<TokenStream> {
    let (mut reads, mut members) = (vec![], vec![]);
    for (position, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
        let (options, local) = (options(&field.attrs)?, format_ident!("field_{position}"));
        let index = options.index.unwrap_or(0);
        let read = match options.with {
            _ if options.skip => quote!(::core::default::Default::default()),
            Some(module) => quote!(fields.read_with(#index, #module::decode)),
            None => quote!(fields.read(#index)),
        };
        reads.push((index, quote!(let #local = #read;)));
        members.push(quote!(#member: #local));
    }
    reads.sort_by_key(|(index, _)| *index);
    let reads = reads.into_iter().map(|(_, read)| read);
    Ok(quote! {{
        let fields = &mut ::fora_common::cbor::Fields::#start;
        #(#reads)*
        fields.close();
        #constructor { #(#members),* }
    }})
}
