//! Credential schemas.

mod structure;
mod text;

use cosmwasm_std::{StdError, Storage, Uint128};
use fora_common::store::{self, Key};
use fora_vpr::{
    execute::{CreateCredentialSchema, UpdateCredentialSchema},
    query::{JsonSchemaResponse, ListCredentialSchemas, SchemaResponse, SchemasResponse},
    CredentialSchema, PermissionManagementMode, PermissionType, Time, Whole,
};
use minicbor::{Decode, Encode};

use crate::{
    call::Call,
    error::{invalid, refuse, Error, Result},
    list::{self, List},
    params::{Param, Params},
    reader::Reader,
    registry::Registry,
    state::{mark, Table},
    syntax,
};

/// The roles that are validated for a period, in the order of [`Schema::periods`].
const PERIODS: [(PermissionType, &str, Param); 5] = [
    (PermissionType::IssuerGrantor, "issuer_grantor_validation_validity_period", Param::IssuerGrantorMaxDays),
    (PermissionType::VerifierGrantor, "verifier_grantor_validation_validity_period", Param::VerifierGrantorMaxDays),
    (PermissionType::Issuer, "issuer_validation_validity_period", Param::IssuerMaxDays),
    (PermissionType::Verifier, "verifier_validation_validity_period", Param::VerifierMaxDays),
    (PermissionType::Holder, "holder_validation_validity_period", Param::HolderMaxDays),
];

/// The five periods of a message, in that order.
macro_rules! periods_of {
    ($message:expr) => {
        [
            $message.issuer_grantor_validation_validity_period,
            $message.verifier_grantor_validation_validity_period,
            $message.issuer_validation_validity_period,
            $message.verifier_validation_validity_period,
            $message.holder_validation_validity_period,
        ]
    };
}

#[derive(Encode, Decode)]
pub struct Schema {
    #[cbor(skip)]
    id: u64,
    #[n(0)]
    pub registry: u64,
    #[n(1)]
    created: Time,
    #[n(2)]
    modified: Time,
    #[cbor(n(3), with = "crate::compact")]
    deposit: Uint128,
    #[n(4)]
    periods: [u32; 5],
    #[n(5)]
    pub issuer_mode: PermissionManagementMode,
    #[n(6)]
    pub verifier_mode: PermissionManagementMode,
    #[n(7)]
    archived: Option<Time>,
}

impl Schema {
    fn find(storage: &dyn Storage, id: u64) -> Result<Option<Self>> {
        Ok(store::load(storage, &Table::Schemas.key().num(id))?.map(|stored| Schema { id, ..stored }))
    }

    pub fn load(storage: &dyn Storage, id: u64) -> Result<Self> {
        Self::find(storage, id)?.ok_or_else(|| Error::NotFound(format!("credential schema {id}")))
    }

    /// Loads a schema for its registry's controller, and refuses anyone else.
    pub fn controlled(call: &Call, id: u64) -> Result<Self> {
        let schema = Self::load(call.storage, id)?;
        Registry::controlled(call, schema.registry)?;
        Ok(schema)
    }

    /// The days for which a role is validated, or `None` if that never expires.
    pub fn period(&self, role: PermissionType) -> Option<u32> {
        PERIODS.iter().zip(self.periods).find(|(row, days)| row.0 == role && *days > 0).map(|(_, days)| days)
    }

    fn index_keys(&self) -> [Key; 2] {
        [Table::SchemasByTime.key(), Table::SchemasByRegistry.key().num(self.registry)]
            .map(|index| index.num(self.modified.millis()).num(self.id))
    }

    fn insert(&self, storage: &mut dyn Storage) {
        store::save(storage, &Table::Schemas.key().num(self.id), self);
        self.index_keys().iter().for_each(|key| mark(storage, key));
    }

    fn update(mut self, call: &mut Call) {
        self.index_keys().iter().for_each(|key| store::remove(call.storage, key));
        self.modified = call.now;
        self.insert(call.storage);
    }

