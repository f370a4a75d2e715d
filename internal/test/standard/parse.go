package standard

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
)

// Objects returns every object, in the file's order. Callers share the slice and must not change it.
func Objects() ([]Object, error) { return load() }

var load = sync.OnceValues(func() ([]Object, error) {
	root, err := ProjectRoot()
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(root, objectsFile))
	if err != nil {
		return nil, err
	}
	return parse(string(text))
})

const objectsFile = "testdata/objects.tsv"

// ProjectRoot returns the top of the source tree that holds the working directory.
func ProjectRoot() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, objectsFile)); err == nil {
			return dir, nil
		}
		if dir == filepath.Dir(dir) {
			return "", errors.New("no " + objectsFile + " above the working directory; run inside the source tree")
		}
		dir = filepath.Dir(dir)
	}
}

func parse(text string) ([]Object, error) {
	var objects []Object
	for i, line := range strings.Split(strings.TrimRight(text, "\n"), "\n")[1:] {
		object, err := parseLine(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", objectsFile, i+2, err)
		}
		objects = append(objects, object)
	}
	return objects, nil
}

func parseLine(line string) (Object, error) {
	const columns = 10
	f := strings.Split(line, "\t")
	if len(f) != columns {
		return Object{}, fmt.Errorf("%d columns, want %d", len(f), columns)
	}
	o := Object{
		Module: f[0], Name: f[1], WireType: f[3], Convention: f[4],
		Access: f[6], Index: strings.Fields(f[7]), Default: f[8], MustRetain: f[9] == "yes",
	}
	var err error
	if o.OID, err = ParseOID(f[2]); err != nil {
		return Object{}, err
	}
	if strings.Contains(f[5], "(") {
		o.Labels, err = parseLabels(f[5])
	} else if f[5] != "" {
		o.Ranges, err = parseRanges(f[5])
	}
	return o, err
}

// ParseOID reads dotted decimal, with or without a leading dot.
func ParseOID(text string) ([]uint32, error) {
	var oid []uint32
	for part := range strings.SplitSeq(strings.TrimPrefix(text, "."), ".") {
		n, err := strconv.ParseUint(part, 10, 32)
		if err != nil {
			return nil, fmt.Errorf("OID %q: %w", text, err)
		}
		oid = append(oid, uint32(n))
	}
	return oid, nil
}

// parseLabels reads "true(1) false(2)".
func parseLabels(text string) ([]Label, error) {
	var labels []Label
	for field := range strings.FieldsSeq(text) {
		name, number, _ := strings.Cut(strings.TrimSuffix(field, ")"), "(")
		n, err := strconv.ParseInt(number, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("label %q: %w", field, err)
		}
		labels = append(labels, Label{name, n})
	}
	return labels, nil
}

// parseRanges reads "0|4096..2147483647".
func parseRanges(text string) ([]Range, error) {
	var ranges []Range
	for field := range strings.SplitSeq(text, "|") {
		from, to, found := strings.Cut(field, "..")
		if !found {
			to = from
		}
		low, errLow := strconv.ParseInt(from, 10, 64)
		high, errHigh := strconv.ParseInt(to, 10, 64)
		if err := errors.Join(errLow, errHigh); err != nil {
			return nil, fmt.Errorf("range %q: %w", field, err)
		}
		ranges = append(ranges, Range{low, high})
	}
	return ranges, nil
}
