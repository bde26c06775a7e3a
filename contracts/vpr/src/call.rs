//! The context of one message: its sender, its funds, and the changes that it has made so far.

use cosmwasm_std::{Addr, Api, Event, QuerierWrapper, Storage, Uint128};
use fora_vpr::{Time, Whole};

use crate::{
    deposit::{Payments, Settlement},
    error::{Error, Result},
    params::Params,
    state::{Account, Config, Totals},
};

pub struct Call<'a> {
    pub storage: &'a mut dyn Storage,
    pub api: &'a dyn Api,
    pub querier: QuerierWrapper<'a>,
    pub now: Time,
    pub sender: Account,
    pub address: Addr,
    /// The coins that came with the message.
    pub attached: Uint128,
    pub config: Config,
    pub totals: Totals,
    totals_before: Totals,
    pub payments: Payments,
    pub events: Vec<Event>,
    /// The id of the entry that the message made.
    pub created: Option<Whole>,
}

impl<'a> Call<'a> {
    pub fn begin(
        storage: &'a mut dyn Storage,
        api: &'a dyn Api,
        querier: QuerierWrapper<'a>,
        now: Time,
        address: Addr,
    ) -> Result<Self> {
        let totals = Totals::load(storage)?;
        Ok(Call {
            config: Config::load(storage)?,
            sender: Account::parse(api, "sender", address.as_str())?,
            totals_before: totals.clone(),
            attached: Uint128::zero(),
            payments: Payments::default(),
            events: vec![],
            created: None,
            storage,
            api,
            querier,
            now,
            address,
            totals,
        })
    }

    /// Stores the deposits and totals that changed, and says which coins have to move.
    pub fn finish(&mut self) -> Result<Settlement> {
        let settlement = self.settle()?;
        if self.totals != self.totals_before {
            self.totals.save(self.storage);
        }
        Ok(settlement)
    }

    pub fn params(&self) -> &Params {
        &self.config.params
    }

    pub fn emit(&mut self, kind: &str, attributes: &[(&str, &dyn ToString)]) {
        let attributes = attributes.iter().map(|(key, value)| (*key, value.to_string()));
        self.events.push(Event::new(kind).add_attributes(attributes));
    }

    /// Refuses every sender but `allowed`, whom `role` describes.
    pub fn only(&self, allowed: &Account, role: std::fmt::Arguments) -> Result<()> {
        if *allowed == self.sender {
            return Ok(());
        }
        Err(self.unauthorized(format!("{role} ({})", allowed.address(self.api)?)))
    }

    pub fn unauthorized(&self, allowed: String) -> Error {
        Error::Unauthorized { allowed, sender: self.address.to_string() }
    }
}
