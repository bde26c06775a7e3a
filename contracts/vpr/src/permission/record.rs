//! A stored permission, its indexes, and when it is valid.

use cosmwasm_std::{Api, Storage, Uint128};
use fora_common::store::{self, Key};
use fora_vpr::{Permission, PermissionType, Time, ValidationState, Whole};
use minicbor::{Decode, Encode};
use sha2::{Digest as _, Sha256};

use crate::{
    call::Call,
    error::{refuse, Error, Result},
    state::{mark, Account, Table},
    syntax::{Country, Digest},
};

#[derive(Encode, Decode)]
pub struct Perm {
    #[cbor(skip)]
    pub id: u64,
    #[n(0)]
    pub schema: u64,
    #[n(1)]
    pub kind: PermissionType,
    /// Also the creator: nobody makes a permission for another.
    #[n(2)]
    pub grantee: Account,
    #[n(3)]
    created: Time,
    #[n(4)]
    modified: Time,
    #[n(5)]
    pub state: ValidationState,
    #[n(6)]
    state_changed: Time,
    /// In trust units.
    #[n(7)]
    pub fees: Fees,
    #[cbor(n(8), with = "crate::compact")]
    pub deposit: Uint128,
    #[n(9)]
    pub did: Option<String>,
    #[n(10)]
    pub effective_from: Option<Time>,
    #[n(11)]
    pub effective_until: Option<Time>,
    #[n(12)]
    pub country: Option<Country>,
    #[n(13)]
    pub parent: Option<u64>,
    /// Absent for roots, and for permissions made in `OPEN` mode.
    #[n(14)]
    pub process: Option<Process>,
    #[n(15)]
    pub extended: Option<Stamp>,
    #[n(16)]
    pub revoked: Option<Stamp>,
    #[n(17)]
    pub terminated: Option<Stamp>,
    #[n(18)]
    pub termination_requested: Option<Time>,
}

#[derive(Clone, Copy, Default, Encode, Decode)]
pub struct Fees {
    #[n(0)]
    pub validation: u64,
    #[n(1)]
    pub issuance: u64,
    #[n(2)]
    pub verification: u64,
}

/// What only a validation process has.
#[derive(Default, Encode, Decode)]
pub struct Process {
    #[cbor(n(0), with = "crate::compact")]
    pub validator_deposit: Uint128,
    #[cbor(n(1), with = "crate::compact")]
    pub current_fees: Uint128,
    #[cbor(n(2), with = "crate::compact")]
    pub current_deposit: Uint128,
    #[n(3)]
    pub exp: Option<Time>,
    #[n(4)]
    pub summary: Option<Digest>,
}

/// When something was done, and by whom.
#[derive(Encode, Decode)]
pub struct Stamp {
    #[n(0)]
    at: Time,
    #[n(1)]
    by: Account,
}

impl Stamp {
    pub fn of(call: &Call) -> Option<Self> {
        Some(Stamp { at: call.now, by: call.sender.clone() })
    }
}

impl Perm {
    /// A permission of the sender's, under the next id, that is not yet effective.
    pub fn new(call: &mut Call, schema: u64, kind: PermissionType, parent: Option<u64>) -> Self {
        Perm {
            id: call.totals.permissions.take(),
            schema,
            kind,
            grantee: call.sender.clone(),
            created: call.now,
            modified: call.now,
            state: ValidationState::Validated,
            state_changed: call.now,
            fees: Fees::default(),
            deposit: Uint128::zero(),
            did: None,
            effective_from: None,
            effective_until: None,
            country: None,
            parent,
            process: None,
            extended: None,
            revoked: None,
            terminated: None,
            termination_requested: None,
        }
    }

    pub fn find(storage: &dyn Storage, id: u64) -> Result<Option<Self>> {
        Ok(store::load(storage, &Table::Permissions.key().num(id))?.map(|stored| Perm { id, ..stored }))
    }

    pub fn load(storage: &dyn Storage, id: u64) -> Result<Self> {
        Self::find(storage, id)?.ok_or_else(|| Error::NotFound(format!("permission {id}")))
    }

    pub fn load_parent(&self, storage: &dyn Storage) -> Result<Option<Self>> {
        self.parent.map(|id| Self::load(storage, id)).transpose()
    }

    /// From the parent up to the root; the modes allow at most three.
    pub fn ancestors(&self, storage: &dyn Storage) -> Result<Vec<Self>> {
        let mut line: Vec<Self> = vec![];
        while let Some(parent) = line.last().unwrap_or(self).load_parent(storage)? {
            line.push(parent);
        }
        Ok(line)
    }

    pub fn insert(self, call: &mut Call, event: &str) {
        mark(call.storage, &children(self.schema, self.parent.unwrap_or(0)).num(self.id));
        call.created = Some(Whole(self.id));
        self.write(call, event);
    }

    pub fn update(mut self, call: &mut Call, event: &str) {
        store::remove(call.storage, &self.time_key());
        self.modified = call.now;
        self.write(call, event);
    }

