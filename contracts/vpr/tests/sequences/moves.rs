//! Turns random bytes into messages that have a fair chance of being accepted.

use fora_vpr::{Permission, PermissionType as Type, ValidationState as State};
use serde_json::{json, Value};

use crate::world::{Snapshot, World, USERS};

pub const KINDS: [&str; 19] = [
    "create_root_permission",
    "create_permission",
    "start_permission_vp",
    "set_permission_vp_to_validated",
    "renew_permission_vp",
    "cancel_permission_vp_last_request",
    "request_permission_vp_termination",
    "confirm_permission_vp_termination",
    "revoke_permission",
    "extend_permission",
    "create_or_update_permission_session",
    "add_did",
    "renew_did",
    "remove_did",
    "fund_yield",
    "reclaim_trust_deposit_interests",
    "reclaim_trust_deposit",
    "update_params",
    "release_validator_deposit",
];

/// Further chances, by index in [`KINDS`], for the messages that grow the tree and use it.
const FAVOURED: [usize; 11] = [2, 2, 2, 2, 3, 3, 3, 3, 6, 10, 10];

/// A world with one registry, one schema and its root.
pub fn opening(modes: [u8; 2]) -> World {
    let [issuers, verifiers] = modes.map(|mode| ["OPEN", "GRANTOR", "ECOSYSTEM"][usize::from(mode) % 3]);
    let mut world = World::new();
    let digest = format!("sha256-{}=", "A".repeat(43));
    let registry =
        json!({"did": "did:example:a", "language": "en", "doc_url": "https://a.example", "doc_digest_sri": digest});
    let schema = json!({
        "tr_id": 1, "json_schema": "{}", "issuer_perm_management_mode": issuers, "verifier_perm_management_mode": verifiers,
        "issuer_validation_validity_period": 365, "holder_validation_validity_period": 60,
    });
    world.send(0, &json!({"create_trust_registry": registry}), 370).unwrap();
    world.send(0, &json!({"create_credential_schema": schema}), 370).unwrap();
    world.founding_deposit = 740u128.into();
    let root = json!({"schema_id": 1, "did": "did:example:a", "validation_fees": 13, "issuance_fees": 7, "verification_fees": 3});
    world.send(0, &json!({"create_root_permission": root}), 0).unwrap();
    world
}

#[derive(Clone, Copy, Debug)]
pub struct Dice(pub [u8; 8]);

