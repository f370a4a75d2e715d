package snmpdconf

import (
	"cmp"
	"slices"
	"strings"
)

// Grant is read access for one user or community. It holds no secret.
type Grant struct {
	// Who is "user NAME", or names the line of a community.
	Who string
	// Public is set for the community that everyone knows.
	Public bool
	View   View
	// ViewName is empty if the line gives an OID instead.
	ViewName string
	// Group and Level are set for a user who has an access line.
	Group, Level string

	context string
	prefix  bool
	// only, if not nil, is the one context that a community leads to.
	only *string
}

// Reaches reports whether the grant applies in a context.
func (g Grant) Reaches(context string) bool {
	return (g.only == nil || *g.only == context) && (context == g.context || g.prefix && strings.HasPrefix(context, g.context))
}

// Grants lists who may read what, leaving out users that do not exist.
func (c *Config) Grants() (grants []Grant) {
	for _, line := range c.Lines {
		words := line.Words
		if len(words) > 1 && slices.Contains([]string{"authuser", "authcommunity", "authgroup", "authaccess"}, line.Token) {
			if !strings.Contains(words[0], "read") {
				continue
			}
			words = words[1:]
		}
		switch line.Token {
		case "rouser", "rwuser", "authuser":
			model, words := cutOption(words, "-s")
			if name := wordAt(words, 0); cmp.Or(model, "usm") != "usm" || c.HasUser(name) {
				grants = append(grants, c.shorthand(Grant{Who: "user " + name}, words))
			}
		case "rocommunity", "rwcommunity", "rocommunity6", "rwcommunity6", "authcommunity":
			_, words := cutOption(words, "-v")
			grant := c.shorthand(community(line, wordAt(words, 0)), words)
			grant.only = new(grant.context)
			grants = append(grants, grant)
		case "authgroup":
			model, words := cutOption(words, "-s")
			grants = append(grants, c.toMembers(c.shorthand(Grant{}, words), wordAt(words, 0), cmp.Or(model, "usm"))...)
		case "authaccess":
			model, rest := cutOption(words[min(1, len(words)):], "-s")
			grant := Grant{ViewName: wordAt(rest, 0), View: c.view(wordAt(rest, 0))}
			grant.context, grant.prefix = strings.CutSuffix(wordAt(rest, 2), "*")
			grants = append(grants, c.toMembers(grant, wordAt(words, 0), cmp.Or(model, "any"))...)
		case "access":
			grant := Grant{
				ViewName: line.Word(5), View: c.view(line.Word(5)), Group: line.Word(0), Level: line.Word(3),
				context: line.Word(1), prefix: line.Word(4) == "prefix",
			}
			grants = append(grants, c.toMembers(grant, line.Word(0), line.Word(2))...)
		}
	}
	return grants
}

func cutOption(words []string, option string) (value string, rest []string) {
	if len(words) > 1 && words[0] == option {
		return words[1], words[2:]
	}
	return "", words
}

func community(line Line, name string) Grant {
	return Grant{Who: "the community at " + line.Place(), Public: name == "public"}
}

// shorthand reads NAME [LEVEL or SOURCE [OID or -V VIEW [CONTEXT]]].
func (c *Config) shorthand(grant Grant, words []string) Grant {
	name, rest := cutOption(words[min(2, len(words)):], "-V")
	if name != "" {
		grant.ViewName, grant.View = name, c.view(name)
	} else {
		if subtree := ParseOID(cmp.Or(wordAt(rest, 0), ".1")); subtree != nil {
			grant.View = View{{Subtree: subtree}}
		}
		rest = rest[min(1, len(rest)):]
	}
	grant.context, grant.prefix = strings.CutSuffix(cmp.Or(wordAt(rest, 0), "*"), "*")
	return grant
}

func (c *Config) toMembers(grant Grant, group, model string) (grants []Grant) {
	for _, member := range c.All("group") {
		memberModel, name := strings.ToLower(member.Word(1)), member.Word(2)
		if member.Word(0) != group || !strings.EqualFold(model, "any") && !strings.EqualFold(model, memberModel) {
			continue
		}
		if memberModel != "v1" && memberModel != "v2c" {
			if grant.Who = "user " + name; memberModel != "usm" || c.HasUser(name) {
				grants = append(grants, grant)
			}
			continue
		}
		for _, line := range c.All("com2sec", "com2sec6", "com2secunix") {
			if context, words := cutOption(line.Words, "-Cn"); wordAt(words, 0) == name {
				one := community(line, wordAt(words, 2))
				one.View, one.ViewName, one.context, one.prefix, one.only = grant.View, grant.ViewName, grant.context, grant.prefix, &context
				grants = append(grants, one)
			}
		}
	}
	return grants
}
