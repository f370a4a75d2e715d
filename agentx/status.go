package agentx

import "fmt"

// Status is the error field of a response (RFC 2741, 6.2.16).
type Status uint16

// The SNMP errors that a SET can end in (RFC 3416, 4.2.5).
const (
	NoError             Status = 0
	GenErr              Status = 5
	NoAccess            Status = 6
	WrongType           Status = 7
	WrongLength         Status = 8
	WrongEncoding       Status = 9
	WrongValue          Status = 10
	NoCreation          Status = 11
	InconsistentValue   Status = 12
	ResourceUnavailable Status = 13
	CommitFailed        Status = 14
	UndoFailed          Status = 15
	NotWritable         Status = 17
	InconsistentName    Status = 18
)

// The errors that only the protocol itself uses.
const (
	tooBig                Status = 1
	openFailed            Status = 256
	notOpen               Status = 257
	unsupportedContext    Status = 262
	duplicateRegistration Status = 263
	unknownRegistration   Status = 264
	parseError            Status = 266
	requestDenied         Status = 267
	processingError       Status = 268
)

var statusNames = map[Status]string{
	NoError:             "noError",
	GenErr:              "genErr",
	NoAccess:            "noAccess",
	WrongType:           "wrongType",
	WrongLength:         "wrongLength",
	WrongEncoding:       "wrongEncoding",
	WrongValue:          "wrongValue",
	NoCreation:          "noCreation",
	InconsistentValue:   "inconsistentValue",
	ResourceUnavailable: "resourceUnavailable",
	CommitFailed:        "commitFailed",
	UndoFailed:          "undoFailed",
	NotWritable:         "notWritable",
	InconsistentName:    "inconsistentName",

	tooBig:                "tooBig",
	openFailed:            "openFailed",
	notOpen:               "notOpen",
	unsupportedContext:    "unsupportedContext",
	duplicateRegistration: "duplicateRegistration",
	unknownRegistration:   "unknownRegistration",
	parseError:            "parseError",
	requestDenied:         "requestDenied",
	processingError:       "processingError",
}

// String returns the name that the RFCs use.
func (s Status) String() string {
	if name, known := statusNames[s]; known {
		return name
	}
	return fmt.Sprintf("error %d", uint16(s))
}

// SetError is a refused or failed SET, with what the manager is told.
type SetError struct {
	Status Status
	// Index is the 1-based position of the varbind at fault. Zero is sent as
	// 1, because net-snmp turns any error with no index into genErr.
	Index int
	Err   error
}

func (e *SetError) Error() string { return fmt.Sprintf("%s: %v", e.Status, e.Err) }

func (e *SetError) Unwrap() error { return e.Err }
