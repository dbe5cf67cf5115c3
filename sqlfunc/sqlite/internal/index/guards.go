package index

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

const guardRole = "guard_"

// guards returns the triggers that set "stale" when anything but the triggers of format 2 has written its tables, as a
// changeset does that was recorded from all the tables of another database.
//
// Degrees may change only within the trigger "count", which starts and ends by setting "vertices".
// The last guard makes "format" negative in between. Without it, every write would look foreign.
//
// A pair in "pending" that is not as noted would move the degrees at the next write, so a guard looks first.
// SQLite runs the newest trigger first.
func (l *Layout) guards() (others []object, onState object) {
	table, degrees, pending, state := edgelist.Quote(l.Name), l.local("degrees"), l.local("pending"), l.local("state")
	stale := "UPDATE " + state + " SET stale = 1 WHERE "
	changed := anyOf([]string{
		"NEW.degree IS NOT OLD.degree", "NEW.successors IS NOT OLD.successors",
		"NEW.predecessors IS NOT OLD.predecessors", "NEW.vertex IS NOT OLD.vertex",
	})
	forward, backward := l.directions(table, "p")
	// As one UPDATE, this would be deeper than format 2 allows.
	lookAtPending := []string{
		"INSERT INTO " + pending + " SELECT a, b, " + forward + ", " + backward + ", held FROM " + pending + " AS p WHERE 1" +
			" ON CONFLICT (a, b) DO UPDATE SET held = NULL WHERE forward <> excluded.forward OR backward <> excluded.backward",
		stale + exists(pending+" WHERE held IS NULL"),
	}
	for _, verb := range []string{"INSERT", "UPDATE", "DELETE"} {
		role, foreign := strings.ToLower(verb), "format > 0"
		if verb == "UPDATE" {
			foreign += " AND " + changed
		}
		others = append(others,
			l.trigger(guardRole+"after_"+role, "AFTER "+verb+" ON "+degrees, stale+foreign),
			l.trigger(guardRole+"before_"+role, "BEFORE "+verb+" ON "+table+" WHEN "+exists(pending), lookAtPending...))
	}
	return others, l.trigger(guardRole+"state", "AFTER UPDATE OF vertices ON "+state,
		"UPDATE "+state+" SET format = -format, stale = stale OR NOT "+exists(pending))
}

// toMake returns the tables and triggers that spanner_index makes, in order.
func (l *Layout) toMake() []object {
	_, last := l.guards()
	return append(l.beforeState(), l.stateTable(), last)
}

// beforeState returns those that are made before the table "state".
func (l *Layout) beforeState() []object {
	guards, _ := l.guards()
	return append(l.format2(), guards...)
}
