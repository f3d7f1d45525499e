// Package web holds what report.html and the station's page share: the drawing code, the styles, and the
// compact form in which geometry reaches a browser.
package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
)

//go:embed assets/*.js assets/*.css assets/*.html
var assets embed.FS

var (
	sharedScripts = []string{"text.js", "geometry.js", "positions.js", "basemap.js", "viewport.js", "paint.js", "markers.js", "vessels.js", "legend.js", "chart.js"}
	sharedStyles  = []string{"base.css", "chart.css", "looks.css"}
)

// Page is a single HTML document with its scripts and styles inside it.
type Page struct {
	template      *template.Template
	script, style string
	connect       string // where its script may send requests
}

// Report returns report.html, which may make no request at all. Its template calls funcs.
func Report(funcs template.FuncMap) *Page {
	return newPage("report", funcs, "'none'", []string{"report.js"}, []string{"report.css", "sheets.css"}, "assets/sheets.html")
}

// Station returns the station's page, which may call only the server that it came from.
func Station() *Page {
	scripts := []string{
		"updates.js", "orders.js", "vehicles.js", "batteries.js", "looks.js", "contacts.js",
		"draft.js", "draft-paint.js", "drawing.js", "shape-form.js", "area-sources.js", "estimate.js", "planner.js", "station.js",
	}
	return newPage("station", nil, "'self'", scripts, []string{"station.css", "planner.css"})
}

func newPage(name string, funcs template.FuncMap, connect string, scripts, styles []string, parts ...string) *Page {
	file := name + ".html"
	return &Page{
		template: template.Must(template.New(file).Funcs(funcs).ParseFS(assets, append(parts, "assets/"+file)...)),
		script:   `"use strict";` + "\n" + join(sharedScripts) + join(scripts),
		style:    join(sharedStyles) + join(styles),
		connect:  connect,
	}
}

func join(names []string) string {
	var joined strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the names are constants, and the files are compiled in
		}
		joined.Write(text)
	}
	// A browser drops carriage returns before it checks the policy's hashes.
	return strings.ReplaceAll(joined.String(), "\r", "")
}

// Policy returns the content security policy, which lets only the page's own script and style run.
func (p *Page) Policy() string {
	return fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src 'self' data:; connect-src %s; "+
		"base-uri 'none'; form-action 'none'", hashSource(p.script), hashSource(p.style), p.connect)
}

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Render writes the page. Its template sees content as .Content.
func (p *Page) Render(w io.Writer, content any) error {
	return p.template.Execute(w, struct {
		Policy  string
		Script  template.JS
		Style   template.CSS
		Content any
	}{p.Policy(), template.JS(p.script), template.CSS(p.style), content})
}
