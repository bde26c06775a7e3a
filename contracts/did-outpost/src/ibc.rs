//! The IBC entry points. Anyone may open a channel, but only those of a bound network are used.

use cosmwasm_std::{
    DepsMut, Env, Event, Ibc3ChannelOpenResponse, IbcBasicResponse, IbcChannelCloseMsg, IbcChannelConnectMsg,
    IbcChannelOpenMsg, IbcChannelOpenResponse, IbcPacketAckMsg, IbcPacketReceiveMsg, IbcPacketTimeoutMsg,
    IbcReceiveResponse,
};
use fora_common::code::coded;
use fora_did::{
    id::ForaDid,
    mirror,
    packet::{check_handshake, Acknowledgement, Packet, Receipt, VERSION},
    DidError,
};
use fora_outpost::limits::CLOCK_DRIFT_SECONDS;

use crate::{
    deliver,
    error::ContractError,
    network::{self, Binding, Channel},
};

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_channel_open(_: DepsMut, _: Env, msg: IbcChannelOpenMsg) -> Result<IbcChannelOpenResponse, ContractError> {
    check_handshake(msg.channel(), msg.counterparty_version())?;
    Ok(Some(Ibc3ChannelOpenResponse { version: VERSION.into() }))
}

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_channel_connect(
    deps: DepsMut,
    _: Env,
    msg: IbcChannelConnectMsg,
) -> Result<IbcBasicResponse, ContractError> {
    check_handshake(msg.channel(), msg.counterparty_version())?;
    Ok(IbcBasicResponse::new().add_event(network::channel_opened(deps.storage, msg.channel())?))
}

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_channel_close(deps: DepsMut, _: Env, msg: IbcChannelCloseMsg) -> Result<IbcBasicResponse, ContractError> {
    // Any account can ask the chain to close a channel.
    let IbcChannelCloseMsg::CloseConfirm { channel } = msg else {
        return Err(ContractError::operation("an outpost does not close its channels"));
    };
    Ok(IbcBasicResponse::new().add_event(network::channel_closed(deps.storage, &channel.endpoint.channel_id)?))
}

/// Takes a mirror. The chain turns an error into an error acknowledgement, and rolls back.
#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_packet_receive(deps: DepsMut, env: Env, msg: IbcPacketReceiveMsg) -> Result<IbcReceiveResponse, String> {
    receive_mirror(deps, &env, msg).map_err(coded)
}

fn receive_mirror(deps: DepsMut, env: &Env, msg: IbcPacketReceiveMsg) -> Result<IbcReceiveResponse, ContractError> {
    let Packet::Mirror(sent) = Packet::parse(&msg.packet.data)? else {
        return Err(ContractError::operation("an outpost takes only mirrors; a write goes to the registry's port"));
    };
    let (network, channel) = (ForaDid::parse(&sent.did)?.network, msg.packet.dest.channel_id);
    let route = Channel::load(deps.storage, &channel)?.route;
    if Binding::load(deps.storage, network)?.is_none_or(|binding| binding.route != route) {
        return Err(ContractError::ForeignMirror { channel, network: network.into() });
    }
    // It would never grow old.
    if sent.time > env.block.time.seconds() + CLOCK_DRIFT_SECONDS {
        return Err(
            DidError::MalformedPacket("the mirror's time is over ten minutes ahead of this chain's".into()).into()
        );
    }

    let version = mirror::save(deps.storage, &sent)?;
    let event = Event::new("mirror_received")
        .add_attribute("did", &sent.did)
        .add_attribute("version", sent.version.to_string())
        .add_attribute("held_version", version.to_string());
    let receipt = Receipt { did: sent.did, version, repeat: false };
    Ok(IbcReceiveResponse::new(Acknowledgement::success(&receipt)?).add_event(event))
}

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_packet_ack(deps: DepsMut, env: Env, msg: IbcPacketAckMsg) -> Result<IbcBasicResponse, ContractError> {
    Ok(deliver::acknowledged(deps, &env, &msg.original_packet, &msg.acknowledgement.data)?.into())
}

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn ibc_packet_timeout(
    deps: DepsMut,
    env: Env,
    msg: IbcPacketTimeoutMsg,
) -> Result<IbcBasicResponse, ContractError> {
    Ok(deliver::timed_out(deps.storage, &env, &msg.packet)?.into())
}
