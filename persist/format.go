package persist

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/printable"
)

// formatVersion rises with any change that an older agent would misread or refuse.
const formatVersion = 3

type document struct {
	Version int     `json:"version"`
	Bridges Bridges `json:"bridges"`
}

// Encode returns the file that holds the settings.
func Encode(bridges Bridges) ([]byte, error) {
	kept := Bridges{}
	maps.Copy(kept, bridges)
	maps.DeleteFunc(kept, func(_ string, settings *bridge.Settings) bool { return settings.IsZero() })
	return printable.JSON(document{Version: lowestVersion(kept), Bridges: kept}, "  ")
}

// lowestVersion keeps a store readable by older releases for as long as it uses nothing that they lack.
func lowestVersion(bridges Bridges) int {
	version := 1
	for _, settings := range bridges {
		for _, port := range settings.Ports {
			if port.Alias != nil {
				return 3
			} else if port.OtherUntagged != nil {
				version = 2
			}
		}
	}
	return version
}

// CheckNames refuses settings for a bridge or port whose name is not UTF-8. Linux
// allows such names, but JSON would change them, and could make two of them equal.
func CheckNames(b *bridge.Bridge) error {
	const problem = "the name %q is not UTF-8, so its settings cannot be retained; rename the interface"
	if !utf8.ValidString(b.Name) {
		return fmt.Errorf(problem, b.Name)
	}
	for _, port := range b.Ports {
		if !utf8.ValidString(port.Name) && !reflect.DeepEqual(b.Settings.WithoutPort(port.Name), b.Settings) {
			return fmt.Errorf(problem, port.Name)
		}
	}
	return nil
}

type newerVersionError int

func (v newerVersionError) Error() string { return fmt.Sprintf("format version %d", int(v)) }

func decodeFile(dir string, contents []byte) (Bridges, error) {
	if contents == nil {
		return Bridges{}, nil
	}
	bridges, err := decode(contents)
	if _, newer := errors.AsType[newerVersionError](err); newer {
		return nil, fmt.Errorf("%s has %w, which is newer than this bridgemibd's %d; upgrade bridgemibd, or move the file away",
			Path(dir), err, formatVersion)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %s; correct the file, restore it from a backup, or move it away",
			Path(dir), printable.Line(err.Error()))
	}
	return bridges, nil
}

func decode(contents []byte) (Bridges, error) {
	// Editors add byte-order marks, and some save as UTF-16.
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), contents)
	if err != nil {
		return nil, err
	}
	if err := checkText(contents, text); err != nil {
		return nil, err
	}
	// The version comes first: a newer file is not damaged for having fields that are unknown here.
	var header struct {
		Version int `json:"version"`
	}
	switch err := json.Unmarshal(text, &header); {
	case err != nil:
		return nil, withLine(text, err)
	case header.Version > formatVersion:
		return nil, newerVersionError(header.Version)
	case header.Version < 1:
		return nil, errors.New(`it has no "version"`)
	}
	if err := checkKeysUnique(text); err != nil {
		return nil, err
	}
	file := document{Bridges: Bridges{}}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields() // a mistyped key would be lost at the next save
	if err := decoder.Decode(&file); err != nil {
		return nil, withLine(text, err)
	}
	bridges := Bridges{}
	for name, settings := range file.Bridges {
		if settings == nil {
			continue
		}
		if err := settings.Validate(); err != nil {
			return nil, fmt.Errorf("bridge %q: %w", name, err)
		}
		bridges[name] = settings
	}
	return bridges, nil
}

// checkText refuses a legacy code page, whose letters would silently turn into U+FFFD.
func checkText(contents, text []byte) error {
	if rest, marked := bytes.CutPrefix(contents, []byte("\uFEFF")); marked {
		text = rest
	}
	for number, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) {
			return fmt.Errorf("line %d is not UTF-8", number+1)
		}
	}
	return nil
}

// checkKeysUnique refuses a key that stands twice in one object, where all but the last would be lost.
func checkKeysUnique(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	type object struct {
		keys map[string]bool
		// names is set where the keys are interface names, in which case and leading zeros count.
		names bool
	}
	var open []object
	var lastKey string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		key, isString := token.(string)
		switch {
		case token == json.Delim('{'):
			names := (lastKey == "bridges" || lastKey == "ports") && !open[len(open)-1].names
			open = append(open, object{map[string]bool{}, names})
		case token == json.Delim('}'):
			open = open[:len(open)-1]
		case isString && bytes.HasPrefix(bytes.TrimLeft(text[decoder.InputOffset():], " \t\r\n"), []byte(":")):
			current := open[len(open)-1]
			if lastKey = key; !current.names {
				lastKey = canonicalKey(key)
			}
			if current.keys[lastKey] {
				return fmt.Errorf("line %d: %q stands twice", lineAt(text, decoder.InputOffset()), key)
			}
			current.keys[lastKey] = true
		}
	}
}

// canonicalKey spells alike the keys that the decoder takes to be the same.
func canonicalKey(key string) string {
	for _, base := range []int{10, 0} {
		if number, err := strconv.ParseInt(key, base, 64); err == nil {
			return strconv.FormatInt(number, 10)
		}
	}
	return strings.ToLower(key)
}

func withLine(text []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", lineAt(text, syntax.Offset), err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %q cannot be %s", lineAt(text, mismatch.Offset), mismatch.Field, mismatch.Value)
	}
	return errors.New(strings.TrimPrefix(err.Error(), "json: "))
}

func lineAt(text []byte, offset int64) int {
	return 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n"))
}
