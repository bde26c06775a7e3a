//! The outpost against a model of the registry. `tests/ibc` runs the real pair over real channels.

mod delivery;
mod faults;
mod limits;
mod rules;

use std::collections::BTreeSet;

use cosmwasm_std::{
    testing::{message_info, mock_dependencies, mock_env, MockApi, MockQuerier, MockStorage},
    Addr, Binary, CosmosMsg, Env, IbcAcknowledgement, IbcChannel, IbcChannelConnectMsg, IbcEndpoint, IbcMsg, IbcOrder,
    IbcPacket, IbcPacketAckMsg, IbcPacketTimeoutMsg, OwnedDeps, Reply, SubMsg, SubMsgResult,
};
use fora_common::json::{from_slice, to_binary};
use fora_did::{
    packet::{Acknowledgement, Packet, Receipt, WritePacket, VERSION},
    write::Operation,
    DidError,
};
use fora_outpost::{
    msg::{InstantiateMsg, Queued},
    query::{Queue, RequestResponse},
    Outcome,
};
use serde::de::DeserializeOwned;
use serde_json::{json, Value};

use crate::{contract, ibc};

const DID: &str = "did:fora:home:app";
const PORT: &str = "wasm.registry";
const TIMEOUT: u64 = 60;

/// Applies `set` operations as a log, and refuses a batch that has the path `/bad`.
#[derive(Default)]
struct Registry {
    log: Vec<Value>,
    last: Option<WritePacket>,
    version: u64,
    distrusted: BTreeSet<String>,
}

impl Registry {
    fn receive(&mut self, packet: &IbcPacket) -> Binary {
        match self.apply(packet) {
            Ok(repeat) => {
                Acknowledgement::success(&Receipt { did: DID.into(), version: self.version, repeat }).unwrap()
            }
            Err(error) => to_binary(&Acknowledgement::Error(error)).unwrap(),
        }
    }

    fn apply(&mut self, packet: &IbcPacket) -> Result<bool, String> {
        let write = write_of(packet);
        if self.last.as_ref() == Some(&write) {
            return Ok(true);
        }
        if self.distrusted.contains(&packet.src.channel_id) {
            return Err("unauthorized: not this channel".into());
        }
        let expected = self.last.as_ref().map_or(0, |last| last.sequence) + 1;
        if write.sequence != expected {
            return Err(DidError::OutOfSequence { expected, found: write.sequence }.to_string());
        }
        let mut values = vec![];
        for operation in &write.operations {
            match operation {
                Operation::Set { path, .. } if path == "/bad" => return Err("invalid document: bad".into()),
                Operation::Set { value, .. } => values.push(value.clone()),
                _ => {}
            }
        }
        self.log.extend(values);
        (self.last, self.version) = (Some(write), self.version + 1);
        Ok(false)
    }
}

fn write_of(packet: &IbcPacket) -> WritePacket {
    match Packet::parse(&packet.data).unwrap() {
        Packet::Write(write) => write,
        Packet::Mirror(_) => panic!("an outpost sends no mirror"),
    }
}

/// An outpost with `channel-0` bound to the network `home`, and the chain around it.
struct World {
    deps: OwnedDeps<MockStorage, MockApi, MockQuerier>,
    env: Env,
    registry: Registry,
    /// Sent, and not yet taken by the test.
    wire: Vec<IbcPacket>,
    /// Channels whose client has expired.
    expired: BTreeSet<String>,
}

impl World {
    fn new() -> Self {
        let (mut deps, env) = (mock_dependencies(), mock_env());
        let info = message_info(&deps.api.addr_make("admin"), &[]);
        let msg = InstantiateMsg { network: "away".into(), admin: None };
        contract::instantiate(deps.as_mut(), env.clone(), info, msg).unwrap();
        let mut world = World { deps, env, registry: Registry::default(), wire: vec![], expired: BTreeSet::new() };
        world.move_to(0);
        world
    }

    fn address(&self, name: &str) -> Addr {
        self.deps.api.addr_make(name)
    }

    fn open(&mut self, channel: u32, connection: u32) -> IbcChannel {
        let near = IbcEndpoint { port_id: "wasm.outpost".into(), channel_id: format!("channel-{channel}") };
        let far = IbcEndpoint { port_id: PORT.into(), channel_id: format!("channel-10{channel}") };
        let channel = IbcChannel::new(near, far, IbcOrder::Unordered, VERSION, format!("connection-{connection}"));
        let msg = IbcChannelConnectMsg::new_ack(channel.clone(), VERSION);
        ibc::ibc_channel_connect(self.deps.as_mut(), self.env.clone(), msg).unwrap();
        channel
    }

