package catalog_test

import (
	"maps"
	"slices"
	"testing"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/test/standard"
	"bridgemibd/mib"
)

var wireTypes = map[string]agentx.Type{
	"INTEGER": agentx.Integer, "Gauge32": agentx.Gauge32, "Counter32": agentx.Counter32, "Counter64": agentx.Counter64,
	"TimeTicks": agentx.TimeTicks, "OCTETS": agentx.OctetString, "OID": agentx.ObjectIdentifier,
}

func standardObjects(t *testing.T) map[string]standard.Object {
	t.Helper()
	objects, err := standard.Objects()
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]standard.Object{}
	for _, object := range objects {
		byName[object.Name] = object
	}
	return byName
}

func TestDeclarationsMatchTheStandard(t *testing.T) {
	standards := standardObjects(t)
	for _, got := range catalog.NewTree(catalog.Options{}).Objects() {
		want := standards[got.Name]
		if !want.Readable() {
			t.Errorf("%s is not a readable object of the standard", got.Name)
			continue
		}
		if got.Module != want.Module || !slices.Equal(got.OID, want.OID) || got.Type != wireTypes[want.WireType] ||
			!slices.Equal(got.IndexNames(), want.Index) {
			t.Errorf("%s::%s is %v %v by %v; want %s %v %s by %v",
				got.Module, got.Name, got.OID, got.Type, got.IndexNames(), want.Module, want.OID, want.WireType, want.Index)
		}
		if got.Writable && !want.Writable() {
			t.Errorf("%s is writable, but read-only in the standard", got.Name)
		}
		if want.Writable() && !got.Writable && got.Note == "" {
			t.Errorf("%s has neither a setter nor a note that says why", got.Name)
		}
		if want.MustRetain && got.Writable && !got.Retained && got.Note == "" {
			t.Errorf("%s must be retained, and no note says why it is not", got.Name)
		}
		checkLabels(t, got, want)
		checkRange(t, got, want)
	}
}

func checkLabels(t *testing.T, got *mib.Object, want standard.Object) {
	t.Helper()
	labels := mib.Labels{}
	for _, label := range want.Labels {
		labels[label.Number] = label.Name
	}
	if !maps.Equal(got.Labels, labels) {
		t.Errorf("%s has the labels %v, want %v", got.Name, got.Labels, labels)
	}
}

// checkRange lets an object narrow a range only where the standard gives the type's own.
func checkRange(t *testing.T, got *mib.Object, want standard.Object) {
	t.Helper()
	if len(want.Ranges) == 1 && (got.Range == nil || *got.Range != mib.Range(want.Ranges[0])) {
		t.Errorf("%s has the range %v, want %v", got.Name, got.Range, want.Ranges[0])
	}
}

func TestEveryReadableObjectIsDeclared(t *testing.T) {
	missing := standardObjects(t)
	for _, declared := range catalog.NewTree(catalog.Options{}).Objects() {
		delete(missing, declared.Name)
	}
	for name, object := range missing {
		if object.Readable() {
			t.Errorf("%s::%s has no declaration", object.Module, name)
		}
	}
}
