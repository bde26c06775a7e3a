//! Which function answers which query.

use cosmwasm_std::Storage;
use fora_common::{admin, json::to_vec};
use fora_community::{Config, Propose, QueryMsg};

use super::{communities, hosts, members, previews, proposals, recalls};
use crate::{
    abroad::sync, error::Result, module::Module, overlay::StorageOverlay, recall::settle, runtime::Runtime,
    state::community::Community,
};

type AboutCommunity<'a> = dyn Fn(&dyn Storage, &Community) -> Result<Vec<u8>> + 'a;

pub fn answer(storage: &dyn Storage, runtime: &Runtime, message: QueryMsg) -> Result<Vec<u8>> {
    let (directory, now) = (&runtime.config.directory, runtime.now());
    // Reads a community as the next message will find it, with the recalls that have ended in effect.
    let about = |did: &str, answer: &AboutCommunity| {
        let mut community = Community::load(storage, did)?;
        if !settle::is_due(storage, &community, now) {
            return answer(storage, &community);
        }
        let mut overlay = StorageOverlay::new(storage);
        settle::settle(&mut overlay, &mut community, now);
        answer(&overlay, &community)
    };
    match &message {
        QueryMsg::Community { community } => {
            about(community, &|storage, community| Ok(to_vec(&communities::one(storage, runtime, community)?)))
        }
        QueryMsg::Communities { start_after, limit } => {
            Ok(to_vec(&communities::all(storage, start_after.as_deref(), *limit)?))
        }
        QueryMsg::Member { community, member } => {
            about(community, &|storage, community| Ok(to_vec(&members::one(storage, now, community, member)?)))
        }
        QueryMsg::Members { community, status, start_after, limit } => about(community, &|storage, community| {
            Ok(to_vec(&members::all(storage, now, community, *status, start_after.as_deref(), *limit)?))
        }),
        QueryMsg::Proposal { community, proposal } => {
            about(community, &|storage, community| Ok(to_vec(&proposals::one(storage, now, community, *proposal)?)))
        }
        QueryMsg::Proposals { community, status, member, start_before, limit } => {
            about(community, &|storage, community| {
                Ok(to_vec(&proposals::list(
                    storage,
                    now,
                    community,
                    *status,
                    member.as_deref(),
                    *start_before,
                    *limit,
                )?))
            })
        }
        QueryMsg::Votes { community, proposal, start_after, limit } => about(community, &|storage, community| {
            Ok(to_vec(&proposals::votes(storage, now, community, *proposal, start_after.as_deref(), *limit)?))
        }),
        QueryMsg::Preview { community: did, proposer, entity, actions } => about(did, &|storage, community| {
            let (proposer, entity, actions) = (proposer.clone(), entity.clone(), actions.clone());
            let message = Propose { community: did.clone(), proposer, entity, actions, title: None, description: None };
            Ok(to_vec(&previews::proposal(storage, runtime, community, message)))
        }),
        QueryMsg::PreviewVote { community, proposal, voter } => about(community, &|storage, community| {
            Ok(to_vec(&previews::vote(storage, runtime, community, *proposal, voter)?))
        }),
        QueryMsg::Authorities { community, start_after, limit } => about(community, &|storage, community| {
            Ok(to_vec(&recalls::authorities(storage, now, community, start_after.as_deref(), *limit)?))
        }),
        QueryMsg::CatchingUp { start_after, limit } => {
            Ok(to_vec(&recalls::catching_up(storage, now, *start_after, *limit)))
        }
        QueryMsg::HostCheck { community, did, content } => about(community, &|storage, community| {
            Ok(to_vec(&hosts::check(storage, runtime, community, did, content.as_deref())?))
        }),
        QueryMsg::BannedContent { community, start_after, limit } => about(community, &|storage, community| {
            Ok(to_vec(&hosts::banned_content(storage, community, start_after.as_deref(), *limit)?))
        }),
        QueryMsg::Changes { community, after, limit } => {
            about(community, &|storage, community| Ok(to_vec(&hosts::changes(storage, community, *after, *limit))))
        }
        QueryMsg::Sync { community } => {
            Ok(to_vec(&sync::status(storage, runtime, &Community::load(storage, community)?)?))
        }
        QueryMsg::Module { network } => {
            let network = network.as_ref().unwrap_or(&directory.network).clone();
            let Module { did, pending, error } = Module::load(storage, &network)?;
            Ok(to_vec(&fora_community::Module { network, did, pending, error }))
        }
        QueryMsg::Config {} => Ok(to_vec(&Config {
            registry: directory.registry.clone(),
            network: directory.network.clone(),
            outpost: directory.outpost.clone(),
            account_code_id: runtime.config.account_code_id,
        })),
        QueryMsg::Admin {} => Ok(to_vec(&admin::load(storage)?)),
    }
}
