package did_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
)

const membersPath = "/verificationMethod/#members/members/"

func TestAThousandMembersAreInlineAndOneMoreMakesAPage(t *testing.T) {
	w := newWorld(t)
	id := w.club("club", didclient.InlineMembers)
	document, _ := w.resolve(id)
	require.Len(t, at(document, "verificationMethod", 0, "members"), 1000)
	require.NotContains(t, at(document, "verificationMethod", 0), "membersNext")

	w.must(w.as("alice").Set(t.Context(), id, membersPath+member(1000), object{}))
	document, _ = w.resolve(id)
	method := at(document, "verificationMethod", 0)
	require.Len(t, at(method, "members"), 1000)
	require.EqualValues(t, 1001, at(method, "membersCount"))
	require.Equal(t, object{"members": list{object{"member": member(1000)}}, "membersCount": 1001.0}, w.browse(w).json(200, at(method, "membersNext").(string), ""))

	_, err := w.as("alice").Update(t.Context(), id, w.raw(document))
	require.ErrorContains(t, err, "would drop the others")
}

func TestPagesGiveEachMemberOnceWhateverIsWrittenMeanwhile(t *testing.T) {
	const size = 2100
	w := newWorld(t)
	id, b := w.club("club", size), w.browse(w)
	page := at(b.json(200, id, "application/did"), "verificationMethod", 0)
	var got, want list
	for pages := 1; ; pages++ {
		for _, each := range at(page, "members").(list) {
			got = append(got, at(each, "member"))
		}
		next, more := at(page, "membersNext").(string)
		if !more {
			break
		}
		w.must(w.as("alice").Apply(t.Context(), id, remove(membersPath+member(pages)), remove(membersPath+member(size-pages)),
			w.set(membersPath+member(size+pages), object{})))
		page = b.json(200, url.QueryEscape(next), "")
		if after, more := at(page, "membersNext").(string); more {
			require.Equal(t, "<"+identifiers+after+`>; rel="next"`, b.get(identifiers+next).Header().Get("Link"))
		}
	}
	for i := range size {
		want = append(want, member(i))
	}
	require.Equal(t, want, got)
	require.EqualValues(t, size-2, b.json(200, id+"/members", "")["membersCount"])
}

func TestLargeMembersAreInlineThoughNoOneQueryHoldsThem(t *testing.T) {
	w := newWorld(t)
	var members list
	for i := range 90 {
		members = append(members, object{"member": member(i), "note": strings.Repeat("x", 4000)})
	}
	id := w.create("alice", "club", object{"verificationMethod": list{object{"id": named("club") + "#board", "type": "Club", "members": members[:45]}}})
	var rest batch
	for _, each := range members[45:] {
		rest = append(rest, w.set("/verificationMethod/#board/members/-", each))
	}
	w.must(w.as("alice").Apply(t.Context(), id, rest...))
	document, _ := w.resolve(id)
	require.Equal(t, members, at(document, "verificationMethod", 0, "members"))
	require.Equal(t, members, w.browse(w).json(200, id+"/members?method=board", "")["members"])
}
