//! A charter, and the questions that it answers.

use fora_common::cbor::{Decode, Encode};
use fora_community::{limits, Action, Parameters};

use super::service::Service;
use crate::rules::{recall, share::Share};

/// The id of the members' vote.
pub const MEMBERS: &str = "#members";
/// The id of the method that links a community to its account.
pub const ACCOUNT: &str = "#account";

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Charter {
    /// Counts the changes to the document. Seats and approvals are dated by it.
    #[n(0)]
    pub revision: u64,
    #[n(1)]
    pub voting: Voting,
    #[n(2)]
    pub seats: Vec<Seat>,
    #[n(3)]
    pub multisigs: Vec<Multisig>,
    /// Each service with the entities that hold it.
    #[n(4)]
    pub services: Vec<(Service, Vec<String>)>,
    #[n(5)]
    pub authentication: Vec<String>,
    /// Absent in a founding charter, and in one that format 1 amended.
    #[n(6)]
    pub earlier_delay: Option<EarlierDelay>,
}

/// A longer delay than the charter's, under which changes may still be pending.
#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub struct EarlierDelay {
    #[n(0)]
    period: u64,
    /// When the last of those changes has matured.
    #[n(1)]
    until: u64,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Voting {
    #[n(0)]
    pub period: u64,
    #[n(1)]
    pub delay: u64,
    #[n(2)]
    pub participation: Share,
    #[n(3)]
    pub yes: Share,
    #[n(4)]
    pub max_mirror_age: u64,
    /// The document's `recallThreshold`.
    #[n(5)]
    pub recall: Option<Share>,
    /// The document's `secondParticipationThreshold`.
    #[n(6)]
    pub second_participation: Option<Share>,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Seat {
    #[n(0)]
    pub id: String,
    #[n(1)]
    pub holder: String,
    /// The revision in which the holder took it.
    #[n(2)]
    pub since: u64,
    /// The least `power` that the document gives the seat anywhere.
    #[n(3)]
    pub budget: Option<Share>,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Multisig {
    #[n(0)]
    pub id: String,
    #[n(1)]
    pub threshold: u64,
    /// Each seat with the revision in which it joined.
    #[n(2)]
    pub seats: Vec<(String, u64)>,
}

/// Something that decides.
#[derive(Clone, Copy)]
pub enum Entity<'a> {
    Members,
    Multisig(&'a Multisig),
    Seat(&'a Seat),
    Did,
}

impl Charter {
    pub fn entity(&self, id: &str) -> Option<Entity<'_>> {
        if id == MEMBERS {
            Some(Entity::Members)
        } else if !id.starts_with('#') {
            Some(Entity::Did)
        } else if let Some(multisig) = self.multisigs.iter().find(|multisig| multisig.id == id) {
            Some(Entity::Multisig(multisig))
        } else {
            self.seat(id).map(Entity::Seat)
        }
    }

    pub fn seat(&self, id: &str) -> Option<&Seat> {
        self.seats.iter().find(|seat| seat.id == id)
    }

    /// Whether an entity is in the document's `authentication`.
    pub fn is_sovereign(&self, entity: &str) -> bool {
        self.authentication.iter().any(|id| id == entity)
    }

    /// The entities that may take an action: those of its service, then those of `authentication`.
    pub fn deciders(&self, action: &Action) -> impl Iterator<Item = &str> {
        let needed = Service::of(action);
        let services = self.services.iter().filter(move |(service, _)| Some(*service) == needed);
        services.flat_map(|(_, entities)| entities).chain(&self.authentication).map(String::as_str)
    }

    /// The entities that may take every one of the actions, each once, in the order of [`Charter::deciders`].
    pub fn deciders_of_all(&self, actions: &[Action]) -> Vec<&str> {
        let mut entities = vec![];
        for entity in actions.first().into_iter().flat_map(|first| self.deciders(first)) {
            if !entities.contains(&entity) && self.forbidden(entity, actions).is_none() {
                entities.push(entity);
            }
        }
        entities
    }

    /// The first of the actions that an entity may not take.
    pub fn forbidden<'a>(&self, entity: &str, actions: &'a [Action]) -> Option<&'a Action> {
        actions.iter().find(|action| !self.deciders(action).any(|id| id == entity))
    }

    /// The seats that vote on an entity's proposal that opened in `revision`.
    pub fn seats_of<'a>(&'a self, entity: Entity<'a>, revision: u64) -> Vec<&'a Seat> {
        match entity {
            Entity::Multisig(multisig) => {
                let voting = multisig.seats.iter().filter(|(_, joined)| *joined <= revision);
                voting.filter_map(|(id, _)| self.seat(id)).collect()
            }
            Entity::Seat(seat) => vec![seat],
            Entity::Members | Entity::Did => vec![],
        }
    }

    /// Whether a seat is an entity, or one of its seats.
    pub fn sits_in(&self, seat: &str, entity: &str) -> bool {
        self.entity(entity).is_some_and(|entity| self.seats_of(entity, self.revision).iter().any(|it| it.id == seat))
    }

    /// The seats and plain DIDs that hold a service, some of them more than once.
    pub fn officers(&self) -> Vec<&str> {
        let mut officers = vec![];
        for id in self.services.iter().flat_map(|(_, entities)| entities) {
            match self.entity(id) {
                Some(Entity::Did) => officers.push(id.as_str()),
                Some(entity) => officers.extend(self.seats_of(entity, self.revision).iter().map(|it| it.id.as_str())),
                None => {}
            }
        }
        officers
    }

    /// The plain DIDs that hold a service here, and held none in an earlier charter.
    pub fn new_plain_officers(&self, earlier: &Charter) -> Vec<&str> {
        let (mut officers, known) = (self.officers(), earlier.officers());
        officers.retain(|id| !id.starts_with('#') && !known.contains(id));
        officers
    }

    /// Who holds an authority: a seat's holder, or a plain DID itself.
    pub fn holder<'a>(&'a self, authority: &'a str) -> Option<&'a str> {
        if authority.starts_with('#') {
            self.seat(authority).map(|seat| seat.holder.as_str())
        } else {
            Some(authority)
        }
    }

    /// Whether an authority has passed from a DID to another. Removing a seat gives it to nobody.
    pub fn has_passed_on(&self, authority: &str, from: &str) -> bool {
        self.holder(authority).is_some_and(|holder| holder != from)
    }

    /// No change that is pending at a time was made longer before it than this.
    pub fn longest_delay(&self, at: u64) -> u64 {
        self.earlier_delay
            .filter(|earlier| at < earlier.until)
            .map_or(0, |earlier| earlier.period)
            .max(self.voting.delay)
    }

    /// Format 1 kept no earlier delays. So where it amended a charter, what is pending until `last_maturity`
    /// may be of any age.
    pub fn known_earlier_delay(&self, last_maturity: &dyn Fn() -> u64) -> EarlierDelay {
        let unknown = || EarlierDelay { period: limits::PERIOD_SECONDS, until: last_maturity() };
        self.earlier_delay.or_else(|| (self.revision > 0).then(unknown)).unwrap_or_default()
    }

    /// Whether the charter names a DID, as a holder or as an entity.
    pub fn names(&self, did: &str) -> bool {
        let mut entities = self.services.iter().flat_map(|(_, entities)| entities).chain(&self.authentication);
        self.seats.iter().any(|seat| seat.holder == did) || entities.any(|id| id == did)
    }

    /// Dates this charter as the next revision of `previous`. What has not changed keeps its date.
    pub fn succeed(mut self, previous: &Charter, now: u64, last_maturity: &dyn Fn() -> u64) -> Self {
        self.revision = previous.revision + 1;
        let mut earlier = previous.known_earlier_delay(last_maturity);
        if self.voting.delay < previous.voting.delay {
            let period = previous.voting.delay.max(if now < earlier.until { earlier.period } else { 0 });
            earlier = EarlierDelay { period, until: earlier.until.max(now + previous.voting.delay) };
        }
        self.earlier_delay = Some(earlier);
        for seat in &mut self.seats {
            let kept = previous.seat(&seat.id).filter(|old| old.holder == seat.holder);
            seat.since = kept.map_or(self.revision, |old| old.since);
        }
        for multisig in &mut self.multisigs {
            let old = previous.multisigs.iter().find(|old| old.id == multisig.id);
            for (id, joined) in &mut multisig.seats {
                let kept = old.and_then(|old| old.seats.iter().find(|(old_id, _)| old_id == id));
                *joined = kept.map_or(self.revision, |(_, joined)| *joined);
            }
        }
        self
    }
}

impl Voting {
    pub fn recall_threshold(&self) -> Share {
        recall::threshold(self.recall, self.participation)
    }

    pub fn view(&self) -> Parameters {
        Parameters {
            voting_period: self.period,
            delay_period: self.delay,
            participation_threshold: self.participation.decimal(),
            yes_threshold: self.yes.decimal(),
            max_mirror_age: self.max_mirror_age,
            recall_threshold: self.recall.map(Share::decimal),
            second_participation_threshold: self.second_participation.map(Share::decimal),
        }
    }
}
