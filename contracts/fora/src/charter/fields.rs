//! Reading the properties of one JSON object, with errors that say which object it was.

use fora_common::excerpt;
use fora_community::limits;
use serde_json::{Map, Value};

use crate::{
    error::{check_limit, error, Error, Result},
    rules::share::Share,
};

/// The properties of a member's entry that the contract writes.
pub const MEMBER_KEYS: [&str; 5] = ["member", "power", "status", "statusTimestamp", "authority"];

pub struct Fields<'a> {
    pub map: &'a mut Map<String, Value>,
    /// What the object is, for errors.
    pub place: String,
}

impl<'a> Fields<'a> {
    pub fn of(value: &'a mut Value, place: impl Into<String>) -> Result<Self> {
        let place = place.into();
        match value {
            Value::Object(map) => Ok(Fields { map, place }),
            other => Err(error!(InvalidDocument, "{place} must be an object, not {}", shown(other))),
        }
    }

    pub fn refuse(&self, reason: impl AsRef<str>) -> Error {
        error!(InvalidDocument, "{}: {}", self.place, reason.as_ref())
    }

    /// Unknown properties are kept, but one that is nearly a known one is a mistake.
    pub fn check_spelling(&self, known: &[&str]) -> Result<()> {
        for key in self.map.keys().filter(|key| !known.contains(&key.as_str())) {
            if let Some(meant) = near(key, known) {
                return Err(self.refuse(format!("unknown property \"{}\"; did you mean \"{meant}\"?", excerpt(key))));
            }
        }
        Ok(())
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.map.insert(key.to_owned(), value.into());
    }

    pub fn has(&self, key: &str) -> bool {
        self.map.contains_key(key)
    }

    fn read<T>(&self, key: &str, expected: &str, read: impl Fn(&Value) -> Option<T>) -> Result<T> {
        let value = self.map.get(key).ok_or_else(|| self.refuse(format!("\"{key}\" is missing; it is {expected}")))?;
        read(value).ok_or_else(|| self.refuse(format!("\"{key}\" must be {expected}, not {}", shown(value))))
    }

    pub fn text(&self, key: &str) -> Result<String> {
        self.read(key, "a string", |value| value.as_str().map(String::from))
    }

    pub fn whole(&self, key: &str, min: u64, max: u64) -> Result<u64> {
        let expected = format!("a whole number from {min} to {max}");
        self.read(key, &expected, |value| value.as_u64().filter(|number| (min..=max).contains(number)))
    }

    pub fn period(&self, key: &str) -> Result<u64> {
        let expected = format!("a number of seconds from 1 to {}", limits::PERIOD_SECONDS);
        self.read(key, &expected, |value| {
            value.as_u64().filter(|seconds| (1..=limits::PERIOD_SECONDS).contains(seconds))
        })
    }

    pub fn threshold(&self, key: &str) -> Result<Share> {
        let expected = "a number above 0 and at most 1, with at most 18 decimals";
        self.read(key, expected, |value| share(value).filter(|share| !share.is_zero()))
    }

    /// A seat's `power`, if it has one.
    pub fn budget(&self) -> Result<Option<Share>> {
        let expected = "a share of the total power, from 0 to 1, with at most 18 decimals";
        self.has("power").then(|| self.read("power", expected, share)).transpose()
    }

    /// A list, which may be written as its only element. An absent one is empty.
    pub fn list(&self, key: &str) -> Vec<Value> {
        match self.map.get(key) {
            Some(Value::Array(items)) => items.clone(),
            other => other.cloned().into_iter().collect(),
        }
    }

    pub fn texts(&self, key: &str) -> Result<Vec<String>> {
        let wrong = |item: &Value| self.refuse(format!("\"{key}\" must list strings, not {}", shown(item)));
        self.list(key).iter().map(|item| item.as_str().map(String::from).ok_or_else(|| wrong(item))).collect()
    }
}

/// Reads a number as the shortest decimal that denotes it, which is the one that its author wrote.
pub fn share(value: &Value) -> Option<Share> {
    value.is_number().then(|| value.to_string()).as_deref().and_then(Share::parse)
}

fn shown(value: &Value) -> String {
    excerpt(&value.to_string())
}

/// Types of other protocols are kept, but one that looks like ours and is not would silently do nothing.
pub fn check_foreign_type(fields: &Fields, kind: &str, prefix: &str, known: &[&str]) -> Result<()> {
    let hint = match near(kind, known) {
        Some(meant) => format!("did you mean \"{meant}\"?"),
        None if kind.starts_with(prefix) => format!("the types are {}", known.join(", ")),
        None => return Ok(()),
    };
    Err(fields.refuse(format!("unknown type \"{}\"; {hint}", excerpt(kind))))
}

/// The known word that `word` is a slip for.
fn near<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let plain = |word: &str| word.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let word = plain(word);
    let comparable = known.iter().filter(|known| word.len() <= known.len() + 2);
    let distances = comparable.map(|known| (strsim::osa_distance(&word, &plain(known)), *known));
    distances.filter(|(distance, known)| *distance <= (known.len() / 4).min(2)).min().map(|(_, known)| known)
}

/// Checks the further properties of a member's entry, and returns them as they are stored.
pub fn check_member_properties(member: &str, properties: &Map<String, Value>) -> Result<Option<String>> {
    let mut value = Value::Object(properties.clone());
    let json = value.to_string();
    check_limit("bytes in a member's properties", json.len(), limits::MEMBER_PROPERTIES_BYTES)?;
    let fields = Fields::of(&mut value, format!("the member {member}"))?;
    fields.check_spelling(&MEMBER_KEYS)?;
    match MEMBER_KEYS.iter().find(|key| fields.has(key)) {
        Some(key) => {
            Err(fields.refuse(format!("\"{key}\" is the contract's to write, and cannot be among its properties")))
        }
        None => Ok(Some(json).filter(|_| !properties.is_empty())),
    }
}
