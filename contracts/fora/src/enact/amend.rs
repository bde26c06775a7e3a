//! The actions that change the document. They all edit one working copy, which then has to pass the
//! rules of a founding document, so no action can leave what a founding would be refused for.

use cosmwasm_std::Decimal;
use fora_common::{excerpt, json};
use fora_community::Action;
use fora_did::{
    document::{edit, Document, METHODS},
    id,
    path::Path,
    DidError,
};
use serde_json::Value;

use super::execution::Execution;
use crate::{
    charter::{self, hosts_service, Context, MEMBERS, MULTISIG, PROTECTED, SEAT, SECOND_QUORUM},
    error::{error, refuse, Error, Result},
    party,
    recall::suspension,
    state::document,
};

pub struct Amendment {
    before: Value,
    /// Without the link to the account.
    copy: Value,
    /// The method that links the account.
    pub account: Option<Value>,
}

impl Amendment {
    pub fn start(run: &Execution) -> Self {
        let before = document::load(run.storage, run.community.number);
        let mut copy = before.clone();
        let account = document::unlink_account(&run.community.did, &mut copy);
        // `total` follows from the seats, so that adding one takes a single action.
        for multisig in document::methods(&mut copy).filter(|method| method["type"] == MULTISIG) {
            multisig.as_object_mut().and_then(|multisig| multisig.remove("total"));
        }
        Amendment { before, copy, account }
    }

    pub fn take(&mut self, run: &mut Execution, action: &Action) -> Result<()> {
        let (did, copy) = (&run.community.did, &mut self.copy);
        match action {
            Action::SetHosts { hosts } => {
                let missing = || error!(InvalidAction, "the document has no ForaHostDiscoveryService to list hosts in");
                hosts_service(copy).ok_or_else(missing)?["hosts"] = hosts.clone().into();
                run.emit("hosts_set", &[]);
            }
            Action::SetRules { rules } => {
                copy["rules"] = rules.clone().into();
                run.emit("rules_set", &[]);
            }
            Action::SetParameters {
                voting_period,
                delay_period,
                participation_threshold,
                yes_threshold,
                max_mirror_age,
            } => {
                let missing = || error!(InvalidDocument, "it needs the verification method {MEMBERS}");
                let method = document::method(did, copy, MEMBERS).ok_or_else(missing)?;
                set_parameters(
                    method,
                    [
                        ("votingPeriod", voting_period.map(Value::from)),
                        ("delayPeriod", delay_period.map(Value::from)),
                        ("participationThreshold", participation_threshold.map(number).transpose()?),
                        ("yesThreshold", yes_threshold.map(number).transpose()?),
                        ("maxMirrorAge", max_mirror_age.map(Value::from)),
                    ],
                )?;
                run.emit("parameters_set", &[]);
            }
            Action::Set { path, value } => {
                edit::set(did, object(copy)?, &editable(did, path)?, value.clone())?;
                run.emit("document_set", &[("path", if path.is_empty() { "/" } else { path })]);
            }
            Action::Unset { path } => {
                if !edit::delete(did, object(copy)?, &editable(did, path)?)? {
                    return Err(DidError::path(path, "names nothing in the document").into());
                }
                run.emit("document_unset", &[("path", path)]);
            }
            Action::ReplaceHolder { seat, holder, malice } => self.replace_holder(run, seat, holder, *malice)?,
            other => refuse!(Failed, "{} does not change the document", other.name()),
        }
        Ok(())
    }

    fn replace_holder(&mut self, run: &mut Execution, seat: &str, holder: &str, malice: bool) -> Result<()> {
        let did = &run.community.did;
        let method = document::method(did, &mut self.copy, seat).filter(|method| method["type"] == SEAT);
        let keeps_holder = !malice && method.as_ref().is_none_or(|method| method["authority"] == holder);
        if keeps_holder {
            let events = suspension::confirm(run.storage, &run.community, seat, holder, run.proposal)?;
            if !events.is_empty() {
                run.events.extend(events);
                return Ok(());
            }
        }
        let method = method.ok_or_else(|| error!(NotFound, "{} is not a seat of {did}", excerpt(seat)))?;
        // A replacement for malice still has to cancel, should an ordinary one have come first.
        if keeps_holder {
            refuse!(WrongStatus, "{holder} holds {seat} already");
        }
        method["authority"] = holder.into();
        run.emit("holder_replaced", &[("seat", seat), ("holder", holder), ("malice", &malice.to_string())]);
        if malice {
            run.cancel(seat);
        }
        Ok(())
    }

    /// Checks the working copy, stores it with its charter, and adds the writes that publish it.
    pub fn ratify(self, run: &mut Execution) -> Result<()> {
        let Amendment { before, mut copy, account } = self;
        let (runtime, community) = (run.runtime, &run.community);
        // A holder whose DID was deactivated must not block the changes that leave it in place.
        let identify =
            |did: &str| if community.charter.names(did) { Ok(did.to_owned()) } else { party::identify(runtime, did) };
        let context = Context { did: &community.did, module: community.module(), identify: &identify };
        let charter = charter::read(&mut copy, &context)?
            .succeed(&community.charter, runtime.now(), &|| run.roll.ledger.last_maturity_ever(run.storage));
        if let Some(method) = account {
            document::link_account(&mut copy, method);
        }
        document::keep_order(&community.did, &mut copy, &before);
        document::save(run.storage, community.number, &community.did, &copy)?;
        run.operations.extend(document::changes(&community.did, &before, &copy));
        let previous = std::mem::replace(&mut run.community.charter, charter);
        run.community.save(run.storage);
        run.events.extend(suspension::follow_appointments(run.storage, &run.community, &previous, run.proposal));
        Ok(())
    }
}

fn object(copy: &mut Value) -> Result<&mut Document> {
    copy.as_object_mut().ok_or_else(|| error!(InvalidDocument, "it has to be an object"))
}

/// Refuses a path to a part that only the contract writes.
fn editable(did: &str, path: &str) -> Result<Path> {
    let path = Path::parse(path)?;
    match &path.parts[..] {
        [key, ..] if ["id", "controller"].iter().chain(&PROTECTED).any(|it| it == key) => Err(Error::protected(key)),
        [methods, method, list, ..]
            if methods == METHODS && id::relative(did, method) == MEMBERS && list == "members" =>
        {
            Err(Error::member_list_by_path())
        }
        _ => Ok(path),
    }
}

fn set_parameters(method: &mut Value, given: [(&str, Option<Value>); 5]) -> Result<()> {
    if given.iter().all(|(_, value)| value.is_none()) {
        refuse!(InvalidAction, "set_parameters gives no parameter");
    }
    for (key, value) in given {
        let Some(value) = value else { continue };
        // The second quorum is there to let members lower the first, so it must not stand in their way.
        let quorums = charter::share(&method[SECOND_QUORUM]).zip(charter::share(&value));
        if key == "participationThreshold" && quorums.is_some_and(|(second, first)| !second.is_below(first)) {
            object(method)?.remove(SECOND_QUORUM);
        }
        method[key] = value;
    }
    Ok(())
}

/// A document holds a threshold as a JSON number, which has to say exactly what was voted for.
fn number(decimal: Decimal) -> Result<Value> {
    let value: Value = json::from_slice(decimal.to_string().as_bytes())?;
    if decimal <= Decimal::one() && charter::share(&value).map(|share| share.decimal()) != Some(decimal) {
        refuse!(InvalidAction, "a document cannot hold {decimal} exactly; give at most 15 digits");
    }
    Ok(value)
}
