package agentx

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// The layouts are those of RFC 2741, 5.1 to 5.4.
func TestVarBindBytes(t *testing.T) {
	for _, c := range []struct {
		name        string
		varBind     VarBind
		big, little string
	}{
		{"sysDescr.0 takes a prefix", VarBind{OID{1, 3, 6, 1, 2, 1, 1, 1, 0}, Value{Type: Null}},
			"00050000 04020000 00000001 00000001 00000001 00000000", "05000000 04020000 01000000 01000000 01000000 00000000"},
		{"1.2.3.4 takes none", VarBind{OID{1, 2, 3, 4}, Value{Type: NoSuchObject}},
			"00800000 04000000 00000001 00000002 00000003 00000004", "80000000 04000000 01000000 02000000 03000000 04000000"},
		{"256 is no prefix", VarBind{OID{1, 3, 6, 1, 256, 0xffffffff}, Value{Type: NoSuchInstance}},
			"00810000 06000000 00000001 00000003 00000006 00000001 00000100 ffffffff", "81000000 06000000 01000000 03000000 06000000 01000000 00010000 ffffffff"},
		{"0 is no prefix", VarBind{OID{1, 3, 6, 1, 0, 9}, Value{Type: EndOfMIBView}},
			"00820000 06000000 00000001 00000003 00000006 00000001 00000000 00000009", "82000000 06000000 01000000 03000000 06000000 01000000 00000000 09000000"},
		{"negative", VarBind{Value: Value{Type: Integer, Number: -2}}, "00020000 00000000 fffffffe", "02000000 00000000 feffffff"},
		{"counter", VarBind{Value: Value{Type: Counter32, Number: 0xfffffffe}}, "00410000 00000000 fffffffe", "41000000 00000000 feffffff"},
		{"gauge", VarBind{Value: Value{Type: Gauge32, Number: 0x80000001}}, "00420000 00000000 80000001", "42000000 00000000 01000080"},
		{"ticks", VarBind{Value: Value{Type: TimeTicks, Number: 258}}, "00430000 00000000 00000102", "43000000 00000000 02010000"},
		{"counter64", VarBind{Value: Value{Type: Counter64, Number: -0x00fdfcfbfaf9f8f8}},
			"00460000 00000000 ff020304 05060708", "46000000 00000000 08070605 040302ff"},
		{"no octets", VarBind{Value: Value{Type: OctetString}}, "00040000 00000000 00000000", "04000000 00000000 00000000"},
		{"padded octets", VarBind{Value: Value{Type: OctetString, Octets: []byte("abcde")}},
			"00040000 00000000 00000005 61626364 65000000", "04000000 00000000 05000000 61626364 65000000"},
		{"address", VarBind{Value: Value{Type: IPAddress, Octets: []byte{192, 0, 2, 1}}},
			"00400000 00000000 00000004 c0000201", "40000000 00000000 04000000 c0000201"},
		{"opaque", VarBind{Value: Value{Type: Opaque, Octets: []byte{1, 2, 3}}},
			"00440000 00000000 00000003 01020300", "44000000 00000000 03000000 01020300"},
		{"OID", VarBind{Value: Value{Type: ObjectIdentifier, OID: OID{0, 7}}},
			"00060000 00000000 02000000 00000000 00000007", "06000000 00000000 02000000 00000000 07000000"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for bigEndian, text := range map[bool]string{true: c.big, false: c.little} {
				want := unhex(t, text)
				e := encoder{bigEndian: bigEndian}
				e.varBind(c.varBind.Name, c.varBind.Value)
				wantBytes(t, e.pdu, want)

				d := decoder{rest: want, bigEndian: bigEndian}
				if diff := cmp.Diff(c.varBind, d.varBind(), cmpopts.EquateEmpty()); diff != "" || d.err != nil || d.more() {
					t.Errorf("decoding %s: error %v, %d bytes left, difference %s", text, d.err, len(d.rest), diff)
				}
				for length := range want {
					d := decoder{rest: want[:length], bigEndian: bigEndian}
					if d.varBind(); !errors.Is(d.err, errMalformed) {
						t.Errorf("the first %d bytes of %s gave error %v", length, text, d.err)
					}
				}
			}
		})
	}
}

// The search range is the example in RFC 2741, 5.2.
func TestSearchRangeBytes(t *testing.T) {
	d := decoder{bigEndian: true, rest: unhex(t, "03020100 00000001 00000019 00000002 04020000 00000001 00000019 00000002 00000001")}
	var got searchRange
	d.searchRange(&got)
	if got.start.String() != "1.3.6.1.2.1.25.2" || !got.include || got.end.String() != "1.3.6.1.2.1.25.2.1" || d.err != nil {
		t.Errorf("got %+v, error %v", got, d.err)
	}
}

func TestHeaderBytes(t *testing.T) {
	for request, response := range map[string]string{
		"01061800 00000102 00000304 00000506 00000108": "01121000 00000102 00000304 00000506 00000008 00000000 000e0003",
		"01060800 02010000 04030000 06050000 08010000": "01120000 02010000 04030000 06050000 08000000 00000000 0e000300",
	} {
		h, size, err := decodeHeader(unhex(t, request))
		if h.kind != pduGetNext || h.session != 0x102 || h.transaction != 0x304 || h.packet != 0x506 || size != 20+0x108 || err != nil {
			t.Errorf("%s gave %+v, size %d, error %v", request, h, size, err)
		}
		var e encoder
		e.beginResponse(h, result{CommitFailed, 3})
		wantBytes(t, e.finish(), unhex(t, response))
	}
}
