//! Derives `fora_common::compact::FromJson` from the same attributes as serde's `Deserialize`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Fields, LitStr, Result};

/// The part of serde's attributes that this derive understands. Any other is refused, so that the two
/// readers cannot differ unnoticed.
#[derive(Default)]
struct Options {
    closed: bool,
    default: bool,
    snake_case: bool,
}

fn options(attributes: &[Attribute]) -> Result<Options> {
    let mut found = Options::default();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("serde")) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                "deny_unknown_fields" => found.closed = true,
                "default" => found.default = true,
                "rename_all" => found.snake_case = meta.value()?.parse::<LitStr>()?.value() == "snake_case",
                "crate" | "skip_serializing_if" => drop(meta.value()?.parse::<LitStr>()?),
                _ => return Err(meta.error("FromJson does not know this attribute")),
            }
            Ok(())
        })?;
    }
    Ok(found)
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let own = options(&input.attrs)?;
    let (shape, value) = match &input.data {
        _ if own.default => return Err(Error::new_spanned(&input.ident, "FromJson takes `default` only on a field")),
        Data::Struct(data) if !own.snake_case => contents(quote!(Self), &data.fields, own.closed)?,
        Data::Enum(data) if own.snake_case => {
            let (mut names, mut shapes, mut arms) = (vec![], vec![], vec![]);
            for (index, variant) in data.variants.iter().enumerate() {
                if variant.attrs.iter().any(|attribute| attribute.path().is_ident("serde")) {
                    return Err(Error::new_spanned(variant, "FromJson takes no attribute on a variant"));
                }
                let name = &variant.ident;
                let (shape, value) = contents(quote!(Self::#name), &variant.fields, own.closed)?;
                names.push(snake_case(&name.to_string()));
                shapes.push(shape);
                arms.push(quote!(#index => #value));
            }
            let value = quote! {{
                let (index, value) = ::fora_common::compact::variant(&Self::SHAPE, value);
                match index {
                    #(#arms,)*
                    _ => unreachable!(),
                }
            }};
            (quote!(::fora_common::compact::Shape::Enum(&[#(#names),*], &[#(#shapes),*])), value)
        }
        _ => return Err(Error::new_spanned(&input.ident, "expected a struct, or an enum in snake case")),
    };
    let name = &input.ident;
    Ok(quote! {
        impl ::fora_common::compact::FromJson for #name {
            const SHAPE: ::fora_common::compact::Shape = #shape;

            #[inline(never)]
            fn build(value: &::fora_common::compact::Value) -> Self {
                #value
            }
        }
    })
}

/// The shape of a struct or a variant, and the expression that builds it from `value`.
fn contents(constructor: TokenStream, fields: &Fields, closed: bool) -> Result<(TokenStream, TokenStream)> {
    let module = quote!(::fora_common::compact);
    match fields {
        Fields::Unit => Ok((quote!(#module::Shape::Unit), constructor)),
        Fields::Unnamed(inner) if inner.unnamed.len() == 1 => {
            let kind = &inner.unnamed[0].ty;
            Ok((quote!(<#kind as #module::FromJson>::SHAPE), quote!(#constructor(#module::FromJson::build(value)))))
        }
        Fields::Unnamed(_) => Err(Error::new_spanned(fields, "expected one field, or named ones")),
        Fields::Named(_) => {
            let (mut names, mut shapes, mut members) = (vec![], vec![], vec![]);
            for field in fields {
                let (ident, kind) = (&field.ident, &field.ty);
                let (name, shape) = (quote!(#ident).to_string(), quote!(<#kind as #module::FromJson>::SHAPE));
                let has_default = options(&field.attrs)?.default;
                let read = if has_default { quote!(field_or_default) } else { quote!(field) };
                members.push(quote!(#ident: #module::#read(value, #name)));
                shapes.push(if has_default { quote!(#module::Shape::Defaulted(&#shape)) } else { shape });
                names.push(name);
            }
            let shape =
                quote!(#module::Shape::Struct { names: &[#(#names),*], shapes: &[#(#shapes),*], closed: #closed });
            Ok((shape, quote!(#constructor { #(#members),* })))
        }
    }
}

fn snake_case(name: &str) -> String {
    let spaced = name
        .char_indices()
        .flat_map(|(at, letter)| (at > 0 && letter.is_uppercase()).then_some('_').into_iter().chain([letter]));
    spaced.collect::<String>().to_lowercase()
}
