package sqlitefile

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestQueriesTakeArgumentsAndStopWithTheirContext(t *testing.T) {
	db, err := Open(bytes.NewReader(nil), 0) // an empty file is an empty database
	require.NoError(t, err)
	defer db.Close()

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var first int64
	err = db.Query(ctx, "WITH RECURSIVE endless(n) AS (SELECT ? UNION ALL SELECT n+1 FROM endless) SELECT n FROM endless", func(row Row) error {
		if first == 0 {
			first = row.ColumnInt64(0)
		}
		cancel()
		return nil
	}, 7)
	require.ErrorContains(t, err, "interrupt")
	require.EqualValues(t, 7, first)
	require.Error(t, db.Query(t.Context(), "CREATE TABLE "+Identifier(`a "b"`)+"(c)", nil), "it is read-only")
}

func TestOtherContentIsAnError(t *testing.T) {
	text := strings.Repeat("no database ", 100)
	db, err := Open(strings.NewReader(text), int64(len(text)))
	if err == nil {
		defer db.Close()
		err = db.Query(t.Context(), "SELECT * FROM sqlite_schema", func(Row) error { return nil })
	}
	require.ErrorContains(t, err, "not a database")
}
