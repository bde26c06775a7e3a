//! One community on mock storage. Its members are accounts, whose DIDs need no registry.

use cosmwasm_std::{
    testing::{message_info, mock_env, MockApi, MockQuerier, MockStorage},
    Addr, CosmosMsg, Deps, DepsMut, Env, QuerierWrapper, Timestamp, WasmMsg,
};
use fora_common::{admin, compact::Compact, json};
use fora_did::authority::Directory;
use serde_json::{json, Value};

use crate::{contract, overlay::StorageOverlay, runtime::Config};

pub const CLUB: &str = "did:fora:test:fora:club";
pub const PERIOD: u64 = 100;
pub const DELAY: u64 = 400;

pub fn address(name: &str) -> Addr {
    let bytes = format!("{name:<20}");
    Addr::unchecked(bech32::encode::<bech32::Bech32>(bech32::Hrp::parse("fora").unwrap(), bytes.as_bytes()).unwrap())
}

pub fn did(name: &str) -> String {
    format!("did:pkh:cosmos:test:{}", address(name))
}

pub fn admit(name: &str, power: u64) -> Value {
    json!({"admit": {"member": did(name), "power": power}})
}

pub fn ban(name: &str) -> Value {
    json!({"ban": {"member": did(name)}})
}

pub fn replace(seat: &str, holder: &str) -> Value {
    json!({"replace_holder": {"seat": seat, "holder": did(holder)}})
}

pub fn set(path: &str, value: Value) -> Value {
    json!({"set": {"path": path, "value": value}})
}

pub fn rules() -> Value {
    json!({"set_rules": {"rules": ["Be kind"]}})
}

pub struct Club {
    storage: MockStorage,
    env: Env,
    /// The operations that were sent to the registry.
    pub written: Vec<Value>,
}

impl Club {
    /// The total power is 100. Alice (10) and Bob (10) admit together, each with a budget of a tenth, and
    /// Carol (10) bans. Dave (3), Erin (3), Frank (4) and Quiet (60) hold no seat. Root may do everything.
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// `edit` gets the founding document, whose first method is `#members`.
    pub fn with(edit: impl FnOnce(&mut Value)) -> Self {
        let founders =
            [("alice", 10), ("bob", 10), ("carol", 10), ("dave", 3), ("erin", 3), ("frank", 4), ("quiet", 60)];
        let seat = |id: &str, holder: &str| json!({"id": id, "type": "UserDID", "authority": did(holder)});
        let service = |id: &str, kind: &str, entity: &str| json!({"id": id, "type": kind, "authentication": [entity]});
        let mut document = json!({
            "verificationMethod": [
                {
                    "id": "#members", "type": "forav1:WeightedForaVote", "votingPeriod": PERIOD, "delayPeriod": DELAY,
                    "participationThreshold": 0.8, "yesThreshold": 0.5,
                    "members": founders.map(|(name, power)| json!({"member": did(name), "power": power})),
                },
                {
                    "id": "#admittors", "type": "forav1:KofNMultiSig", "threshold": 2,
                    "seats": [{"seat": "#admittor1", "power": 0.1}, {"seat": "#admittor2", "power": 0.1}],
                },
                seat("#admittor1", "alice"), seat("#admittor2", "bob"), seat("#enforcer", "carol"),
            ],
            "authentication": ["#members", did("root")],
            "service": [
                service("#admit", "ForaAdmitService", "#admittors"),
                service("#update", "ForaUpdateService", "#admittors"),
                service("#ban", "ForaBanService", "#enforcer"),
                service("#metadata", "ForaUpdateMetadataService", "#members"),
            ],
        });
        edit(&mut document);

        let mut club = Club { storage: MockStorage::new(), env: mock_env(), written: vec![] };
        club.env.block.time = Timestamp::from_seconds(1000);
        let directory = Directory { registry: "registry".into(), network: "test".into(), outpost: None };
        Config { directory, account_code_id: 1 }.save(&mut club.storage);
        admin::init(&mut club.storage, &address("admin"));
        club.send("admin", json!({"register_module": {}})).unwrap();
        club.send("admin", json!({"create_community": {"name": "club", "document": document}})).unwrap();
        club.written.clear();
        club
    }

    pub fn wait(&mut self, seconds: u64) {
        self.env.block.time = self.env.block.time.plus_seconds(seconds);
    }

