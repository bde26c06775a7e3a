//! The one list of error codes.
//!
//! Every error of every contract reads `<code>: <cause>`. Programs match the code, and the cause is
//! for people. A code that extends the words of another is a kind of it: an error that starts with
//! `invalid path` also has the code `invalid`. So a finer code can be added after a released one,
//! as in `limit exceeded: open proposals`, and programs that know only the released one go on working.
//!
//! `make schema` writes this list into `schema/`, Go, TypeScript and `docs/errors.md`.

use std::fmt;

use cosmwasm_std::StdError;

macro_rules! codes {
    ($($(#[doc = $meaning:literal])+ $name:ident = $text:literal,)+) => {
        /// What kind of error a contract reports.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $meaning])+ $name,)+
        }

        impl Code {
            pub const ALL: &'static [Code] = &[$(Code::$name,)+];

            /// What the code tells a caller, in a sentence or two.
            #[cfg(not(target_arch = "wasm32"))]
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Code::$name => concat!($($meaning),+).trim(),)+
                }
            }
        }

        const TEXTS: &[&str] = &[$($text,)+];
    };
}

codes! {
    /// The message is not JSON, or not one that the contract knows, or a field is missing or unknown.
    MalformedMessage = "malformed message",
    /// JSON inside a message, or another contract's answer, cannot be read.
    MalformedJson = "malformed JSON",
    /// An IBC packet is not JSON, has a missing, unknown or bad field, or is of the wrong kind for its port.
    MalformedPacket = "malformed packet",
    /// The other chain answered a packet with something that is neither a receipt nor an error.
    UnreadableAcknowledgement = "unreadable acknowledgement",
    /// An input is past a limit. The cause names the limit.
    LimitExceeded = "limit exceeded",
    /// The proposer has as many proposals open in the community as one may. Send this one when another has ended.
    TooManyProposals = "limit exceeded: open proposals",

    /// A value breaks a rule. The next word names the value. In the VPR that is the parameter, as in `invalid country`.
    Invalid = "invalid",
    /// A DID or a DID URL is not well formed.
    InvalidDid = "invalid DID",
    /// A path into a document is not well formed, or leads nowhere.
    InvalidPath = "invalid path",
    /// A DID document, or the one that a change would leave, breaks a rule.
    InvalidDocument = "invalid document",
    /// A write to a DID, or a step of a channel's handshake, breaks a rule.
    InvalidOperation = "invalid operation",
    /// A proof has a wrong signature, has expired, was used before, or is for something else.
    InvalidProof = "invalid proof",
    /// An action of a proposal breaks a rule.
    InvalidAction = "invalid action",
    /// A DID cannot take the place in a community that it is given.
    InvalidParty = "invalid party",
    /// A credential's record breaks a rule.
    InvalidRecord = "invalid record",
    /// A request to register or to log in with a passkey breaks a rule.
    InvalidRequest = "invalid request",
    /// A passkey's attestation or assertion does not verify.
    InvalidCredential = "invalid credential",
    /// A contract's setting is out of its range.
    InvalidSetting = "invalid setting",
    /// This chain does not accept an address.
    InvalidAddress = "invalid address",
    /// An amount of coins is zero or malformed.
    InvalidCoins = "invalid coins",

    /// The caller may not do this. The cause says who may.
    Unauthorized = "unauthorized",
    /// The members have recalled the holder of a seat, or are about to, so the holder cannot act through it.
    Suspended = "suspended",
    /// Nobody could update the DID after this change.
    LockedOut = "locked out",
    /// The DID was deactivated, which is final.
    Deactivated = "deactivated",
    /// This chain's copy of another network's DID is too old to act on. Send a new mirror.
    StaleMirror = "stale mirror",

    /// The thing that the message names does not exist.
    NotFound = "not found",
    /// A message goes to an address that holds no contract.
    NoSuchContract = "no such contract",
    /// The name belongs to another DID. Names are unique without regard to case.
    NameTaken = "name taken",
    /// The name is kept for a contract, or has the form of a derived name.
    NameReserved = "name reserved",
    /// The issuer has recorded a credential with this id already.
    IdTaken = "id taken",
    /// Another credential of the issuer has this place in the status list.
    StatusEntryTaken = "status entry taken",
    /// The passkey is registered already.
    CredentialTaken = "credential taken",
    /// The credential was revoked before.
    RevokedAlready = "revoked already",

    /// A community, a proposal or a member is not in the state that the message needs.
    WrongStatus = "wrong status",
    /// The DID has voted on this proposal, and its vote is final.
    AlreadyVoted = "already voted",
    /// A recall of this authority is open already. Vote on that one.
    RecallOpen = "recall open",
    /// A member is listed twice.
    RepeatedMember = "repeated member",
    /// The change would leave the community with no voting power.
    NoPowerLeft = "no power left",
    /// A seat would have more power pending in grants than its budget allows.
    OverBudget = "over budget",

    /// A message to the VPR is well formed, but the registry's state does not allow it.
    Refused = "refused",
    /// The message costs more than came with it, or than the account holds.
    InsufficientFunds = "insufficient funds",
    /// Coins came with a message that takes none.
    UnexpectedFunds = "unexpected funds",

    /// The passkey was used on an origin that is not allowed.
    WrongOrigin = "wrong origin",
    /// The passkey is for another relying party than the origin's.
    WrongRelyingParty = "wrong relying party",
    /// The passkey answered the challenge of another request.
    WrongChallenge = "wrong challenge",
    /// The challenge has expired. Ask for a new one.
    StaleChallenge = "stale challenge",
    /// Another login has used the challenge. Ask for a new one.
    UsedChallenge = "used challenge",

    /// The DID lives on another network than the one that this contract serves.
    WrongNetwork = "wrong network",
    /// No working channel leads to the DID's network.
    NoRoute = "no route",
    /// A packet has the wrong sequence number. It reads `out of sequence: expected <n>, …`; send the
    /// same operations under `<n>`.
    OutOfSequence = "out of sequence",
    /// A packet was not delivered in time.
    TimedOut = "timed out",
    /// The outpost's queue has nothing to send again or to discard.
    NothingToDo = "nothing to do",

    /// The stored state belongs to another contract, or to a later version of this one.
    CannotMigrate = "cannot migrate",
    /// No other code fits: the chain or another contract refused a call, or stored state cannot be read.
    Failed = "failed",
}

