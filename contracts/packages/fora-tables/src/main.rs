//! Writes `schema/errors.json` and `schema/limits.json` under the current folder.

use std::{fs, io};

use fora_common::Code;
use serde::Serialize;
use serde_json::{json, Value};

#[derive(Serialize)]
struct ErrorCode {
    name: String,
    code: &'static str,
    description: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    earlier_text: Option<&'static str>,
}

/// How version 0.1 of the contracts worded an error that has this code now, as a regular expression.
fn earlier_text(code: Code) -> Option<&'static str> {
    match code {
        Code::TooManyProposals => Some("^limit exceeded: [0-9]+ open proposals of one proposer"),
        Code::LimitExceeded => Some("^the message has [0-9]+ bytes"),
        Code::UnexpectedFunds => Some("^this message takes no funds"),
        Code::InvalidAddress => Some("^addr_validate "),
        Code::Unauthorized => Some("^the document has to trust the new channel"),
        _ => None,
    }
}

#[derive(Serialize)]
struct Limit {
    subject: &'static str,
    name: &'static str,
    /// A number, or a range as `start` and `end`, both included.
    value: Value,
    #[serde(skip_serializing_if = "str::is_empty")]
    description: &'static str,
}

impl Limit {
    fn new(subject: &'static str, name: &'static str, description: &'static str, value: impl Serialize) -> Self {
        Limit { subject, name, value: json!(value), description }
    }
}

fn main() -> io::Result<()> {
    let describe = |&code: &Code| ErrorCode {
        name: format!("{code:?}"),
        code: code.text(),
        description: code.meaning(),
        earlier_text: earlier_text(code),
    };
    let codes: Vec<_> = Code::ALL.iter().map(describe).collect();
    let limits: Vec<Limit> = include!(concat!(env!("OUT_DIR"), "/limits.rs"));

    fs::create_dir_all("schema")?;
    fs::write("schema/errors.json", serde_json::to_string_pretty(&json!({ "codes": codes }))? + "\n")?;
    fs::write("schema/limits.json", serde_json::to_string_pretty(&json!({ "limits": limits }))? + "\n")
}