    fn write(&self, call: &mut Call, event: &str) {
        store::save(call.storage, &Table::Permissions.key().num(self.id), self);
        mark(call.storage, &self.time_key());
        call.emit(event, &[("id", &self.id), ("schema_id", &self.schema), ("type", &self.kind)]);
    }

    fn time_key(&self) -> Key {
        Table::PermissionsByTime.key().num(self.modified.millis()).num(self.id)
    }

    /// Sets the start, from which on the permission is found by its DID.
    pub fn take_effect(&mut self, storage: &mut dyn Storage, from: Time) {
        self.effective_from = Some(from);
        if let Some(did) = &self.did {
            mark(storage, &granted_to(self.schema, self.kind, did).num(self.id));
        }
    }

    pub fn enter(&mut self, state: ValidationState, now: Time) {
        (self.state, self.state_changed) = (state, now);
    }

    /// When the validation has to be renewed.
    pub fn exp(&self) -> Option<Time> {
        self.process.as_ref().and_then(|process| process.exp)
    }

    /// Why the permission is not valid at a time, whatever the country, and from or until when.
    fn invalidity(&self, when: Time) -> Option<(&'static str, Option<Time>)> {
        let ends = [
            ("was revoked", self.revoked.as_ref().map(|stamp| stamp.at)),
            ("was terminated", self.terminated.as_ref().map(|stamp| stamp.at)),
            ("expired", self.effective_until),
        ];
        let ended = ends.into_iter().find(|(_, at)| at.is_some_and(|at| at <= when));
        ended.or(match self.effective_from {
            None => Some(("has never been validated", None)),
            Some(from) => (when < from).then_some(("starts only", Some(from))),
        })
    }

    pub fn is_valid(&self, when: Time) -> bool {
        self.invalidity(when).is_none()
    }

    /// `role` says what the permission is to the message.
    pub fn require_valid(&self, now: Time, role: &str) -> Result<()> {
        let Some((invalidity, at)) = self.invalidity(now) else { return Ok(()) };
        let at = at.map(|at| format!(" at {at}")).unwrap_or_default();
        refuse!("the {role} permission, {}, is not valid: it {invalidity}{at}", self.id)
    }

    /// Whether it holds in a country or, given none, in all.
    pub fn holds_in(&self, country: Option<Country>) -> bool {
        self.country.is_none() || self.country == country
    }

    /// Whether it is over for good. An expired one is not: it can be renewed.
    pub fn has_ended(&self) -> bool {
        self.revoked.is_some() || self.state == ValidationState::Terminated
    }

    pub fn require_not_ended(&self) -> Result<()> {
        if self.has_ended() {
            refuse!(
                "permission {} has been {}",
                self.id,
                if self.revoked.is_some() { "revoked" } else { "terminated" }
            );
        }
        Ok(())
    }

    pub fn require_state(&self, state: ValidationState) -> Result<()> {
        self.require_not_ended()?;
        if self.state != state {
            refuse!("permission {} is {}, and has to be {state}", self.id, self.state);
        }
        Ok(())
    }

    pub fn view(self, api: &dyn Api) -> Result<Permission> {
        let at = |stamp: &Option<Stamp>| stamp.as_ref().map(|stamp| stamp.at);
        let by = |stamp: &Option<Stamp>| stamp.as_ref().map(|stamp| stamp.by.address(api)).transpose();
        let grantee = self.grantee.address(api)?;
        let process = self.process.unwrap_or_default();
        Ok(Permission {
            id: Whole(self.id),
            schema_id: Whole(self.schema),
            kind: self.kind,
            did: self.did,
            created_by: grantee.clone(),
            grantee,
            created: self.created,
            modified: self.modified,
            extended: at(&self.extended),
            extended_by: by(&self.extended)?,
            effective_from: self.effective_from,
            effective_until: self.effective_until,
            validation_fees: Whole(self.fees.validation),
            issuance_fees: Whole(self.fees.issuance),
            verification_fees: Whole(self.fees.verification),
            deposit: self.deposit,
            revoked: at(&self.revoked),
            revoked_by: by(&self.revoked)?,
            terminated: at(&self.terminated),
            terminated_by: by(&self.terminated)?,
            country: self.country.map(|country| country.to_string()),
            validator_perm_id: self.parent.map(Whole),
            vp_state: self.state,
            vp_exp: process.exp,
            vp_last_state_change: self.state_changed,
            vp_validator_deposit: process.validator_deposit,
            vp_current_fees: process.current_fees,
            vp_current_deposit: process.current_deposit,
            vp_summary_digest_sri: process.summary.map(|digest| digest.to_string()),
            vp_term_requested: self.termination_requested,
        })
    }
}

/// The index of a permission's children. The roots are the children of 0.
pub fn children(schema: u64, parent: u64) -> Key {
    Table::PermissionsByParent.key().num(schema).num(parent)
}

/// The index of a DID's permissions in one role. The hash is short, so a reader compares the DID.
pub fn granted_to(schema: u64, kind: PermissionType, did: &str) -> Key {
    Table::PermissionsByDid.key().num(schema).num(kind as u64).tail(&Sha256::digest(did)[..10])
}
