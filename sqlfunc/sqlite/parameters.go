package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unsafe"
)

// A query's parameters cannot otherwise choose a table, so a site that lets visitors fill them in does not expect that.
// It can define the SQL function sqlspanner_is_public(schema, table), as the plugin for Datasette does.

// checkPublic fails if a parameter may have named a table that the host keeps from those who supply parameters.
func (s *scope) checkPublic(r relation) error {
	if !slices.ContainsFunc(s.caller, func(u *userStatement) bool { return u.parametersMention(r.name) }) {
		return nil
	}
	rows, err := s.conn.query("SELECT sqlspanner_is_public(?1, ?2)", text(r.schema), text(r.name))
	if err != nil && strings.HasPrefix(err.Error(), "no such function") || err == nil && rows[0][0].Int != 0 {
		return nil
	} else if err != nil {
		return err
	}
	return fmt.Errorf("a parameter names %v, which not every visitor may see; write its name in the query itself", r)
}

// parametersMention reports whether a name is in the values of the statement's parameters, in any case and quotes.
func (u *userStatement) parametersMention(name string) bool {
	api := u.conn.c.api
	if !u.conn.has(u.s) || C.sq_bind_parameter_count(api, u.s) == 0 {
		return false
	}
	expanded := C.sq_expanded_sql(api, u.s)
	defer C.sq_free(api, unsafe.Pointer(expanded))
	bare := func(text string) string { return strings.ToLower(withoutQuotes.Replace(text)) }
	written := parameterName.ReplaceAllString(u.sql, "")
	return expanded == nil || strings.Count(bare(C.GoString(expanded)), bare(name)) > strings.Count(bare(written), bare(name))
}

var (
	withoutQuotes = strings.NewReplacer(`'`, "", `"`, "")
	parameterName = regexp.MustCompile(`[:@$]\w+`)
)
