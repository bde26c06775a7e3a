//! The whole contract, natively and through its JSON messages. `tests/community` repeats the main
//! rules on the real VM, together with the registry.

mod club;
mod imports;
mod members;
mod messages;
mod proposals;
mod recalls;
mod restorations;
