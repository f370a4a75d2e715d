package main

import (
	"encoding/json"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// object is a bridge or a port as mstpctl prints it.
type object map[string]string

func (o object) number(key string) int { return atoi(o[key]) }

func (o object) increment(key string) { o[key] = strconv.Itoa(o.number(key) + 1) }

func atoi(text string) int {
	n, err := strconv.ParseInt(text, 0, 32)
	check(err)
	return int(n)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func recording(name string) []byte {
	data, err := os.ReadFile(filepath.Join(os.Getenv("MSTPD_RECORDINGS"), name))
	check(err)
	return data
}

func recordedObjects(name string) (objects []object) {
	check(json.Unmarshal(recording(name), &objects))
	return objects
}

// recordedReply returns how a command in commands.txt ended.
func recordedReply(command string) reply {
	_, rest, found := strings.Cut(string(recording("commands.txt")), "$ mstpctl -f json "+command+"\n")
	if !found {
		log.Fatalf("%q was not recorded", command)
	}
	output, rest, _ := strings.Cut(rest, "[exit ")
	status, _, _ := strings.Cut(rest, "]")
	return reply{output, byte(atoi(status))}
}

func recordedKeys(name string) func() []string {
	return sync.OnceValue(func() (keys []string) {
		first, _, _ := strings.Cut(string(recording(name)), "}")
		for _, match := range regexp.MustCompile(`"([^"]+)":`).FindAllStringSubmatch(first, -1) {
			keys = append(keys, match[1])
		}
		return keys
	})
}

var bridgeKeys, portKeys = recordedKeys("showbridge-br0.json"), recordedKeys("showportdetail-br0.json")

// show escapes nothing, like mstpctl.
func show(keys []string, objects ...object) reply {
	var texts []string
	for _, o := range objects {
		var pairs []string
		for _, key := range keys {
			pairs = append(pairs, `"`+key+`":"`+o[key]+`"`)
		}
		texts = append(texts, "{"+strings.Join(pairs, ",")+"}")
	}
	return reply{output: "[" + strings.Join(texts, ",") + "]"}
}
