// Package preflight tells whether a vehicle is fit to start a survey, and what to change if it is not.
// It only reads: it changes no mode, parameter or fence.
package preflight

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// Grade is how much a finding matters.
type Grade string

// The grades.
const (
	Fit    Grade = "ok"
	Advice Grade = "advice" // a survey can start, but the operator should know
	Unfit  Grade = "UNFIT"
)

// Finding is the outcome of one check.
type Finding struct {
	Grade   Grade  `json:"grade"`
	Subject string `json:"subject"`
	Detail  string `json:"detail"`
	// Warn marks advice that a running daemon should repeat to the operator, because ignoring it can end a survey.
	Warn bool `json:"-"`
}

// Report is the outcome of them all.
type Report []Finding

func (r *Report) add(grade Grade, subject, format string, args ...any) {
	*r = append(*r, Finding{Grade: grade, Subject: subject, Detail: fmt.Sprintf(format, args...)})
}

// Unfit returns the subjects that stand in the way of a start.
func (r Report) Unfit() []string {
	var subjects []string
	for _, finding := range r {
		if finding.Grade == Unfit {
			subjects = append(subjects, finding.Subject)
		}
	}
	return subjects
}

// Print writes the report as a table.
func (r Report) Print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, finding := range r {
		fmt.Fprintf(table, "%s\t%s\t%s\n", finding.Grade, finding.Subject, finding.Detail)
	}
	return table.Flush()
}
