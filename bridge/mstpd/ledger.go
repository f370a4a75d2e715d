package mstpd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"sync"
	"syscall"

	"bridgemibd/internal/linux/bootfile"
)

const ledgerName = "mstpd-undo.json"

// ledger holds the debts of all bridges. Once opened, it keeps them in a file for the next agent.
type ledger struct {
	log *slog.Logger

	mu       sync.Mutex        // guards the rest
	accounts map[int32]account // by the bridge's ifIndex
	// path and kernel are empty until open.
	path, kernel string
	// written is the file's content, and nil for no file.
	written []byte
	// behind is set while the file cannot be brought up to date.
	behind bool
}

// account is what one bridge owes to one mstpd. Its slices are replaced, never changed.
type account struct {
	mstpd instance
	owed  []*debt
	// atRisk are the commands of a SET that is under way. They become debts if the agent ends.
	atRisk []command
}

type ledgerFile struct {
	Kernel  string                 `json:"kernel"`
	Bridges map[int32]filedAccount `json:"bridges"`
}

type filedAccount struct {
	Mstpd instance `json:"mstpd"`
	Debts []*debt  `json:"debts"`
}

func newLedger(log *slog.Logger) *ledger { return &ledger{log: log, accounts: map[int32]account{}} }

// open takes over what an earlier agent owed, in this kernel, for the bridges that are still there.
func (l *ledger) open(path string, ifIndexes []int32) error {
	kernel, err := bootfile.Kernel()
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.path, l.kernel = path, kernel
	contents, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil
	} else if err != nil {
		return err
	}
	l.written = append([]byte{}, contents...)
	defer func() { _ = l.saveOrWarn() }() // it is logged
	var file ledgerFile
	if err := json.Unmarshal(contents, &file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for ifIndex, filed := range file.Bridges {
		if slices.ContainsFunc(filed.Debts, func(d *debt) bool { return !d.wellFormed() }) {
			err = fmt.Errorf("%s: a command is malformed", path)
		} else if file.Kernel == kernel && filed.Mstpd != unknownInstance && slices.Contains(ifIndexes, ifIndex) {
			l.accounts[ifIndex] = account{mstpd: filed.Mstpd, owed: filed.Debts}
		}
	}
	return err
}

// owed returns a bridge's debts in the order of payment, and the mstpd that they are owed to.
func (l *ledger) owed(ifIndex int32) ([]*debt, instance) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.accounts[ifIndex].owed, l.accounts[ifIndex].mstpd
}

func (l *ledger) owes(ifIndex int32) bool {
	debts, _ := l.owed(ifIndex)
	return len(debts) > 0
}

// risk notes the commands of a SET that mstpd may have received. An error means that they are not in the file.
func (l *ledger) risk(ifIndex int32, mstpd instance, commands []command) error {
	return l.edit(ifIndex, func(a *account) { a.mstpd, a.atRisk = mstpd, commands })
}

// owe adds a debt to the mstpd that risk has named.
func (l *ledger) owe(ifIndex int32, d *debt) {
	_ = l.edit(ifIndex, func(a *account) { a.owed = append(slices.Clone(a.owed), d) }) // it is logged
}

func (l *ledger) strike(ifIndex int32, debts ...*debt) {
	_ = l.edit(ifIndex, func(a *account) { // it is logged
		a.owed = slices.DeleteFunc(slices.Clone(a.owed), func(d *debt) bool { return slices.Contains(debts, d) })
	})
}

func (l *ledger) edit(ifIndex int32, change func(*account)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	a := l.accounts[ifIndex]
	change(&a)
	if l.accounts[ifIndex] = a; len(a.owed)+len(a.atRisk) == 0 {
		delete(l.accounts, ifIndex)
	}
	return l.saveOrWarn()
}

// catchUp tries again to write a file that is behind.
func (l *ledger) catchUp() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.behind {
		_ = l.saveOrWarn() // it is logged
	}
}

func (l *ledger) saveOrWarn() error {
	err := l.save()
	if err != nil && !l.behind {
		l.log.Warn("cannot update the note of what to take back from mstpd (retrying)", "reason", err)
	}
	l.behind = err != nil
	return err
}

func (l *ledger) save() (err error) {
	if l.path == "" {
		return nil
	}
	file := ledgerFile{Kernel: l.kernel, Bridges: map[int32]filedAccount{}}
	for ifIndex, a := range l.accounts {
		debts := slices.Clone(a.owed)
		for _, c := range slices.Backward(a.atRisk) {
			if c.undo != nil {
				debts = append(debts, debtOf(c))
			}
		}
		if len(debts) > 0 {
			file.Bridges[ifIndex] = filedAccount{a.mstpd, debts}
		}
	}
	var contents []byte
	if len(file.Bridges) > 0 {
		if contents, err = json.Marshal(file); err == nil && !bytes.Equal(contents, l.written) {
			err = bootfile.Write(l.path, contents)
		}
	} else if l.written != nil {
		err = bootfile.Remove(l.path)
	}
	if err == nil {
		l.written = contents
	}
	return err
}
