package walk

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/support/printable"
)

// Instance is a varbind, spelled. Its JSON is a promise.
type Instance struct {
	Bridge string `json:"bridge"`
	OID    string `json:"oid"`
	Name   string `json:"name"`
	Index  string `json:"index"`
	Type   string `json:"type"`
	// Value is a decimal number, octets in hexadecimal or an OID. A JSON number would round a Counter64.
	Value string `json:"value"`
	Text  string `json:"text"`
}

// Describe decodes a varbind of a bridge.
func Describe(tree *catalog.Tree, bridgeName string, varBind agentx.VarBind) (Instance, error) {
	object := tree.Object(varBind.Name)
	if object == nil {
		return Instance{}, fmt.Errorf("the running bridgemibd is another version, and serves %s; restart it", varBind.Name)
	}
	instance := Instance{
		Bridge: bridgeName, OID: varBind.Name.String(), Name: object.Name,
		Index: strings.TrimPrefix(object.FormatName(varBind.Name), object.Name+"."),
		Type:  varBind.Value.Type.String(), Value: raw(varBind.Value), Text: object.FormatValue(varBind.Value),
	}
	if instance.Text == "" {
		instance.Text = `""`
	}
	return instance, nil
}

func raw(value agentx.Value) string {
	switch value.Type {
	case agentx.OctetString, agentx.Opaque, agentx.IPAddress:
		return hex.EncodeToString(value.Octets)
	case agentx.ObjectIdentifier:
		return value.OID.String()
	case agentx.Counter64:
		return strconv.FormatUint(uint64(value.Number), 10)
	default:
		return strconv.FormatInt(value.Number, 10)
	}
}

// Line returns the instance as a line of text or of JSON.
func (i Instance) Line(asJSON bool) ([]byte, error) {
	if asJSON {
		return printable.JSON(i, "")
	}
	return []byte(printable.Line(i.Name+"."+i.Index+" = "+i.Text) + "\n"), nil
}