impl Dice {
    /// The kind of message, its sender and the message. It may also let time pass.
    pub fn choose(self, world: &mut World, state: &Snapshot) -> Option<(&'static str, usize, Value)> {
        let [kind, user, stray, a, b, c, days, _] = self.0.map(usize::from);
        world.wait(if days < 24 { days as u64 } else { 0 });
        let kind = kind % (KINDS.len() + FAVOURED.len());
        let kind = KINDS.get(kind).unwrap_or_else(|| &KINDS[FAVOURED[kind - KINDS.len()]]);
        let user = user % USERS;

        // One time in eight, the permission and the sender are picked with no regard to the rules.
        let is_stray = stray % 8 == 0;
        let pick = |die: usize, fits: &dyn Fn(&Permission) -> bool| {
            let live = |perm: &Permission| perm.revoked.is_none() && perm.vp_state != State::Terminated;
            let found: Vec<_> =
                state.permissions.iter().filter(|perm| is_stray || (live(perm) && fits(perm))).collect();
            found.get(die % found.len().max(1)).copied()
        };
        let in_state = |wanted| pick(a, &move |perm| perm.vp_state == wanted);
        let granted = |die, kind| pick(die, &move |perm| perm.kind == kind && perm.effective_from.is_some());
        let grantee = |perm: &Permission| world.user(&perm.grantee);
        let validator = |perm: &Permission| grantee(state.validator(perm).unwrap_or(perm));
        let either = |perm: &Permission| if b % 2 == 0 { grantee(perm) } else { validator(perm) };
        let by_id = |perm: &Permission, sender: usize| (sender, json!({"id": perm.id}));
        let did = format!("did:example:{}", a % 4);

        let (sender, body) = match *kind {
            "create_root_permission" => (
                0,
                json!({"schema_id": 1, "did": did, "validation_fees": b, "issuance_fees": c, "verification_fees": a}),
            ),
            "create_permission" => (user, json!({"schema_id": 1, "did": did, "type": (["ISSUER", "VERIFIER"][b % 2])})),
            "start_permission_vp" => {
                let validates = |perm: &Permission| !matches!(perm.kind, Type::Holder | Type::Verifier);
                let parent = pick(a, &|perm| validates(perm) && perm.effective_from.is_some())?;
                let wanted = match parent.kind {
                    Type::Ecosystem => {
                        [Type::Issuer, Type::Verifier, Type::IssuerGrantor, Type::VerifierGrantor][b % 4]
                    }
                    Type::IssuerGrantor => Type::Issuer,
                    Type::VerifierGrantor => Type::Verifier,
                    _ => Type::Holder,
                };
                (user, json!({"type": wanted, "validator_perm_id": parent.id, "country": "FR", "did": did}))
            }
            "set_permission_vp_to_validated" => match in_state(State::Pending)? {
                perm if perm.effective_from.is_some() => by_id(perm, validator(perm)),
                perm => {
                    let until = (c % 2 == 0).then(|| perm.modified.plus_days(50));
                    let fees = json!({
                        "id": perm.id, "validation_fees": b, "issuance_fees": c, "verification_fees": a, "effective_until": until,
                    });
                    (validator(perm), fees)
                }
            },
            "renew_permission_vp" => in_state(State::Validated).map(|perm| by_id(perm, grantee(perm)))?,
            "cancel_permission_vp_last_request" => in_state(State::Pending).map(|perm| by_id(perm, grantee(perm)))?,
            "request_permission_vp_termination" => {
                let perm =
                    pick(a, &|perm| perm.kind == Type::Holder || (c % 4 == 0 && perm.validator_perm_id.is_some()))?;
                by_id(perm, grantee(perm))
            }
            "confirm_permission_vp_termination" => {
                in_state(State::TerminationRequested).map(|p| by_id(p, either(p)))?
            }
            "revoke_permission" => pick(a, &|perm| perm.id.0 > 1).map(|perm| by_id(perm, either(perm)))?,
            "release_validator_deposit" => {
                let is_orphan = |perm: &Permission| state.validator(perm).is_some_and(|v| v.revoked.is_some());
                pick(a, &is_orphan).map(|perm| by_id(perm, validator(perm)))?
            }
            "extend_permission" => {
                pick(a, &|perm| perm.effective_until < perm.vp_exp).map(|p| by_id(p, validator(p)))?
            }
            "create_or_update_permission_session" => {
                let (issuer, verifier) = (granted(a, Type::Issuer)?, granted(b, Type::Verifier).filter(|_| c % 2 == 0));
                let session = json!({
                    "id": format!("00000000-0000-0000-0000-{:012}", c % 16),
                    "issuer_perm_id": issuer.id, "verifier_perm_id": verifier.map(|perm| perm.id),
                    "agent_perm_id": granted(b, Type::Issuer)?.id, "wallet_agent_perm_id": granted(c, Type::Issuer)?.id,
                });
                (grantee(verifier.unwrap_or(issuer)), session)
            }
            "add_did" | "renew_did" => (a % USERS, json!({"did": did, "years": b % 3 + 1})),
            "remove_did" => (a % USERS, json!({"did": did})),
            "reclaim_trust_deposit" => {
                let deposit = state.deposits.get(a % state.deposits.len())?;
                (world.user(&deposit.account), json!({"claimed": (deposit.claimable.u128() >> (b % 2)).to_string()}))
            }
            "update_params" => {
                let rates = ["trust_deposit_rate", "trust_deposit_reclaim_burn_rate", "user_agent_reward_rate"];
                (0, json!({"params": {rates[a % 3]: format!("0.{b:03}7"), "trust_unit_price": (c + 1).to_string()}}))
            }
            _ => (user, json!({})),
        };
        Some((*kind, if is_stray { user } else { sender }, json!({ *kind: body })))
    }
}
