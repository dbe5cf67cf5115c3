package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// NamedOptions lists all the options, for a binding that takes each as an argument of its own.
var NamedOptions = slices.Concat(edgeOptions, coordinateOptions)

var (
	edgeOptions       = strings.Fields("src dst weight similarity directed ids absent effort edge_faults vertex_faults keep pairs places per method seed weighted r n memory probe")
	coordinateOptions = strings.Fields("id x y z lon lat")
	pointOptions      = slices.Concat(coordinateOptions, strings.Fields("method effort edge_faults vertex_faults keep per ids absent memory"))
)

const edgeFaults, vertexFaults = "edge_faults", "vertex_faults"

// options returns those that the function knows.
func (f *Function) options() []string {
	if f.ofPoints {
		return pointOptions
	} else if f.stretch == asLimit {
		return NamedOptions
	}
	return edgeOptions
}

func (f *Function) validOptions() string {
	all := f.options()
	return "the valid options are " + strings.Join(all[:len(all)-1], ", ") + " and " + all[len(all)-1]
}

// spannerOptions say which spanner is meant, or how it is found, and not what the graph is.
var spannerOptions = []string{"method", "effort", edgeFaults, vertexFaults, "r", "n", keepRole, pairsRole, placesRole}

func (c *Call) parseOptions(text string) error {
	if memory.Exhausted() {
		return fmt.Errorf("any work is %w, since the process's limit on memory (ulimit -v or -d) leaves next to no room; raise that limit", graph.ErrBudget)
	}
	c.Params.Method, c.Memory = methods.Local, memory.Total()/4
	seen := map[string]bool{}
	separates := func(r rune) bool { return r == ',' || unicode.IsSpace(r) }
	for text = strings.TrimLeftFunc(text, separates); text != ""; {
		key, value, rest, err := c.cutOption(text)
		switch text = strings.TrimLeftFunc(rest, separates); {
		case err != nil:
			return err
		case c.scores && slices.Contains(spannerOptions, key):
			return fmt.Errorf("option %s picks one spanner, and the scores serve every stretch; leave it out", key)
		case slices.Contains(coordinateOptions, key) && !slices.Contains(c.options(), key):
			return fmt.Errorf("option %s is for a table of points; use spanner_points, or leave it out", key)
		case !slices.Contains(c.options(), key):
			return fmt.Errorf("unknown option %q; %s", edgelist.Shorten(key), c.validOptions())
		case seen[key]:
			return fmt.Errorf("option %q is repeated; give it once (%s)", key, c.validOptions())
		}
		seen[key] = true
		if err := c.setOption(key, value); err != nil {
			return err
		}
	}
	c.Mapping.Points.Allowed, c.Mapping.Points.Needed = c.ofPoints || c.stretch == asLimit, c.ofPoints
	if err := c.Mapping.Points.Check(); err != nil {
		return err
	}
	switch m := &c.Mapping; {
	case seen["src"] != seen["dst"]:
		return errors.New("the options src and dst go together, as in 'src=origin, dst=destination'")
	case seen["weight"] && seen["similarity"]:
		return errors.New("the options weight and similarity exclude each other; use weight for lengths, and similarity where larger means closer")
	case seen[pairsRole] && seen[placesRole]:
		return errors.New("the options pairs and places exclude each other; places stands for all the pairs of its vertices, so list those in pairs")
	case seen[edgeFaults] && seen[vertexFaults]:
		return methods.ErrBothFaults
	case c.Probe && c.GivesRows:
		return errors.New("this function reads every row, and so has no option probe; for single edges, use in_spanner")
	case m.Weight != "" && seen["weighted"] && !c.Params.Weighted:
		return errors.New("the option weighted=false contradicts naming a column of weights; leave one out")
	}
	c.Params.Weighted = c.Params.Weighted || c.Mapping.Weight != ""
	c.Mapping.Weighted, c.Mapping.Directed = c.Params.Weighted, c.Params.Directed
	c.Said = edgelist.Said{Lengths: c.Params.Weighted || seen["weighted"] || c.papers, Direction: seen["directed"]}
	switch fixed := c.method; {
	case c.scores:
		c.Params.Method = ""
	case fixed != "" && seen["method"] && c.Params.Method != fixed:
		return fmt.Errorf("the method is always %s, got method=%s; leave that out, or use in_spanner", fixed, c.Params.Method)
	case fixed != "":
		c.Params.Method = fixed
	case (c.TableComesFirst() || seen[keepRole] || seen[pairsRole] || seen[placesRole] || seen[edgeFaults] || seen[vertexFaults]) && !seen["method"]:
		c.Params.Method = methods.Best
	case c.Params.Directed && !seen["method"]:
		c.Params.Method = methods.Layered
	}
	return nil
}

