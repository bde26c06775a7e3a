//! Runs a contract in `cw-multi-test` with the parser that its real entry points use.

use cosmwasm_std::{Binary, Deps, DepsMut, Empty, Env, MessageInfo, Reply, Response};
use cw_multi_test::{
    error::{anyhow, AnyResult},
    Contract,
};
use serde::de::DeserializeOwned;

use crate::{code::coded, entry::parse_message};

type Call = Box<dyn Fn(DepsMut, Env, MessageInfo, &[u8]) -> Result<Response, String>>;
type Query = Box<dyn Fn(Deps, Env, &[u8]) -> Result<Binary, String>>;
type Callback<M> = Option<Box<dyn Fn(DepsMut, Env, M) -> Result<Response, String>>>;
type Handler<M, E> = fn(DepsMut, Env, MessageInfo, M) -> Result<Response, E>;

/// What a handler takes.
pub trait Message: DeserializeOwned + 'static {}
impl<T: DeserializeOwned + 'static> Message for T {}

/// What a handler fails with.
pub trait Failure: ToString + 'static {}
impl<T: ToString + 'static> Failure for T {}

/// Takes the place of `cw_multi_test::ContractWrapper`. Errors arrive as text, as on a chain.
pub struct TestContract {
    instantiate: Call,
    execute: Call,
    query: Query,
    reply: Callback<Reply>,
    migrate: Callback<Vec<u8>>,
}

fn call<M: Message, E: Failure>(handler: Handler<M, E>) -> Call {
    Box::new(move |deps, env, info, bytes| {
        handler(deps, env, info, parse_message(bytes).map_err(coded)?).map_err(coded)
    })
}

impl TestContract {
    pub fn new<I: Message, X: Message, Q: Message, IE: Failure, XE: Failure, QE: Failure>(
        instantiate: Handler<I, IE>,
        execute: Handler<X, XE>,
        query: fn(Deps, Env, Q) -> Result<Binary, QE>,
    ) -> Self {
        TestContract {
            instantiate: call(instantiate),
            execute: call(execute),
            query: Box::new(move |deps, env, bytes| {
                query(deps, env, parse_message(bytes).map_err(coded)?).map_err(coded)
            }),
            reply: None,
            migrate: None,
        }
    }

    pub fn with_reply<E: Failure>(mut self, reply: fn(DepsMut, Env, Reply) -> Result<Response, E>) -> Self {
        self.reply = Some(Box::new(move |deps, env, message| reply(deps, env, message).map_err(coded)));
        self
    }

    pub fn with_migrate<M: Message, E: Failure>(mut self, migrate: fn(DepsMut, Env, M) -> Result<Response, E>) -> Self {
        self.migrate = Some(Box::new(move |deps, env, bytes| {
            migrate(deps, env, parse_message(&bytes).map_err(coded)?).map_err(coded)
        }));
        self
    }
}

impl Contract<Empty> for TestContract {
    fn instantiate(&self, deps: DepsMut, env: Env, info: MessageInfo, message: Vec<u8>) -> AnyResult<Response> {
        (self.instantiate)(deps, env, info, &message).map_err(|text| anyhow!(text))
    }

    fn execute(&self, deps: DepsMut, env: Env, info: MessageInfo, message: Vec<u8>) -> AnyResult<Response> {
        (self.execute)(deps, env, info, &message).map_err(|text| anyhow!(text))
    }

    fn query(&self, deps: Deps, env: Env, message: Vec<u8>) -> AnyResult<Binary> {
        (self.query)(deps, env, &message).map_err(|text| anyhow!(text))
    }

    fn reply(&self, deps: DepsMut, env: Env, message: Reply) -> AnyResult<Response> {
        let reply = self.reply.as_ref().ok_or_else(|| anyhow!("this contract has no reply"))?;
        reply(deps, env, message).map_err(|text| anyhow!(text))
    }

    fn migrate(&self, deps: DepsMut, env: Env, message: Vec<u8>) -> AnyResult<Response> {
        let migrate = self.migrate.as_ref().ok_or_else(|| anyhow!("this contract has no migrate"))?;
        migrate(deps, env, message).map_err(|text| anyhow!(text))
    }

    fn sudo(&self, _: DepsMut, _: Env, _: Vec<u8>) -> AnyResult<Response> {
        Err(anyhow!("this contract has no sudo"))
    }
}
