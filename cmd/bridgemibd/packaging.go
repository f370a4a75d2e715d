//go:build !manpages

package main

import "github.com/spf13/cobra"

// packagingCommands is empty in the shipped binary, which so does without a Markdown renderer. See manpages.go.
func packagingCommands() []*cobra.Command { return nil }
