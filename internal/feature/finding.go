package feature

// Level says how much a finding matters.
type Level string

// With a warning managers are served, but miss something. With a problem they are not, or not truly.
const (
	OK      Level = "ok"
	Warning Level = "warning"
	Problem Level = "problem"
)

// Finding is the result of one of doctor's checks. Its JSON is a promise.
type Finding struct {
	Check   string `json:"check"`
	Level   Level  `json:"level"`
	Message string `json:"message"`
	// Remedy holds lines for root's shell.
	Remedy []string `json:"remedy"`
}