// cutOption returns the first of a list of options, and the rest. A value may be in double quotes.
func (f *Function) cutOption(text string) (key, value, rest string, err error) {
	item, rest, _ := strings.Cut(text, ",")
	key, value, ok := strings.Cut(item, "=")
	if !ok {
		return "", "", "", fmt.Errorf("option %q is not of the form key=value, and a list is written as in 'per=day+airline'; %s",
			edgelist.Shorten(strings.TrimSpace(item)), f.validOptions())
	}
	if strings.EqualFold(strings.TrimSpace(key), "per") {
		value, rest, err = cutNames(text[len(key)+1:])
	} else if value = strings.TrimSpace(value); strings.HasPrefix(value, `"`) {
		value, rest = cutPart(strings.TrimSpace(text[len(key)+1:]))
		if rest = strings.TrimSpace(rest); value == "" || rest != "" && rest[0] != ',' {
			return "", "", "", fmt.Errorf(`option %s needs one name between its double quotes, with any quote in it doubled: "a ""b"""`, edgelist.Shorten(strings.TrimSpace(key)))
		}
	}
	return strings.ToLower(strings.TrimSpace(key)), value, rest, err
}

// cutNames returns the names with + between them that text starts with, as an edgelist.NameList, and what follows them.
func cutNames(text string) (list, rest string, err error) {
	var names []string
	for rest = "+" + text; strings.HasPrefix(rest, "+"); rest = strings.TrimSpace(rest) {
		var name string
		if rest = strings.TrimSpace(rest[1:]); strings.HasPrefix(rest, `"`) {
			name, rest = cutPart(rest)
		} else {
			end := strings.IndexAny(rest+",", "+,")
			name, rest = strings.TrimSpace(rest[:end]), rest[end:]
		}
		names = append(names, name)
	}
	if rest != "" && rest[0] != ',' || slices.ContainsFunc(names, func(name string) bool { return name == "" || strings.Contains(name, "\x00") }) {
		err = errors.New("option per must name a column, or several as in 'per=day+airline'")
	}
	return string(edgelist.ListOf(names)), rest, err
}

func (c *Call) setOption(key, value string) error {
	var ok bool
	var expected string
	columns := map[string]*string{"src": &c.Mapping.Src, "dst": &c.Mapping.Dst, "weight": &c.Mapping.Weight, "similarity": &c.Mapping.Weight}
	if column := cmp.Or(columns[key], c.Mapping.Points.Column(key)); column != nil {
		if value == "" {
			return fmt.Errorf("option %s must be the name of a column", key)
		}
		*column, c.Mapping.Similarity = strings.Clone(value), c.Mapping.Similarity || key == "similarity"
		return nil
	}
	switch {
	case key == "per" && !c.SeesGroups:
		return errors.New("this function cannot see which group a row is in, and so has no option per; use spanner, or pass a view of one group")
	case key == "per":
		c.Mapping.Per = edgelist.NameList(strings.Clone(value))
		return nil
	case key == "seed" && !c.GivesRows && c.stretch != asLimit:
		return fmt.Errorf("seed is an option of spanner alone; write %s", c.Usage())
	case key == keepRole && c.stretch == asLimit && !c.NamedByOption(key):
		// The violations take the options that a spanner was made with.
		return nil
	case slices.Contains(purposeRoles, key) && !c.NamedByOption(key):
		return fmt.Errorf("this function has no option %s; leave it out, or use %s", key, bestFunction)
	case c.NamedByOption(key):
		if value == "" {
			return fmt.Errorf("option %s must be the name of a table or view", key)
		}
		if c.tableNames == nil {
			c.tableNames = map[string]string{}
		}
		c.tableNames[key] = strings.Clone(value)
		return nil
	}
	switch value = strings.ToLower(value); key {
	case "ids":
		c.Mapping.ExactIDs, ok, expected = true, value == "exact", "exact"
	case "absent":
		c.ignoresAbsent, ok, expected = true, value == "ignore", "ignore"
	case "method":
		c.Params.Method = methods.Method(strings.Clone(value))
		ok, expected = c.Params.Method.Exists(), methods.Names()
	case "seed":
		seed := ValueOf(edgelist.Tidy(graph.TextID(value))) // 42.0 will do, as it does in an argument
		c.Params.Seed, ok = seed.seed()
		expected = "an integer, such as 42"
	case "effort":
		c.Params.Effort, ok, expected = parseUpTo(methods.MaxEffort, value)
		c.Params.Effort = cmp.Or(c.Params.Effort, methods.NoEffort)
	case edgeFaults:
		c.Params.EdgeFaults, ok, expected = parseUpTo(methods.MaxFaults, value)
	case vertexFaults:
		c.Params.VertexFaults, ok, expected = parseUpTo(methods.MaxFaults, value)
	case "weighted":
		c.Params.Weighted, ok, expected = parseSwitch(value)
	case "directed":
		c.Params.Directed, ok, expected = parseSwitch(value)
	case "probe":
		c.Probe, ok, expected = parseSwitch(value)
	case "r":
		c.Params.R, ok, expected = parseCount(value)
	case "n":
		c.Params.N, ok, expected = parseCount(value)
	case "memory":
		c.askedMemory, ok, expected = parseSize(value)
		c.Memory = min(c.askedMemory, memory.MaxBudget())
	}
	if !ok {
		return fmt.Errorf("option %s must be %s, got %q", key, expected, edgelist.Shorten(value))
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

func parseUpTo(most int, text string) (number int, ok bool, expected string) {
	number, err := strconv.Atoi(text)
	return number, err == nil && 0 <= number && number <= most, fmt.Sprintf("a whole number from 0 to %d", most)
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
