package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

// addChoice adds a choice whose default is the first word.
func addChoice(command *cobra.Command, value *string, name, usage string, words ...string) {
	*value = words[0]
	command.Flags().Var(choice{value, words}, name, usage)
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

func (c choice) String() string { return *c.value }

func (c choice) Type() string { return strings.Join(c.words, "|") }

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("must be one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// list is a flag that takes words with commas between them, or "none". Like any other flag, the last one given wins.
type list struct {
	words []string
	// check may refuse a word.
	check func(string) error
}

func (l *list) String() string { return strings.Join(l.words, ",") }

func (l *list) Type() string { return "list" }

func (l *list) Set(text string) error {
	l.words = strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	if slices.Contains(l.words, "none") {
		if len(l.words) > 1 {
			return errors.New("none cannot go with anything else")
		}
		l.words = nil
	}
	for _, word := range l.words {
		if l.check != nil {
			if err := l.check(word); err != nil {
				return fmt.Errorf("%q: %w", word, err)
			}
		}
	}
	return nil
}
