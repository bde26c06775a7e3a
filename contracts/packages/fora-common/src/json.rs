//! JSON through `serde_json`. The helpers of `cosmwasm_std` can neither read nor write fractions,
//! so anything that may hold a document goes through these.

use cosmwasm_std::{
    Binary, Checksum, ContractResult, QuerierWrapper, StdError, StdResult, SystemResult, WasmMsg, WasmQuery,
};
use serde::{de::DeserializeOwned, Serialize};

/// Serializes a message or an answer.
pub fn to_binary<T: Serialize + ?Sized>(value: &T) -> StdResult<Binary> {
    serde_json::to_vec(value).map(Binary::new).map_err(|err| StdError::generic_err(format!("cannot write JSON: {err}")))
}

/// Like [`to_binary`], for a type that JSON can always hold: one whose maps have texts as keys.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    serde_json::to_vec(value).unwrap_or_else(|_| unreachable!("the value has a map whose keys are not texts"))
}

/// Parses JSON that the contract itself stored, or that the chain wrote.
pub fn own(bytes: &[u8]) -> serde_json::Value {
    serde_json::from_slice(bytes).unwrap_or_else(|_| crate::cbor::unreadable())
}

/// Like [`own`], for an object.
pub fn own_object(bytes: &[u8]) -> serde_json::Map<String, serde_json::Value> {
    match own(bytes) {
        serde_json::Value::Object(object) => object,
        _ => crate::cbor::unreadable(),
    }
}

/// Parses a message or an answer.
pub fn from_slice<T: DeserializeOwned>(bytes: &[u8]) -> StdResult<T> {
    parse(bytes).map_err(|err| StdError::generic_err(format!("malformed JSON: {err}")))
}

/// Takes the place of `serde_json::from_slice`, in a fraction of the wasm.
pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> serde_json::Result<T> {
    from_value(&serde_json::from_slice(bytes)?)
}

/// Takes the place of `serde_json::from_value`, and shares its wasm with [`parse`].
pub fn from_value<T: DeserializeOwned>(value: &serde_json::Value) -> serde_json::Result<T> {
    T::deserialize(crate::tree::Tree(value))
}

/// One variant of another contract's message, by its name. Serializing the enum itself would link the code
/// for every other variant.
pub struct Variant<'a, T>(pub &'static str, pub &'a T);

impl<T: Serialize> Serialize for Variant<'_, T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_variant("", 0, self.0, self.1)
    }
}

/// A call to another contract, with no funds.
pub fn execute<T: Serialize + ?Sized>(contract: impl Into<String>, message: &T) -> StdResult<WasmMsg> {
    Ok(WasmMsg::Execute { contract_addr: contract.into(), msg: to_binary(message)?, funds: vec![] })
}

/// A smart query. The chain hides the text of another contract's error, so a query whose refusal
/// matters to the user should answer with the reason, not fail.
pub fn query<T: DeserializeOwned>(
    querier: &QuerierWrapper,
    contract: impl Into<String>,
    message: &impl Serialize,
) -> StdResult<T> {
    let contract_addr = contract.into();
    from_slice(&ask(
        querier,
        &contract_addr,
        &WasmQuery::Smart { contract_addr: contract_addr.clone(), msg: to_binary(message)? },
    )?)
}

// The methods of `QuerierWrapper` link the code for every kind of query, and a reader for each answer.

/// A value of another contract's storage.
pub fn query_raw(querier: &QuerierWrapper, contract: &str, key: &[u8]) -> StdResult<Option<Vec<u8>>> {
    let value = ask(querier, contract, &WasmQuery::Raw { contract_addr: contract.into(), key: key.into() })?;
    Ok(Some(Vec::from(value)).filter(|value| !value.is_empty()))
}

/// The code that an address runs. `None` if it is no contract.
pub fn code_id_of(querier: &QuerierWrapper, address: &str) -> Option<u64> {
    own(&ask(querier, address, &WasmQuery::ContractInfo { contract_addr: address.into() }).ok()?)["code_id"].as_u64()
}

/// The checksum of stored code. `None` if the chain has no such code.
pub fn checksum_of(querier: &QuerierWrapper, code_id: u64) -> Option<Checksum> {
    Checksum::from_hex(own(&ask(querier, "the chain", &WasmQuery::CodeInfo { code_id }).ok()?)["checksum"].as_str()?)
        .ok()
}

fn ask(querier: &QuerierWrapper, whom: &str, query: &WasmQuery) -> StdResult<Binary> {
    let failed = |cause: String| StdError::generic_err(format!("a query to {whom} failed: {cause}"));
    match querier.raw_query(&to_vec(&Variant("wasm", query))) {
        SystemResult::Ok(ContractResult::Ok(answer)) => Ok(answer),
        SystemResult::Ok(ContractResult::Err(cause)) => Err(failed(cause)),
        SystemResult::Err(cause) => Err(failed(cause.to_string())),
    }
}
