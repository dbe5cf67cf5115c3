package edgelist

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

var (
	// 1,234 could be either, so it is neither.
	decimalComma   = regexp.MustCompile(`^(0,\d+|\d{4,},\d+|\d+,(\d{1,2}|\d{4,})|\d{1,3}(\.\d{3})+,\d+)$`)
	ambiguousComma = regexp.MustCompile(`^\d{1,3}(,\d{3})+(\.\d+)?$`)
)

// MendLength says what to do about a value in the weight column that is no length. number is what it reads as, if
// anything, and text what it is if it is text. A view that this proposes leaves out no row but those of that kind.
func (c *Columns) MendLength(number float64, text string, missing bool) string {
	column := c.Name(c.Weight)
	asNumber, asText := "CAST("+column+" AS DOUBLE)", "CAST("+column+" AS TEXT)"
	if c.Engine == DuckDB {
		asNumber = "TRY_" + asNumber
	}
	leaveOut := func(condition string) string {
		if flag := oneWayFlag(c.Names); oneWaySection(flag) == reverseCost {
			return "leave out only that direction, since the row may be open the other way; see " + guide(reverseCost)
		}
		return c.inSQL("leave such rows out", "leave such rows out by passing this view as the table: "+c.view("*")+" WHERE "+condition)
	}
	replaced := func(length string) string {
		return c.inSQL("convert the column to numbers", "pass this view as the table: "+c.view(c.Name(c.Src)+", "+c.Name(c.Dst)+", "+length+" AS "+column))
	}
	switch text = strings.TrimSpace(text); {
	case missing:
		return "fill it in, or " + leaveOut(asText+" <> ''")
	case number < 0 && !math.IsInf(number, 0) && c.Similarity:
		return "if it is signed, as a correlation is, use " + c.inSQL("numpy.exp of the column", "exp("+column+") in a view") +
			", which keeps every pair and their order; if it marks a closed edge, " + leaveOut("("+asNumber+" < 0) IS NOT TRUE")
	case number < 0 && !math.IsInf(number, 0):
		return "if it marks a closed edge, " + leaveOut("("+asNumber+" < 0) IS NOT TRUE")
	case math.IsInf(number, 1) && !c.Similarity:
		// SQLite casts the text 'inf' to 0.
		return "if it means that there is no edge, " + leaveOut("("+asNumber+" = 9e999 OR lower("+asText+") LIKE '%inf%') IS NOT TRUE")
	case decimalComma.MatchString(text):
		withoutThousands := fmt.Sprintf("CASE WHEN %[1]s LIKE '%%.___' OR %[1]s LIKE '%%.___,%%' THEN replace(%[1]s, '.', '') ELSE %[1]s END", column)
		return "if the column has decimal commas, " + replaced("replace("+withoutThousands+", ',', '.')")
	case ambiguousComma.MatchString(text):
		return "its comma may be a decimal one or stand between thousands; see " + guide("Decimal commas, and lengths that mean no edge")
	}
	return "correct the row, or leave it out" + c.inSQL("", " through a view")
}
