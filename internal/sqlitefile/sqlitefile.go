// Package sqlitefile reads SQLite databases that serve as file formats, such as GeoPackage and MBTiles.
// It never writes, locks or makes a file beside the database, so read-only media work too.
package sqlitefile

import (
	"context"
	"io"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/ncruces/go-sqlite3"
	"github.com/ncruces/go-sqlite3/vfs/readervfs"
)

// Magic is how every SQLite file starts.
const Magic = "SQLite format 3\x00"

// DB is an open database. Goroutines may share it; their queries take turns.
type DB struct {
	mutex sync.Mutex
	conn  *sqlite3.Conn
	name  string
}

// opened numbers the databases, since the library finds each by a name.
var opened atomic.Int64

// Open reads a database of the given size from content, which must not change until Close.
func Open(content io.ReaderAt, size int64) (*DB, error) {
	name := "sqlitefile-" + strconv.FormatInt(opened.Add(1), 10)
	readervfs.Create(name, sizedReader{content, size})
	conn, err := sqlite3.OpenFlags("file:"+name+"?vfs=reader&immutable=1", sqlite3.OPEN_READONLY|sqlite3.OPEN_URI)
	if err != nil {
		readervfs.Delete(name)
		return nil, err
	}
	return &DB{conn: conn, name: name}, nil
}

type sizedReader struct {
	io.ReaderAt
	size int64
}

func (r sizedReader) Size() (int64, error) { return r.size, nil }

// Close releases the database, but not its content.
func (db *DB) Close() error {
	db.mutex.Lock()
	defer db.mutex.Unlock()
	defer readervfs.Delete(db.name)
	return db.conn.Close()
}

// Row is one result of a query. It is valid only during the call that receives it.
type Row interface {
	ColumnCount() int
	ColumnName(column int) string
	ColumnInt64(column int) int64
	ColumnText(column int) string
	ColumnBlob(column int, appendTo []byte) []byte
}

// Query calls each for every row of a query whose placeholders are whole numbers. A view in the file may run
// for ever, so the context should have a deadline. each must not start another query.
func (db *DB) Query(ctx context.Context, query string, each func(Row) error, arguments ...int64) error {
	db.mutex.Lock()
	defer db.mutex.Unlock()
	defer db.conn.SetInterrupt(db.conn.SetInterrupt(ctx))
	statement, _, err := db.conn.Prepare(query)
	if err != nil {
		return err
	}
	defer statement.Close()
	for i, argument := range arguments {
		if err := statement.BindInt64(i+1, argument); err != nil {
			return err
		}
	}
	for statement.Step() {
		if err := each(statement); err != nil {
			return err
		}
	}
	return statement.Err()
}

// Identifier quotes the name of a table or a column for use in a query.
func Identifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
