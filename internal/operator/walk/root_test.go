package walk

import (
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/catalog"
)

func TestEveryTableCanBeNamed(t *testing.T) {
	tree := catalog.Everything()
	tables := Names(tree, "Table")
	for _, object := range tree.Objects() {
		if len(object.IndexNames()) > 0 && !slices.ContainsFunc(tables, func(name string) bool {
			root, err := ParseRoot(tree, name, nil)
			return err == nil && strings.HasSuffix(name, "Table") && slices.Equal(root, object.OID[:len(object.OID)-2])
		}) {
			t.Errorf("the table of %s is missing from branches", object.Name)
		}
	}
}
