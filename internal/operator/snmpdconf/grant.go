package snmpdconf

import (
	"cmp"
	"slices"
	"strings"
)

// Grant is access for one user or community. Only its Login holds secrets.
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
	// WriteViewName is the view that it may set, if it has a name, and Writes what that holds.
	WriteViewName string
	Writes        View
	Login         Login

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
		words, writes := line.Words, strings.HasPrefix(line.Token, "rw")
		if len(words) > 1 && slices.Contains([]string{"authuser", "authcommunity", "authgroup", "authaccess"}, line.Token) {
			if !strings.Contains(words[0], "read") {
				continue
			}
			words, writes = words[1:], strings.Contains(words[0], "write")
		}
		switch line.Token {
		case "rouser", "rwuser", "authuser":
			model, words := cutOption(words, "-s")
			if name := wordAt(words, 0); cmp.Or(model, "usm") != "usm" || c.HasUser(name) {
				grants = append(grants, c.shorthand(user(name, cmp.Or(model, "usm")), words).writingIf(writes))
			}
		case "rocommunity", "rwcommunity", "rocommunity6", "rwcommunity6", "authcommunity":
			version, words := cutOption(words, "-v")
			grant := c.shorthand(community(line, wordAt(words, 0), wordAt(words, 1), version != "1"), words).writingIf(writes)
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
				context: line.Word(1), prefix: line.Word(4) == "prefix", WriteViewName: line.Word(6), Writes: c.view(line.Word(6)),
			}
			grants = append(grants, c.toMembers(grant, line.Word(0), line.Word(2))...)
		}
	}
	return withPrecedence(grants)
}

func cutOption(words []string, option string) (value string, rest []string) {
	if len(words) > 1 && words[0] == option {
		return words[1], words[2:]
	}
	return "", words
}

func community(line Line, name, source string, speaksV2c bool) Grant {
	grant := Grant{Who: "the community at " + line.Place(), Public: name == "public", Login: Login{Line: line}}
	if speaksV2c && line.Token != "com2secunix" {
		grant.Login.Community, grant.Login.source = name, source
	}
	return grant
}

func user(name, model string) Grant {
	grant := Grant{Who: "user " + name}
	if model == "usm" {
		grant.Login.User = name
	}
	return grant
}

func (g Grant) writingIf(writes bool) Grant {
	if writes {
		g.WriteViewName, g.Writes = g.ViewName, g.View
	}
	return g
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
			if who := user(name, memberModel); memberModel != "usm" || c.HasUser(name) {
				grant.Who, grant.Login = who.Who, who.Login
				grants = append(grants, grant)
			}
			continue
		}
		for _, line := range c.All("com2sec", "com2sec6", "com2secunix") {
			if context, words := cutOption(line.Words, "-Cn"); wordAt(words, 0) == name {
				one, who := grant, community(line, wordAt(words, 2), wordAt(words, 1), memberModel == "v2c")
				one.Who, one.Public, one.Login, one.only, one.Group = who.Who, who.Public, who.Login, &context, ""
				grants = append(grants, one)
			}
		}
	}
	return grants
}
