package sqlfunc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/lca"
)

const validOptions = "the valid options are method, weighted, r, n, memory and probe"

func (c *Call) parseOptions(text string) error {
	c.Params.Method, c.Memory = lca.Local, memory.Total()/4
	seen := map[string]bool{}
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item == "" {
			continue
		}
		key, value, ok := strings.Cut(strings.ToLower(item), "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		switch {
		case !ok:
			return fmt.Errorf("option %q is not of the form key=value; %s", item, validOptions)
		case seen[key]:
			return fmt.Errorf("option %q is repeated; give it once (%s)", key, validOptions)
		}
		seen[key] = true
		if err := c.setOption(key, value); err != nil {
			return err
		}
	}
	return nil
}

func (c *Call) setOption(key, value string) error {
	var ok bool
	var expected string
	switch key {
	case "method":
		c.Params.Method = lca.Method(strings.Clone(value))
		ok, expected = value == "local" || value == "paper" || value == "greedy", "local, paper or greedy"
	case "weighted":
		c.Params.Weighted, ok, expected = parseSwitch(value)
	case "probe":
		c.Probe, ok, expected = parseSwitch(value)
	case "r":
		c.Params.R, ok, expected = parseCount(value)
	case "n":
		c.Params.N, ok, expected = parseCount(value)
	case "memory":
		c.Memory, ok, expected = parseSize(value)
		// A budget that the machine cannot meet would end in the kill that budgets are there to prevent.
		c.Memory = min(c.Memory, memory.Total()/4*3)
	default:
		return fmt.Errorf("unknown option %q; %s", key, validOptions)
	}
	if !ok {
		return fmt.Errorf("option %s must be %s, got %q", key, expected, value)
	}
	return nil
}

func parseSwitch(text string) (on, ok bool, expected string) {
	on = text == "true" || text == "1"
	return on, on || text == "false" || text == "0", "true or false"
}

func parseCount(text string) (count int, ok bool, expected string) {
	count, err := strconv.Atoi(text)
	return count, err == nil && count >= 1, "a whole number of at least 1"
}

var sizeUnits = map[string]float64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

func parseSize(text string) (bytes int64, ok bool, expected string) {
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(text[:len(text)-len(unit)], 64)
	size := number * sizeUnits[strings.TrimSpace(unit)]
	return int64(math.Min(size, 1<<62)), err == nil && size >= 1, "a size such as 256MB or 2GB"
}

func formatSize(bytes int64) string {
	for _, unit := range []string{"GB", "MB", "KB"} {
		if size := float64(bytes) / sizeUnits[strings.ToLower(unit)]; size >= 1 {
			return strconv.FormatFloat(size, 'g', 3, 64) + unit
		}
	}
	return fmt.Sprintf("%d bytes", bytes)
}