    fn view(self, storage: &dyn Storage) -> Result<CredentialSchema> {
        let [issuer_grantor, verifier_grantor, issuer, verifier, holder] = self.periods;
        Ok(CredentialSchema {
            id: Whole(self.id),
            tr_id: Whole(self.registry),
            created: self.created,
            modified: self.modified,
            archived: self.archived,
            deposit: self.deposit,
            json_schema: find_text(storage, self.id)?.ok_or_else(|| StdError::not_found("a schema's text"))?,
            issuer_grantor_validation_validity_period: issuer_grantor,
            verifier_grantor_validation_validity_period: verifier_grantor,
            issuer_validation_validity_period: issuer,
            verifier_validation_validity_period: verifier,
            holder_validation_validity_period: holder,
            issuer_perm_management_mode: self.issuer_mode,
            verifier_perm_management_mode: self.verifier_mode,
        })
    }
}

fn find_text(storage: &dyn Storage, id: u64) -> Result<Option<String>> {
    Ok(store::load(storage, &Table::SchemaTexts.key().num(id))?)
}

fn check_periods(params: &Params, periods: [u32; 5]) -> Result<[u32; 5]> {
    for ((_, parameter, most), days) in PERIODS.into_iter().zip(periods) {
        if days > params.days(most) {
            return Err(invalid(parameter, format!("{days} days are above the limit of {}", params.days(most))));
        }
    }
    Ok(periods)
}

pub fn create(call: &mut Call, message: CreateCredentialSchema) -> Result<()> {
    let registry = Registry::controlled(call, message.tr_id.0).map(|_| message.tr_id.0)?;
    let periods = check_periods(call.params(), periods_of!(message))?;
    syntax::at_most_bytes("json_schema", &message.json_schema, call.params().get(Param::SchemaMaxSize) as usize)?;
    let id = call.totals.schemas.take();
    let text = text::publish(&message.json_schema, &call.config.network, id)?;

    let deposit = call.params().coins(call.params().get(Param::SchemaDeposit));
    call.lock(deposit)?;
    store::save(call.storage, &Table::SchemaTexts.key().num(id), &text);
    let schema = Schema {
        id,
        registry,
        created: call.now,
        modified: call.now,
        deposit,
        periods,
        issuer_mode: message.issuer_perm_management_mode,
        verifier_mode: message.verifier_perm_management_mode,
        archived: None,
    };
    schema.insert(call.storage);
    call.created = Some(Whole(id));
    call.emit("credential_schema_created", &[("id", &id), ("tr_id", &registry)]);
    Ok(())
}

pub fn update(call: &mut Call, message: UpdateCredentialSchema) -> Result<()> {
    let mut schema = Schema::controlled(call, message.id.0)?;
    schema.periods = check_periods(call.params(), periods_of!(message))?;
    schema.update(call);
    call.emit("credential_schema_updated", &[("id", &message.id)]);
    Ok(())
}

pub fn archive(call: &mut Call, id: u64, archive: bool) -> Result<()> {
    let mut schema = Schema::controlled(call, id)?;
    if archive == schema.archived.is_some() {
        refuse!("credential schema {id} is {} archived", if archive { "already" } else { "not" });
    }
    schema.archived = archive.then_some(call.now);
    schema.update(call);
    call.emit("credential_schema_archived", &[("id", &id), ("archived", &archive)]);
    Ok(())
}

pub fn get(reader: &Reader, id: u64) -> Result<SchemaResponse> {
    Ok(SchemaResponse { schema: Schema::find(reader, id)?.map(|schema| schema.view(reader)).transpose()? })
}

pub fn render(reader: &Reader, id: u64) -> Result<JsonSchemaResponse> {
    Ok(JsonSchemaResponse { json_schema: find_text(reader, id)? })
}

pub fn list(reader: &Reader, query: ListCredentialSchemas) -> Result<SchemasResponse> {
    let index = match query.tr_id {
        Some(registry) => Table::SchemasByRegistry.key().num(registry.0),
        None => Table::SchemasByTime.key(),
    };
    let list = List { index, modified_after: query.modified_after, size: query.response_max_size, after: query.after };
    let (schemas, next) =
        list.page(reader, &|key, _| Schema::load(reader, list::last_id(key)?)?.view(reader).map(Some))?;
    Ok(SchemasResponse { schemas, next })
}
