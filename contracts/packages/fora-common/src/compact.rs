//! Reading messages in a quarter of the wasm that serde's derive takes.
//!
//! Serde compiles a reader with all its refusals into every struct and variant, which came to a sixth of
//! the Fora contract. [`FromJson`] describes a type as data instead. One function checks JSON against
//! that description, with the errors of [`crate::json::parse`], and then the value is built with no way to fail.
//! The types keep their `Deserialize` for everyone else. A contract opts in by reading a [`Compact`].

use cosmwasm_std::{Binary, Decimal};
use serde::{
    de::{DeserializeOwned, Error as _},
    Deserialize, Deserializer,
};
use serde_json::{Error, Map};

pub use fora_derive::FromJson;
pub use serde_json::Value;

use crate::tree::{Field, Tree};

/// Reads a `T` by its [`FromJson`], wherever a `Deserialize` is asked for.
pub struct Compact<T>(pub T);

impl<'de, T: FromJson> Deserialize<'de> for Compact<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        T::SHAPE.check(&value).map_err(D::Error::custom)?;
        Ok(Compact(T::build(&value)))
    }
}

#[doc(hidden)]
pub fn unwrap<T>(Compact(value): Compact<T>) -> T {
    value
}

pub trait FromJson {
    const SHAPE: Shape;

    /// Aborts unless the value has the [`SHAPE`](Self::SHAPE).
    fn build(value: &Value) -> Self;
}

/// The JSON that a type takes.
pub enum Shape {
    Scalar(fn(&Value) -> Result<(), Error>),
    Unit,
    Optional(&'static Shape),
    /// A field that may be left out.
    Defaulted(&'static Shape),
    List(&'static Shape),
    /// A `closed` one refuses unknown fields.
    Struct {
        names: &'static [&'static str],
        shapes: &'static [Shape],
        closed: bool,
    },
    Enum(&'static [&'static str], &'static [Shape]),
}

impl Shape {
    fn check(&self, value: &Value) -> Result<(), Error> {
        match *self {
            Shape::Scalar(check) => check(value),
            Shape::Unit => value.as_null().ok_or_else(|| Tree(value).mismatch(&"a plain name with no value")),
            Shape::Optional(_) if value.is_null() => Ok(()),
            Shape::Optional(inner) | Shape::Defaulted(inner) => inner.check(value),
            Shape::List(inner) => {
                let list = value.as_array().ok_or_else(|| Tree(value).mismatch(&"a sequence"))?;
                list.iter().try_for_each(|element| inner.check(element))
            }
            Shape::Struct { names, shapes, closed } => {
                let object = value.as_object().ok_or_else(|| Tree(value).mismatch(&"an object"))?;
                for (name, value) in object {
                    match position(names, name) {
                        Some(at) => shapes[at].check_field(Field(name, value))?,
                        None if closed => return Err(Error::unknown_field(name, names)),
                        None => {}
                    }
                }
                let is_missing = |(name, shape): &(&&str, &Shape)| {
                    !matches!(shape, Shape::Optional(_) | Shape::Defaulted(_)) && !object.contains_key(**name)
                };
                names.iter().zip(shapes).find(is_missing).map_or(Ok(()), |(name, _)| Err(Error::missing_field(name)))
            }
            Shape::Enum(names, shapes) => {
                let field = Tree(value).variant()?;
                shapes[position(names, field.0).ok_or_else(|| Error::unknown_variant(field.0, names))?]
                    .check_field(field)
            }
        }
    }

    fn check_field(&self, field: Field) -> Result<(), Error> {
        self.check(field.1).map_err(|error| field.blame(error))
    }
}

fn position(names: &[&str], name: &str) -> Option<usize> {
    names.iter().position(|known| *known == name)
}

fn checked<T>(value: Option<T>) -> T {
    value.unwrap_or_else(|| unreachable!("the value was checked against its shape"))
}

/// The index of an enum's variant, and its contents.
#[doc(hidden)]
#[inline(never)]
pub fn variant<'a>(shape: &Shape, value: &'a Value) -> (usize, &'a Value) {
    let Field(name, value) = checked(Tree(value).variant().ok());
    (checked(if let Shape::Enum(names, _) = shape { position(names, name) } else { None }), value)
}

#[doc(hidden)]
#[inline(never)]
pub fn field<T: FromJson>(object: &Value, name: &str) -> T {
    T::build(&object[name])
}

#[doc(hidden)]
#[inline(never)]
pub fn field_or_default<T: FromJson + Default>(object: &Value, name: &str) -> T {
    object.get(name).map(T::build).unwrap_or_default()
}

impl<T: FromJson> FromJson for Option<T> {
    const SHAPE: Shape = Shape::Optional(&T::SHAPE);

    fn build(value: &Value) -> Self {
        (!value.is_null()).then(|| T::build(value))
    }
}

impl<T: FromJson> FromJson for Vec<T> {
    const SHAPE: Shape = Shape::List(&T::SHAPE);

    fn build(value: &Value) -> Self {
        checked(value.as_array()).iter().map(T::build).collect()
    }
}

impl FromJson for Value {
    const SHAPE: Shape = Shape::Scalar(|_| Ok(()));

    fn build(value: &Value) -> Self {
        value.clone()
    }
}

fn by_serde<T: DeserializeOwned>(value: &Value) -> Result<T, Error> {
    T::deserialize(Tree(value))
}

macro_rules! scalars {
    ($($kind:ty),+) => {$(
        impl FromJson for $kind {
            const SHAPE: Shape = Shape::Scalar(|value| by_serde::<$kind>(value).map(drop));

            #[inline(never)]
            fn build(value: &Value) -> Self {
                checked(by_serde(value).ok())
            }
        }
    )+};
}
scalars!(bool, u32, u64, String, Binary, Decimal, Map<String, Value>);
