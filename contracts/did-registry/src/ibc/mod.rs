//! The receiving end of `fora-did-1`. An error from a handler becomes an error acknowledgement, and
//! the chain rolls the packet back.

pub(crate) mod channels;
pub(crate) mod mirror;
pub(crate) mod sequences;

use cosmwasm_std::{
    entry_point, DepsMut, Env, Ibc3ChannelOpenResponse, IbcBasicResponse, IbcChannelCloseMsg, IbcChannelConnectMsg,
    IbcChannelOpenMsg, IbcChannelOpenResponse, IbcPacketAckMsg, IbcPacketReceiveMsg, IbcPacketTimeoutMsg,
    IbcReceiveResponse,
};
use fora_common::{code::coded, Code};
use fora_did::{
    authority::Caller,
    packet::{self, Acknowledgement, Packet},
    DidError,
};

#[entry_point]
pub fn ibc_channel_open(_: DepsMut, _: Env, message: IbcChannelOpenMsg) -> Result<IbcChannelOpenResponse, DidError> {
    packet::check_handshake(message.channel(), message.counterparty_version())?;
    Ok(Some(Ibc3ChannelOpenResponse { version: packet::VERSION.into() }))
}

#[entry_point]
pub fn ibc_channel_connect(deps: DepsMut, _: Env, message: IbcChannelConnectMsg) -> Result<IbcBasicResponse, DidError> {
    packet::check_handshake(message.channel(), message.counterparty_version())?;
    Ok(IbcBasicResponse::new().add_event(channels::save(deps.storage, message.channel(), true)))
}

#[entry_point]
pub fn ibc_channel_close(deps: DepsMut, _: Env, message: IbcChannelCloseMsg) -> Result<IbcBasicResponse, DidError> {
    match message {
        // Anyone can ask a chain to close a channel, and others' DIDs depend on it.
        IbcChannelCloseMsg::CloseInit { .. } => {
            Err(DidError::InvalidOperation("the registry closes no channel".into()))
        }
        IbcChannelCloseMsg::CloseConfirm { channel } => {
            Ok(IbcBasicResponse::new().add_event(channels::save(deps.storage, &channel, false)))
        }
    }
}

#[entry_point]
pub fn ibc_packet_receive(deps: DepsMut, env: Env, message: IbcPacketReceiveMsg) -> Result<IbcReceiveResponse, String> {
    receive(deps, &env, message).map_err(coded)
}

fn receive(deps: DepsMut, env: &Env, message: IbcPacketReceiveMsg) -> Result<IbcReceiveResponse, DidError> {
    let Packet::Write(write) = Packet::parse(&message.packet.data)? else {
        return Err(DidError::MalformedPacket("a registry takes writes; mirrors go to an outpost".into()));
    };
    let channel = message.packet.dest.channel_id;
    let route = channels::load(deps.storage, &channel)?.route;
    let caller = Caller::Packet { channel, route: route.clone(), sender: write.sender.clone() };
    let (receipt, events) = sequences::receive(deps, env, &caller, &route, write)?;
    Ok(IbcReceiveResponse::new(Acknowledgement::success(&receipt)?).add_events(events))
}

#[entry_point]
pub fn ibc_packet_ack(_: DepsMut, _: Env, message: IbcPacketAckMsg) -> Result<IbcBasicResponse, DidError> {
    let failure = Acknowledgement::parse(&message.acknowledgement.data).err().map(coded);
    Ok(IbcBasicResponse::new().add_event(mirror::outcome(&message.original_packet, failure)))
}

#[entry_point]
pub fn ibc_packet_timeout(_: DepsMut, _: Env, message: IbcPacketTimeoutMsg) -> Result<IbcBasicResponse, DidError> {
    Ok(IbcBasicResponse::new().add_event(mirror::outcome(&message.packet, Some(Code::TimedOut.to_string()))))
}
