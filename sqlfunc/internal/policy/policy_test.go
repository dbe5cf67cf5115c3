package policy

import "testing"

func TestAScanIsDueAsSoonAsProbesHaveCostAsMuch(t *testing.T) {
	const step = 100
	for _, rows := range []int{0, 999, 4321, 70_000, 1_000_003} {
		for _, scans := range []float64{0.5, 1, 3} {
			m, counted := Meter{scans: scans}, 0
			for due := false; !due; {
				m.Spend(step)
				due, _ = m.ScanIsDue(func(limit int) (int, error) {
					counted += min(limit, rows)
					return min(limit, rows), nil
				})
			}
			if worth := int(float64(rows) * scans); m.spent <= worth || m.spent > worth+step || counted > 4*rows {
				t.Errorf("%d rows and %v scans: due after %d, with %d rows counted", rows, scans, m.spent, counted)
			}
		}
	}
}
