// Go's regexp as an oracle. process.rs describes the protocol.
package main

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"strings"
)

func answer(re *regexp.Regexp, question, text, with string) string {
	if re == nil {
		return "invalid"
	} else if question == "replace" {
		return re.ReplaceAllLiteralString(text, with)
	}
	return fmt.Sprint(re.MatchString(text))
}

func main() {
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, 1<<26)
	var re *regexp.Regexp
	var source string
	for lines.Scan() {
		fields := strings.Split(lines.Text(), " ")
		for i, field := range fields {
			bytes, _ := hex.DecodeString(field)
			fields[i] = string(bytes)
		}
		if next := "(?" + fields[2] + ")" + fields[1]; next != source {
			source = next
			re, _ = regexp.Compile(source)
		}
		fmt.Printf("%x\n", answer(re, fields[0], fields[3], fields[4]))
	}
}