    /// Opens `channel-<n>` over `connection-<n>`, and binds the network there.
    fn move_to(&mut self, n: u32) {
        self.open(n, n);
        let binding = json!({"network": "home", "connection": format!("connection-{n}"), "port": PORT, "timeout_seconds": TIMEOUT});
        self.execute("admin", json!({"bind_network": binding})).unwrap();
    }

    fn wait(&mut self, seconds: u64) {
        self.env.block.time = self.env.block.time.plus_seconds(seconds);
    }

    fn execute(&mut self, from: &str, msg: Value) -> Result<Option<Binary>, String> {
        let (info, msg) = (message_info(&self.address(from), &[]), serde_json::from_value(msg).unwrap());
        let response =
            contract::execute(self.deps.as_mut(), self.env.clone(), info, msg).map_err(|error| error.to_string())?;
        self.dispatch(response.messages);
        Ok(response.data)
    }

    fn dispatch(&mut self, messages: Vec<SubMsg>) {
        for SubMsg { id, payload, msg, .. } in messages {
            let CosmosMsg::Ibc(IbcMsg::SendPacket { channel_id, data, timeout }) = msg else {
                panic!("an account got a callback");
            };
            if self.expired.contains(&channel_id) {
                let result = SubMsgResult::Err("codespace: client, code: 29".into());
                contract::reply(self.deps.as_mut(), self.env.clone(), Reply { id, payload, gas_used: 0, result })
                    .unwrap();
            } else {
                let end = IbcEndpoint { port_id: PORT.into(), channel_id };
                self.wire.push(IbcPacket::new(data, end.clone(), end, 0, timeout));
            }
        }
    }

    fn submit(&mut self, operations: Value, halt_on_error: bool) -> Result<u64, String> {
        let msg = json!({"submit": {"did": DID, "operations": operations, "halt_on_error": halt_on_error}});
        Ok(from_slice::<Queued>(&self.execute("app", msg)?.unwrap()).unwrap().request)
    }

    fn set(&mut self, path: &str, value: impl Into<Value>) -> u64 {
        self.submit(json!([Operation::set(path, value)]), false).unwrap()
    }

    fn retry(&mut self) -> Result<Option<Binary>, String> {
        self.execute("anyone", json!({"retry": {"sender": self.address("app"), "did": DID}}))
    }

    fn acknowledge(&mut self, packet: IbcPacket, ack: impl Into<Binary>) {
        let msg = IbcPacketAckMsg::new(IbcAcknowledgement::new(ack), packet, self.address("relayer"));
        let response = ibc::ibc_packet_ack(self.deps.as_mut(), self.env.clone(), msg).unwrap();
        self.dispatch(response.messages);
    }

    fn time_out(&mut self, packet: IbcPacket) {
        let msg = IbcPacketTimeoutMsg::new(packet, self.address("relayer"));
        let response = ibc::ibc_packet_timeout(self.deps.as_mut(), self.env.clone(), msg).unwrap();
        self.dispatch(response.messages);
    }

    fn is_late(&self, packet: &IbcPacket) -> bool {
        packet.timeout.timestamp().unwrap() <= self.env.block.time
    }

    /// Relays until the wire is empty, and returns how many operations each packet carried.
    fn flush(&mut self) -> Vec<usize> {
        let mut sizes = vec![];
        while let Some(packet) = self.wire.pop() {
            if self.is_late(&packet) {
                self.time_out(packet);
            } else {
                sizes.push(write_of(&packet).operations.len());
                let ack = self.registry.receive(&packet);
                self.acknowledge(packet, ack);
            }
        }
        sizes
    }

    fn try_query<T: DeserializeOwned>(&self, msg: Value) -> Result<T, String> {
        let answer = contract::query(self.deps.as_ref(), self.env.clone(), serde_json::from_value(msg).unwrap());
        Ok(from_slice(&answer.map_err(|error| error.to_string())?).unwrap())
    }

    fn query<T: DeserializeOwned>(&self, msg: Value) -> T {
        self.try_query(msg).unwrap()
    }

    fn queue(&self) -> Queue {
        self.query(json!({"lane": {"sender": self.address("app"), "did": DID}}))
    }

    fn outcome(&self, request: u64) -> Option<Outcome> {
        let question = json!({"request": {"sender": self.address("app"), "did": DID, "request": request}});
        self.query::<RequestResponse>(question).outcome
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, start: &str) {
    let error = result.unwrap_err();
    assert!(error.starts_with(start), "expected \"{start}…\", got \"{error}\"");
}