    /// Sends a message, whole or not at all, and returns the data of its response.
    pub fn send(&mut self, sender: &str, message: Value) -> Result<Value, String> {
        let (api, querier) = (MockApi::default(), MockQuerier::<cosmwasm_std::Empty>::default());
        let mut overlay = StorageOverlay::new(&self.storage);
        let deps = DepsMut { storage: &mut overlay, api: &api, querier: QuerierWrapper::new(&querier) };
        let (info, Compact(message)) = (message_info(&address(sender), &[]), json::from_value(&message).unwrap());
        let response = contract::execute(deps, self.env.clone(), info, message).map_err(|error| error.to_string())?;
        overlay.finish().apply(&mut self.storage);
        for call in response.messages {
            let CosmosMsg::Wasm(WasmMsg::Execute { contract_addr, msg, .. }) = call.msg else { continue };
            let message: Value = json::parse(&msg).unwrap();
            if contract_addr == self.env.contract.address.as_str() {
                self.send("contract", message)?;
            } else {
                self.written.extend(message["apply"]["operations"].as_array().cloned().unwrap_or_default());
            }
        }
        Ok(response.data.map_or(Value::Null, |data| json::parse(&data).unwrap()))
    }

    /// Asks a query about the club.
    pub fn ask(&self, name: &str, mut arguments: Value) -> Value {
        if name != "catching_up" {
            arguments["community"] = CLUB.into();
        }
        let (api, querier) = (MockApi::default(), MockQuerier::<cosmwasm_std::Empty>::default());
        let deps = Deps { storage: &self.storage, api: &api, querier: QuerierWrapper::new(&querier) };
        let Compact(message) = json::from_value(&json!({ name: arguments })).unwrap();
        let answer = contract::query(deps, self.env.clone(), message);
        json::parse(&answer.unwrap()).unwrap()
    }

    /// Returns the proposal's id.
    pub fn propose(&mut self, name: &str, actions: &[Value]) -> Result<u64, String> {
        self.open(name, "propose", json!({ "actions": actions }))
    }

    pub fn recall(&mut self, name: &str, authority: &str) -> Result<u64, String> {
        self.open(name, "recall", json!({ "authority": authority }))
    }

    pub fn reinstate(&mut self, name: &str, authority: &str) -> Result<u64, String> {
        self.open(name, "reinstate", json!({ "authority": authority }))
    }

    pub fn open(&mut self, name: &str, message: &str, mut fields: Value) -> Result<u64, String> {
        (fields["community"], fields["proposer"]) = (CLUB.into(), did(name).into());
        Ok(self.send(name, json!({ message: fields }))?["proposal"].as_u64().unwrap())
    }

    pub fn vote(&mut self, name: &str, id: u64, choice: &str) -> Result<Value, String> {
        self.send(name, json!({"vote": {"community": CLUB, "proposal": id, "voter": did(name), "choice": choice}}))
    }

    pub fn execute(&mut self, id: u64) -> Result<Value, String> {
        self.send("anyone", json!({"execute": {"community": CLUB, "proposal": id}}))
    }

    pub fn catch_up(&mut self) -> Value {
        self.send("anyone", json!({"catch_up": {"community": CLUB}})).unwrap()
    }

    /// Dave and Erin, with 6 of 100, put a recall ahead.
    pub fn recall_ahead(&mut self, authority: &str) -> u64 {
        self.recall("dave", authority).unwrap();
        self.recall("erin", authority).unwrap()
    }

    pub fn proposal(&self, id: u64) -> Value {
        self.ask("proposal", json!({ "proposal": id }))
    }

    /// The status, and after it the rejection if there is one.
    pub fn status(&self, id: u64) -> String {
        let proposal = self.proposal(id);
        ["status", "rejection"].iter().filter_map(|key| proposal[key].as_str()).collect::<Vec<_>>().join(" ")
    }

    pub fn member(&self, name: &str) -> Value {
        self.ask("member", json!({ "member": did(name) }))
    }

    /// The member's status and voting power.
    pub fn standing(&self, name: &str) -> String {
        let member = self.member(name);
        format!("{} {}", member["status"].as_str().unwrap(), member["voting_power"])
    }

    pub fn is_suspended(&self, name: &str) -> bool {
        !self.member(name)["suspended_by"].is_null()
    }

    pub fn info(&self) -> Value {
        self.ask("community", json!({}))
    }
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.contains(cause), "{error}");
    assert!(fora_common::code::Code::of(&error).is_some(), "{error} has no code");
}
