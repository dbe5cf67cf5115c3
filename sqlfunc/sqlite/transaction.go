package sqlite

import (
	"errors"
	"fmt"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// transaction is a change to the schema that is made whole or not at all.
//
// Once interrupted, a connection starts no statement, not even ROLLBACK. But SQLite rolls back by itself
// when a statement that writes is interrupted, so one stands ready: the tripwire.
type transaction struct {
	conn     *connection
	tripwire *statement
}

// lockedCode is SQLITE_LOCKED.
const lockedCode = 6

// tripwireSQL counts as a write, and inside a transaction can do nothing but fail.
const tripwireSQL = "BEGIN IMMEDIATE"

func (conn *connection) atomically(change func(*transaction) error) (err error) {
	t, outermost := &transaction{conn: conn}, conn.autocommits()
	defer func() { t.tripwire.close() }()
	if err := t.arm(); err != nil {
		return err
	}
	// A progress handler can fail a statement that has had its effect.
	if _, err = conn.query("SAVEPOINT sqlspanner"); err != nil && (!outermost || conn.autocommits()) {
		return err
	}
	defer func() {
		if err != nil && !t.undo(outermost) {
			err = fmt.Errorf("%w; a transaction is left open, so run ROLLBACK", err)
		}
	}()
	defer parallel.Recover(&err)
	if err == nil {
		err = change(t)
	}
	if err == nil {
		_, err = conn.query("RELEASE sqlspanner")
	}
	return err
}

// undo takes the change back. It reports false if an interrupt has kept it from doing so.
func (t *transaction) undo(outermost bool) bool {
	statements := []string{"ROLLBACK TO sqlspanner", "RELEASE sqlspanner"}
	if outermost {
		statements = []string{"ROLLBACK"}
	}
	for _, sql := range statements {
		if _, err := t.conn.query(sql); errors.Is(err, core.ErrInterrupted) && !t.conn.autocommits() {
			_ = t.tripwire.step()
			return t.conn.autocommits()
		}
	}
	return true
}

func (t *transaction) arm() error {
	fresh, err := t.conn.prepare(tripwireSQL)
	if err == nil {
		t.tripwire.close()
		t.tripwire = fresh
	}
	return err
}

// alter runs a statement that changes the schema, and so may expire the tripwire.
func (t *transaction) alter(sql string) error {
	if _, err := t.conn.query(sql); err != nil {
		return err
	}
	return t.arm()
}

// create runs a CREATE statement. Between that and the arming of a new tripwire, an interrupt would find none that
// works. So a spare one is held half run, in which state SQLite does not expire it. A DROP cannot be guarded so, since
// SQLite refuses it while a statement runs, but only one in the schema temp expires the tripwire.
func (t *transaction) create(sql string) error {
	paused, err := t.conn.prepare("EXPLAIN " + tripwireSQL)
	if err != nil {
		return err
	}
	defer paused.close()
	if err = paused.step(); err == nil {
		err = t.alter(sql)
	}
	if errors.Is(err, core.ErrInterrupted) {
		_ = paused.step()
	}
	return err
}

func (t *transaction) createAll(statements []string) error {
	for _, sql := range statements {
		if err := t.create(sql); err != nil {
			return err
		}
	}
	return nil
}

func (t *transaction) drop(statements []string) error {
	for _, sql := range statements {
		if err := t.alter(sql); codeOf(err)&0xff == lockedCode {
			return fmt.Errorf("%w (call this in a SELECT of its own, while no other is running)", err)
		} else if err != nil {
			return err
		}
	}
	return nil
}
