package community

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/schema/limits"
)

var (
	memberHeaders = []string{"member", "members", "did", "dids", "member did"}
	powerHeaders  = []string{"power", "voting power", "weight", "votes"}

	separatorLine = regexp.MustCompile(`(?i)^"?sep=(.)"?\n`)
	besideDID     = regexp.MustCompile(`([\t;|,]?)[^\t;|,\n]*?did:[a-z0-9]+:[^\t;|,\n]*([\t;|,]?)`)
	// "1.000" is refused: it is one in some countries, and a thousand in others.
	wholeNumber = regexp.MustCompile(`^\+?(\d+)(?:[.,]0{1,2})?$`)
)

// columns says where a table has its members and their power; -1 for nowhere.
type columns struct{ member, power, count int }

// row is a line of a table that is not empty.
type row struct {
	line  int
	cells []string
}

func readRows(text []byte) (rows []row, err error) {
	reader := csv.NewReader(bytes.NewReader(separatorLine.ReplaceAll(text, []byte("\n"))))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator(text), -1, true
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			cells[i] = trim(cell)
		}
		isComment := strings.HasPrefix(cells[0], "#") && !slices.ContainsFunc(cells[1:], looksLikeDID) && !isHeader(cells)
		if line, _ := reader.FieldPos(0); strings.Join(cells, "") != "" && !isComment {
			rows = append(rows, row{line, cells})
		}
	}
}

func (r *Roster) readTable(text []byte, power uint64) error {
	rows, err := readRows(text)
	first := slices.IndexFunc(rows, func(row row) bool { return slices.ContainsFunc(row.cells, looksLikeDID) })
	if first < 0 {
		return err
	}
	// Whatever follows a header is a member, so that a faulty first one is not taken for a title.
	titles, start := rows[:first], first
	var header []string
	for i, row := range rows[:first] {
		if isHeader(row.cells) {
			titles, header, start = rows[:i], row.cells, i+1
		}
	}
	for _, title := range titles {
		r.Ignored = append(r.Ignored, fmt.Sprintf("the title %.60q", strings.TrimSpace(strings.Join(title.cells, " "))))
	}
	var layout *columns
	if header != nil {
		layout, err = r.namedColumns(header, rows[first].cells)
	} else {
		layout, err = unnamedColumns(titles, rows[first].cells)
	}
	if err != nil {
		return fmt.Errorf("line %d: %w", rows[first].line, err)
	}
	for _, row := range rows[start:] {
		if slices.Equal(row.cells, header) {
			continue
		}
		entry, err := layout.read(row.cells, power)
		if entry.place = fmt.Sprintf("line %d", row.line); err != nil {
			return fmt.Errorf("%s: %w", entry.place, err)
		}
		r.Entries = append(r.Entries, entry)
	}
	return nil
}

// separator finds the character between a table's cells. Excel may state it in the first line. Otherwise it is the one
// next to the first DID, since a DID contains no such character.
func separator(text []byte) rune {
	if stated := separatorLine.FindSubmatch(text); stated != nil {
		return []rune(string(stated[1]))[0]
	}
	if found := besideDID.FindSubmatch(text); found != nil {
		if beside := slices.Concat(found[2], found[1]); len(beside) > 0 {
			return rune(beside[0])
		}
	}
	return ','
}

// headerName is a header's words in lower case, so that "Voting_Power " reads as "voting power".
func headerName(cell string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(cell), func(c rune) bool { return !unicode.IsLetter(c) }), " ")
}

func column(header, names []string) int {
	return slices.IndexFunc(header, func(cell string) bool { return slices.Contains(names, headerName(cell)) })
}

func isHeader(cells []string) bool {
	return column(cells, memberHeaders) >= 0 || column(cells, powerHeaders) >= 0
}

func (r *Roster) namedColumns(header, first []string) (*columns, error) {
	layout := columns{member: column(header, memberHeaders), power: column(header, powerHeaders), count: len(header)}
	if layout.member < 0 || layout.member >= len(first) || !looksLikeDID(first[layout.member]) {
		layout.member = slices.IndexFunc(first, looksLikeDID)
	}
	for i, cell := range header {
		name := headerName(cell)
		switch meant := input.Suggest(name, []string{"power", "voting power", "weight"}); {
		case i == layout.member || i == layout.power || cell == "":
		case slices.Contains(powerHeaders, name):
			return nil, fmt.Errorf("the columns %q and %q above both give power; keep one", header[layout.power], cell)
		case layout.power < 0 && (meant != "" || strings.Contains(name, "power")):
			return nil, fmt.Errorf("the header above has an unknown column %q; did you mean %q?", cell, cmp.Or(meant, "power"))
		default:
			r.Ignored = append(r.Ignored, fmt.Sprintf("the column %.60q", cell))
		}
	}
	return &layout, nil
}

// unnamedColumns takes a table with no header to be DIDs, each perhaps with its power next.
func unnamedColumns(titles []row, first []string) (*columns, error) {
	member := slices.IndexFunc(first, looksLikeDID)
	hasCells := func(title row) bool { return strings.Join(title.cells[min(member+1, len(title.cells)):], "") != "" }
	if strings.Join(first[:member], "") != "" || (len(titles) > 0 && hasCells(titles[len(titles)-1])) {
		return nil, errors.New(`no header above this row says which columns to read; name them "member" and "power"`)
	}
	return &columns{member: member, power: member + 1, count: member + 2}, nil
}

func (c columns) read(row []string, power uint64) (entry Entry, err error) {
	if extra := strings.Join(row[min(len(row), c.count):], ""); extra != "" {
		return entry, fmt.Errorf("%.40q stands in no column; add a header, or put a cell that holds the separator in quotes", extra)
	}
	cell := func(at int) string {
		if at < 0 || at >= len(row) {
			return ""
		}
		return row[at]
	}
	entry.Member = cell(c.member)
	entry.Power, err = readPower(cell(c.power), power)
	return entry, err
}

func readPower(text string, absent uint64) (uint64, error) {
	if text == "" {
		return absent, nil
	}
	if match := wholeNumber.FindStringSubmatch(text); match != nil {
		if power, err := strconv.ParseUint(match[1], 10, 64); err == nil {
			return power, nil
		}
	}
	return 0, fmt.Errorf("the power %.40q is not a whole number from 0 to %d; write only digits", text, uint64(limits.CommunityMemberPower))
}

func looksLikeDID(cell string) bool { return strings.HasPrefix(strings.ToLower(cell), "did:") }

// trim also drops the invisible characters that come along when text is pasted, and quotes that spaces kept from the parser.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) || c == '"' })
}
