//! Taking every action of a decision, or none.

use cosmwasm_std::{Response, Storage, WasmMsg};
use fora_common::{excerpt, store};
use fora_community::{limits, Action, CommunityStatus};
use fora_did::write::{check_batch, Operation};
use serde_json::Value;

use super::{
    amend::Amendment,
    execution::{Decision, Execution},
    members,
};
use crate::{
    account,
    error::{check_limit, refuse, Result},
    keys, publish,
    rules::standing::Change,
    runtime::Runtime,
    state::{community::Community, content::ContentBan, feed},
};

/// Whether another contract could refuse these actions once [`enact`] has accepted them. Members'
/// entries are checked here against all that the registry asks of them.
pub fn may_fail_elsewhere(actions: &[Action]) -> bool {
    let stays_here = |action: &Action| {
        use Action::{BanContent, CancelPending, SetMetadata, UnbanContent};
        matches!(action, BanContent { .. } | UnbanContent { .. } | SetMetadata { .. } | CancelPending { .. })
    };
    !actions.iter().all(|action| action.member().is_some() || stays_here(action))
}

/// What the actions have gathered beside the changes to storage.
#[derive(Default)]
struct Gathered {
    amendment: Option<Amendment>,
    open_account: Option<WasmMsg>,
    account_messages: Vec<Value>,
}

/// Takes every action, or fails. After a failure the storage is to be thrown away.
pub fn enact(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    decision: &Decision,
) -> Result<Response> {
    let (charter, Decision { entity, authority, actions, .. }) = (&community.charter, *decision);
    if let Some(action) = charter.forbidden(entity, actions) {
        refuse!(Unauthorized, "{entity} does not hold the service for {}", action.name());
    }
    // A seat that has left has no budget to bound what is done in its name.
    if authority != entity && !charter.is_sovereign(entity) && !charter.sits_in(authority, entity) {
        refuse!(Unauthorized, "{authority} made this proposal, and no longer sits in {entity}; propose it again");
    }
    let (mut run, mut gathered) = (Execution::start(storage, runtime, community, decision), Gathered::default());
    for action in actions {
        take(&mut run, &mut gathered, action)?;
    }
    members::check_totals(&run)?;
    if let Some(amendment) = gathered.amendment.take() {
        amendment.ratify(&mut run)?;
    }
    finish(run, gathered)
}

fn take(run: &mut Execution, gathered: &mut Gathered, action: &Action) -> Result<()> {
    if run.community.status == CommunityStatus::Deleted {
        refuse!(InvalidAction, "delete_community has to be the last action");
    }
    match action {
        Action::Admit { member, power, properties } => {
            members::change(run, Change::Admit, member, power.or(Some(1)), properties.as_ref())
        }
        Action::Update { member, power: None, properties: None } => {
            refuse!(InvalidAction, "the update of {member} gives neither power nor properties")
        }
        Action::Update { member, power, properties } => {
            members::change(run, Change::Update, member, *power, properties.as_ref())
        }
        Action::Revoke { member } => members::change(run, Change::Revoke, member, None, None),
        Action::Ban { member } => members::change(run, Change::Ban, member, None, None),
        Action::Unban { member } => members::change(run, Change::Unban, member, None, None),
        Action::BanContent { content } => set_content_ban(run, content, true),
        Action::UnbanContent { content } => set_content_ban(run, content, false),
        Action::SetMetadata { metadata } => {
            run.emit("metadata_set", &[]);
            run.community.set_metadata(run.storage, metadata)
        }
        Action::CancelPending { authority } => {
            run.cancel(authority);
            Ok(())
        }
        Action::DeleteCommunity {} => {
            delete(run);
            Ok(())
        }
        Action::OpenAccount {} => link_account(run, gathered),
        Action::Execute { messages } => {
            account::check_messages(messages)?;
            gathered.account_messages.extend_from_slice(messages);
            if run.community.account.is_none() {
                link_account(run, gathered)?;
            }
            Ok(())
        }
        _ => gathered.amendment.get_or_insert_with(|| Amendment::start(run)).take(run, action),
    }
}

fn set_content_ban(run: &mut Execution, content: &str, banned: bool) -> Result<()> {
    check_limit("bytes in the id of content", content.len(), limits::CONTENT_BYTES)?;
    if content.is_empty() || content.trim() != content {
        refuse!(InvalidAction, "\"{}\" is empty or has spaces around it", excerpt(content));
    }
    let key = ContentBan::key(&run.community, content);
    match (banned, ContentBan::is_in_force(run.storage, &run.community, content)) {
        (true, false) => {
            let change = run.community.has_had_recalls().then_some(run.change);
            store::save(
                run.storage,
                &key,
                &ContentBan {
                    time: run.runtime.now(),
                    authority: run.authority.into(),
                    change,
                    sovereign: run.sovereign.then_some(true),
                },
            );
        }
        (false, true) => store::remove(run.storage, &key),
        (true, true) => refuse!(WrongStatus, "the content {} is banned already", excerpt(content)),
        (false, false) => refuse!(WrongStatus, "the content {} is not banned", excerpt(content)),
    }
    run.emit(if banned { "content_banned" } else { "content_unbanned" }, &[("content", content)]);
    Ok(())
}

fn delete(run: &mut Execution) {
    (run.community.status, run.community.deleted_at) = (CommunityStatus::Deleted, Some(run.runtime.now()));
    run.community.save(run.storage);
    if run.community.has_had_recalls() {
        store::remove(run.storage, &keys::recalling_communities().num(run.community.number));
    }
    run.emit("community_deleted", &[]);
}

/// Makes the account if there is none, and links it. Abroad the link names a channel, so writing it
/// again follows the outpost to a new one.
fn link_account(run: &mut Execution, gathered: &mut Gathered) -> Result<()> {
    let address = match run.community.account.clone() {
        Some(address) => address,
        None => {
            let opening = account::open(run.runtime, &run.community)?;
            gathered.open_account = Some(opening.instantiate);
            opening.address
        }
    };
    let method = account::method(run.runtime, &run.community, &address)?;
    gathered.amendment.get_or_insert_with(|| Amendment::start(run)).account = Some(method);
    run.emit(
        if gathered.open_account.is_some() { "account_opened" } else { "account_linked" },
        &[("account", &address)],
    );
    run.community.account = Some(address);
    Ok(())
}

/// The account acts after the document is written and before it is deactivated, so that it counts
/// as the community in its first message and in its last.
fn finish(run: Execution, gathered: Gathered) -> Result<Response> {
    let Execution { storage, runtime, community, operations, .. } = run;
    run.roll.save(storage, community.number);
    feed::save(storage, community.number, run.change, run.proposal);

    let mut response = Response::new();
    response.events = run.events;
    if let Some(instantiate) = gathered.open_account {
        response = response.add_message(instantiate);
    }
    if operations.len() > limits::ACTIONS {
        check_batch(&operations)?;
    }
    response.messages.extend(publish::write(storage, runtime, &community, operations)?);
    if let Some(account) = community.account.as_ref().filter(|_| !gathered.account_messages.is_empty()) {
        response = response.add_message(account::execute(account, gathered.account_messages)?);
    }
    if community.status == CommunityStatus::Deleted {
        response.messages.extend(publish::write(storage, runtime, &community, vec![Operation::Deactivate {}])?);
    }
    Ok(response)
}
