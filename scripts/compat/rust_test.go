package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The crates need no dependency: a trait of the same name stands in for serde's.
var smallCrates = files{
	"serde.rs": `pub trait Deserialize<'de> {}`,
	"base.rs":  `pub struct Id(pub u64);`,
	"api.rs": `
		pub use base::Id;
		mod model {
			pub struct Answer { pub id: base::Id, pub status: Status }
			impl<'de> serde::Deserialize<'de> for Answer {}
			#[derive(Clone)] pub enum Status { Open, Closed }
		}
		pub use model::*;
		pub enum ExecuteMsg { Propose(Propose), Vote { choice: bool } }
		pub struct Propose { pub actions: Vec<Action> }
		pub enum Action { Admit }
		#[derive(Debug)] pub enum Fault { Denied }
		impl std::error::Error for Fault {}
		impl std::fmt::Display for Fault { fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result { Ok(()) } }
		pub struct Cursor { pub at: u8, hidden: u8 }
		impl Cursor { pub fn step(&self, by: u8) -> Option<Status> { None } }
		pub trait Store { fn load(&self); }
		pub mod limits { pub const MAX: usize = 5; }`,
}

// describe runs the real compiler and rustdoc, and returns the folder of the JSON.
func (f files) describe(t *testing.T) string {
	t.Helper()
	dir := f.write(t)
	rustdoc, err := filepath.Abs("rustdoc-json.sh")
	require.NoError(t, err)
	for _, line := range []string{
		"rustc serde.rs --emit=metadata", "rustc base.rs --emit=metadata", "rustdoc base.rs",
		"rustdoc api.rs --extern=base=libbase.rmeta --extern=serde=libserde.rmeta",
	} {
		words := append(strings.Fields(line), "--edition=2021", "--crate-type=lib")
		cmd := exec.CommandContext(t.Context(), strings.Replace(words[0], "rustdoc", rustdoc, 1), words[1:]...)
		cmd.Dir = dir
		output, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	return filepath.Join(dir, "doc")
}

func TestACrateMayGrowWhereNoCallerNotices(t *testing.T) {
	grown := smallCrates
	for _, c := range [][2]string{
		{"mod model", "mod answers"}, {"model::*", "answers::*"},
		{"pub struct Id(pub u64);", "mod moved { pub struct Number(pub u64); } pub use moved::Number; pub type Id = Number;"},
		{"pub id: base::Id,", "pub id: base::Number, pub note: Option<String>,"},
		{"Propose(Propose),", "Propose(Propose), Recall { authority: String },"},
		{"{ Admit }", "{ Admit, Ban }"},
		{"{ Denied }", "{ Denied, Late }"},
		{"pub at: u8,", "pub at: u8, pub end: u8,"},
		{"by: u8", "distance: u8"},
		{"fn load(&self);", "fn load(&self); fn save(&self) {}"},
		{"= 5;", "= 6; pub fn check() {}"},
	} {
		grown = grown.with(t, c[0], c[1])
	}
	breaks, err := rustBreaks(smallCrates.describe(t), grown.describe(t))
	require.NoError(t, err)
	require.Empty(t, breaks)
}

func TestACrateKeepsWhatCallersNameConstructAndMatch(t *testing.T) {
	broken := smallCrates
	var want []string
	for _, c := range []struct{ from, to, want string }{
		{"pub use base::Id;", "", "api::Id is gone"},
		{"Open, Closed", "Open, Closed, Paused", "api::Status::Paused is a new variant of an enum that callers match in full"},
		{"#[derive(Clone)]", "", "api::Status as Clone is gone"},
		{"pub status: Status", "pub status: Status, pub count: u8", "api::Answer.count is a new field of an answer, and has to be optional"},
		{"Vec<Action>", "Vec<Action>, pub note: Option<String>", "api::Propose.note is a new field of a type that callers construct"},
		{"choice: bool", "choice: bool, why: Option<String>", "api::ExecuteMsg::Vote.why is a new field of a type that callers construct"},
		{"pub at: u8", "pub at: u16", "api::Cursor.at was `u8`, and is now `u16`"},
		{"step(&self", "step(&mut self", "api::Cursor::step() was `fn(self: &Self, u8) -> Option<api::Status>`, and is now `fn(self: &mut Self, u8) -> Option<api::Status>`"},
		{"fn load(&self);", "fn load(&self); fn save(&self);", "api::Store::save() is now required of every implementation"},
		{"pub mod limits", "mod limits", "api::limits::MAX is gone"},
	} {
		broken, want = broken.with(t, c.from, c.to), append(want, c.want)
	}
	// Without its re-export, the type goes by its other public name.
	want = append(want, "api::Answer.id was `api::Id`, and is now `base::Id`")
	breaks, err := rustBreaks(smallCrates.describe(t), broken.describe(t))
	require.NoError(t, err)
	require.ElementsMatch(t, want, breaks)
}