impl Code {
    /// The words that an error with this code starts with.
    pub const fn text(self) -> &'static str {
        TEXTS[self as usize]
    }

    /// Whether an error has this code, or a finer one.
    pub fn matches(self, error: &str) -> bool {
        starts_with(error, self.text())
    }

    /// The finest code of an error.
    pub fn of(error: &str) -> Option<Code> {
        Code::ALL.iter().copied().filter(|code| code.matches(error)).max_by_key(|code| code.text().len())
    }

    /// The text of an error with this code.
    #[inline(never)]
    pub fn because(self, cause: &str) -> String {
        format!("{self}: {cause}")
    }

    /// An error with this code, for a function that returns `StdResult`.
    #[inline(never)]
    pub fn error(self, cause: &str) -> StdError {
        StdError::generic_err(self.because(cause))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text())
    }
}

fn starts_with(error: &str, code: &str) -> bool {
    matches!(error.as_bytes().strip_prefix(code.as_bytes()), Some([] | [b':' | b' ', ..]))
}

/// An error's text as it leaves a contract, or is stored for others to read: always with a code.
/// The errors of `cosmwasm_std`, of the chain and of other people's contracts get theirs here.
pub fn coded(error: impl ToString) -> String {
    add_missing(crate::entry::plain(error))
}

#[inline(never)]
fn add_missing(error: String) -> String {
    if TEXTS.iter().any(|code| starts_with(&error, code)) {
        error
    } else if starts_with(&error, "addr_validate") {
        Code::InvalidAddress.because(&error)
    } else {
        Code::Failed.because(&error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_has_its_own_code_and_the_coarser_ones() {
        let error = Code::TooManyProposals.because("6 of them");
        assert_eq!(Code::of(&error), Some(Code::TooManyProposals));
        assert!(Code::LimitExceeded.matches(&error));
        assert_eq!(Code::of("invalid country: \"xx\""), Some(Code::Invalid));
        assert_eq!(Code::of("invalid document_url: empty"), Some(Code::Invalid));
        assert_eq!(Code::of("invalid path: \"not found: x\" leads nowhere"), Some(Code::InvalidPath));
        assert_eq!(Code::of("invalidated"), None);
    }

    #[test]
    fn no_two_codes_share_their_words() {
        for &code in Code::ALL {
            assert_eq!(Code::of(&code.because("why")), Some(code));
        }
    }

    #[test]
    fn an_error_from_elsewhere_gets_a_code_and_keeps_its_words() {
        assert_eq!(coded(Code::NotFound.error("x")), "not found: x");
        assert_eq!(coded(StdError::generic_err("Cannot Sub with 1 and 2")), "failed: Cannot Sub with 1 and 2");
        assert_eq!(
            coded(StdError::generic_err("addr_validate errored: decoding bech32 failed")),
            "invalid address: addr_validate errored: decoding bech32 failed"
        );
    }
}
