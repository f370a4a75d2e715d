package doctor

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/operator/service"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/internal/support/printable"
)

func restartSnmpd() string  { return initsystem.Running().Command("restart", "snmpd") }
func restartDaemon() string { return initsystem.Running().Command("restart", "bridgemibd") }
func reloadDaemon() string  { return initsystem.Running().Command("reload", "bridgemibd") }

func appendLines(path string, lines ...string) (commands []string) {
	if text, _ := os.ReadFile(path); len(text) > 0 && text[len(text)-1] != '\n' {
		commands = append(commands, "echo >> "+printable.Quote(path))
	}
	for _, line := range lines {
		printer := "echo"
		if strings.Contains(line, `\`) {
			printer = `printf '%s\n'`
		}
		commands = append(commands, fmt.Sprintf("%s %s >> %s", printer, printable.Quote(line), printable.Quote(path)))
	}
	return commands
}

// edit keeps the numbers of all lines, so that remedies can be applied in any order.
func edit(line snmpdconf.Line, script string) string {
	return sed(fmt.Sprint(line.Number, script), line.File)
}

// sed names the file behind a link, which sed would replace. BusyBox's has no option for that.
func sed(script, path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return "sed -i " + printable.Quote(script) + " " + printable.Quote(path)
}

func commentOut(line snmpdconf.Line) string { return edit(line, "s/^/#/") }

// setDirective replaces the line that decides a setting of snmpd's, or else adds one.
func (e *examination) setDirective(token, value string) []string {
	text := token + " " + value
	if line := e.config.Last(strings.ToLower(token)); line.File != "" {
		return []string{edit(line, "c "+strings.ReplaceAll(text, `\`, `\\`)), restartSnmpd()}
	}
	return append(appendLines(e.config.Main, text), restartSnmpd())
}

// addServiceFlag relies on the last of two equal flags winning.
func (e *examination) addServiceFlag(flag string) []string {
	if path := e.environment.Path; e.environment.Plain {
		return []string{sed(fmt.Sprintf(`/^%s=/s/"$/ %s"/`, service.Variable, flag), path), restartDaemon()}
	}
	value := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ").Replace(strings.TrimSpace(e.environment.Value + " " + flag))
	var remedy []string
	if path := printable.Quote(e.environment.Path); e.environment.Wide {
		remedy = []string{fmt.Sprintf("iconv -f UTF-16 -t UTF-8 %s > %[1]s.new && mv %[1]s.new %[1]s", path)}
	}
	return append(append(remedy, appendLines(e.environment.Path, service.Variable+`="`+value+`"`)...), restartDaemon())
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// unused returns name, or else the first of name-2, name-3 and so on that is not taken.
func unused(name string, taken func(string) bool) string {
	candidate := name
	for number := 2; taken(candidate); number++ {
		candidate = fmt.Sprint(name, "-", number)
	}
	return candidate
}

// ForgetSavedKey returns the commands after which snmpd takes a user's password from its configuration again.
func ForgetSavedKey(user snmpdconf.StaleUser) []string {
	return []string{
		initsystem.Running().Command("stop", "snmpd"), // it saves the key once more as it stops
		fmt.Sprintf(`sed -i '/^usmUser .* "%s" /d' %s`, strings.ReplaceAll(user.Name, ".", `\.`), printable.Quote(user.SavedIn)),
		initsystem.Running().Command("start", "snmpd"),
	}
}
