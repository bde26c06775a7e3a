package peer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
)

// Both formats have the same lines. A log gets the second when it has something that a reader of the first would get
// wrong, so that such a reader refuses it: recovery keys, or a delta that was stored while it waited and is now held back.
const (
	logFormat1 = "fora-peer-store-1"
	logFormat2 = "fora-peer-store-2"
)

// deltaLog is a file of JSON lines: a header, and then one line for each write. A write counts once its line is whole.
type deltaLog struct {
	path, did string
	// size is the length of the whole lines.
	size int64
	// header is the first line, as read.
	header []byte
}

type logHeader struct {
	Format string `json:"format"`
	DID    string `json:"did"`
}

type logLine struct {
	// CRC32 covers the bytes of Deltas. Without it, damage could pass for a forged delta and silently undo a deletion.
	CRC32  uint32          `json:"crc32"`
	Deltas json.RawMessage `json:"deltas"`
	// Held has the deltas that the write holds back, and HeldCRC32 covers its bytes. Most lines have neither.
	HeldCRC32 uint32          `json:"held_crc32"`
	Held      json.RawMessage `json:"held"`
}

// logWrite is the content of one line.
type logWrite struct {
	deltas       []Delta
	held         []loggedHold
	needsFormat2 bool
}

type loggedHold struct {
	Delta  Delta     `json:"delta"`
	Reason heldError `json:"reason"`
}

func parseLine(line []byte) (write logWrite, ok bool) {
	var record logLine
	ok = json.Unmarshal(line, &record) == nil &&
		record.CRC32 == crc32.ChecksumIEEE(record.Deltas) && json.Unmarshal(record.Deltas, &write.deltas) == nil &&
		record.HeldCRC32 == crc32.ChecksumIEEE(record.Held) && (record.Held == nil || json.Unmarshal(record.Held, &write.held) == nil)
	return write, ok
}

func (w logWrite) line() []byte {
	deltas := mustJSON(append([]Delta{}, w.deltas...))
	line := fmt.Appendf(nil, `{"crc32":%d,"deltas":%s`, crc32.ChecksumIEEE(deltas), deltas)
	if w.held != nil {
		held := mustJSON(w.held)
		line = fmt.Appendf(line, `,"held_crc32":%d,"held":%s`, crc32.ChecksumIEEE(held), held)
	}
	return append(line, "}\n"...)
}

func (l *deltaLog) read() ([]logWrite, error) {
	data, err := os.ReadFile(l.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var writes []logWrite
	number, read := 0, 0
	for line := range bytes.Lines(data) {
		number, read = number+1, read+len(line)
		// After a power cut, the blocks of an unfinished write that never reached the disk read as zeros.
		if read == len(data) && (line[len(line)-1] != '\n' || bytes.IndexByte(line, 0) >= 0) {
			break
		}
		if number == 1 {
			if err := l.checkHeader(line); err != nil {
				return nil, err
			}
			l.header = line
			continue
		}
		write, ok := parseLine(line)
		if !ok {
			return nil, fmt.Errorf("%s is damaged at line %d; move it away and import the DID from a peer or an export", l.path, number)
		}
		writes, l.size = append(writes, write), int64(read)
	}
	return writes, nil
}

func (l *deltaLog) checkHeader(line []byte) error {
	var header logHeader
	switch err := json.Unmarshal(line, &header); {
	case err != nil || header.Format == "":
		return fmt.Errorf("%s is not a log of deltas", l.path)
	case header.Format != logFormat1 && header.Format != logFormat2:
		return fmt.Errorf("%s has the format %q, but this version reads up to %q; upgrade it", l.path, header.Format, logFormat2)
	case header.DID != l.did:
		return fmt.Errorf("%s holds %s, expected %s", l.path, header.DID, l.did)
	}
	return nil
}

// append writes after the last whole line, over whatever a write that was cut short left there.
func (l *deltaLog) append(write logWrite) error {
	format := logFormat1
	if write.needsFormat2 {
		format = logFormat2
	}
	text := write.line()
	if l.size == 0 {
		text = slices.Concat(mustJSON(logHeader{format, l.did}), []byte("\n"), text)
	}
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	err = file.Truncate(l.size)
	if at := bytes.Index(l.header, []byte(logFormat1)); err == nil && l.size > 0 && write.needsFormat2 && at >= 0 {
		_, err = file.WriteAt([]byte(logFormat2), int64(at)) // changes one byte, so a crash cannot tear it
		err = errors.Join(err, file.Sync())                  // before the line that needs it can reach the disk
	}
	if err == nil {
		_, err = file.WriteAt(text, l.size)
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil && l.size == 0 {
		dir := filepath.Dir(l.path)
		err = errors.Join(syncDir(dir), syncDir(filepath.Dir(dir)))
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", l.path, err)
	}
	return nil
}

// syncDir makes a new name in a folder last.
func syncDir(path string) error {
	if runtime.GOOS == "windows" { // where a folder cannot be flushed
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
