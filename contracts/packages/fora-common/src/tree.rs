//! Reads typed values out of parsed JSON.
//!
//! `serde_json` compiles a whole parser into every type that it reads, with a second one for the
//! type written as a list, and a contract's wasm has to stay under 800 KiB. This reader offers each
//! type only the one shape that it asks for. Its errors also say which field was wrong.

use serde::de::{
    value::BorrowedStrDeserializer, DeserializeSeed, Deserializer, EnumAccess, Error as _, Expected, MapAccess,
    SeqAccess, Unexpected, VariantAccess, Visitor,
};
use serde_json::{map, Error, Value};

#[derive(Clone, Copy)]
pub struct Tree<'a>(pub &'a Value);

impl<'a> Tree<'a> {
    #[inline(never)]
    pub fn mismatch(self, expected: &dyn Expected) -> Error {
        let shown = match self.0 {
            Value::Array(_) => "a list".into(),
            Value::Object(_) => "an object".into(),
            other => crate::excerpt(&other.to_string()),
        };
        Error::invalid_type(Unexpected::Other(&shown), expected)
    }

    #[inline(never)]
    fn fields(self, expected: &dyn Expected) -> Result<Fields<'a>, Error> {
        let object = self.0.as_object().ok_or_else(|| self.mismatch(expected))?;
        Ok(Fields { rest: object.iter(), current: Field("", &Value::Null) })
    }

    #[inline(never)]
    pub fn variant(self) -> Result<Field<'a>, Error> {
        match self.0 {
            Value::String(name) => Some(Field(name, &Value::Null)),
            Value::Object(object) if object.len() == 1 => object.iter().next().map(|(name, value)| Field(name, value)),
            _ => None,
        }
        .ok_or_else(|| self.mismatch(&"a name, or an object with exactly one key"))
    }
}

macro_rules! scalars {
    ($($read:ident, $visit:ident: $($method:ident)+;)+) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.0.$read() {
                Some(value) => visitor.$visit(value),
                None => Err(self.mismatch(&visitor)),
            }
        }
    )+)+};
}

impl<'de> Deserializer<'de> for Tree<'de> {
    type Error = Error;

    scalars! {
        as_bool, visit_bool: deserialize_bool;
        as_u64, visit_u64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
        as_i64, visit_i64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128;
        as_f64, visit_f64: deserialize_f32 deserialize_f64;
        as_str, visit_borrowed_str: deserialize_str deserialize_string deserialize_char deserialize_identifier;
    }

    serde::forward_to_deserialize_any!(bytes byte_buf unit unit_struct tuple tuple_struct);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(_) => self.deserialize_bool(visitor),
            Value::Number(number) if number.is_u64() => self.deserialize_u64(visitor),
            Value::Number(number) if number.is_i64() => self.deserialize_i64(visitor),
            Value::Number(_) => self.deserialize_f64(visitor),
            Value::String(_) => self.deserialize_str(visitor),
            Value::Array(_) => self.deserialize_seq(visitor),
            Value::Object(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Value::Array(list) => visitor.visit_seq(Elements(list.iter())),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_map(self.fields(&"an object")?)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_enum(self.variant()?)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }
}

struct Elements<'a>(std::slice::Iter<'a, Value>);

impl<'de> SeqAccess<'de> for Elements<'de> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        self.0.next().map(|element| seed.deserialize(Tree(element))).transpose()
    }
}

/// A name and its value: a field of an object, or a variant.
#[derive(Clone, Copy)]
pub struct Field<'a>(pub &'a str, pub &'a Value);

impl Field<'_> {
    #[inline(never)]
    pub fn blame(self, error: Error) -> Error {
        Error::custom(format!("{}: {error}", crate::excerpt(self.0)))
    }
}

struct Fields<'a> {
    rest: map::Iter<'a>,
    current: Field<'a>,
}

impl<'a> Fields<'a> {
    #[inline(never)]
    fn advance(&mut self) -> Option<&'a str> {
        self.current = self.rest.next().map(|(name, value)| Field(name, value))?;
        Some(self.current.0)
    }
}

impl<'de> MapAccess<'de> for Fields<'de> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        self.advance().map(|name| seed.deserialize(BorrowedStrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Error> {
        self.current.newtype_variant_seed(seed)
    }
}

impl<'de> EnumAccess<'de> for Field<'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self), Error> {
        Ok((seed.deserialize(BorrowedStrDeserializer::new(self.0))?, self))
    }
}

impl<'de> VariantAccess<'de> for Field<'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.1.as_null().ok_or_else(|| self.blame(Tree(self.1).mismatch(&"a plain name with no value")))
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Error> {
        seed.deserialize(Tree(self.1)).map_err(|error| self.blame(error))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        Tree(self.1).deserialize_seq(visitor).map_err(|error| self.blame(error))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        Tree(self.1).deserialize_map(visitor).map_err(|error| self.blame(error))
    }
}

#[cfg(test)]
mod tests {
    use cosmwasm_std::{coin, BankMsg, CosmosMsg, IbcTimeout, Timestamp, WasmMsg};
    use serde::Deserialize;
    use serde_json::json;

    use super::*;

    #[test]
    fn it_reads_what_serde_json_wrote() {
        let messages: Vec<CosmosMsg> = vec![
            BankMsg::Send { to_address: "a".into(), amount: vec![coin(u128::MAX, "ufora")] }.into(),
            WasmMsg::Instantiate { admin: None, code_id: 7, msg: b"{}".into(), funds: vec![], label: "é".into() }
                .into(),
        ];
        let all = (messages, IbcTimeout::from(Timestamp::from_nanos(5)), json!({"a": [0.8, -1, null, true]}));
        assert_eq!(Deserialize::deserialize(Tree(&json!(all))).ok(), Some(all));
    }

    #[test]
    fn an_error_names_the_field() {
        let error = |value| CosmosMsg::<cosmwasm_std::Empty>::deserialize(Tree(&value)).unwrap_err().to_string();
        assert_eq!(
            error(json!({"wasm": {"migrate": {"new_code_id": -1}}})),
            "wasm: migrate: new_code_id: invalid type: -1, expected u64"
        );
        assert!(error(json!({"bank": {}, "wasm": {}})).contains("exactly one key"));
    }
}
