package station

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
)

// The most bytes that a request may take.
const (
	longestCommand = 4096
	longestPlan    = 16 << 20
	longestUpload  = 64 << 20 // a plan, and the largest area file in base 64
)

const worthZipping = 4 << 10

// respond sends all of a body or an error, never half a file.
func respond(w http.ResponseWriter, r *http.Request, mediaType string, write func(io.Writer) error) {
	var body bytes.Buffer
	if err := write(&body); err != nil {
		w.Header().Del("Content-Disposition")
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", mediaType)
	// From here on an error means that the browser has gone, and there is nobody to tell.
	if body.Len() < worthZipping || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		_, _ = body.WriteTo(w)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	_, _ = body.WriteTo(zipped)
	_ = zipped.Close()
}

// malformed marks a command that makes no sense, as against one that the fleet refuses.
type malformed struct{ error }

func respondJSON(w http.ResponseWriter, r *http.Request, answer any) {
	respond(w, r, "application/json", func(body io.Writer) error { return json.NewEncoder(body).Encode(answer) })
}

// refusal is an ordinary answer, which says why a request was not carried out.
type refusal struct {
	Reason string `json:"refusal"`
}

// post serves a JSON request of at most limit bytes, with its answer or a refusal.
func post[Request, Answer any](limit int64, carryOut func(context.Context, Request) (Answer, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var request Request
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, limit))
		decoder.DisallowUnknownFields() // a misspelt "vehicle" must not widen an order to the whole fleet
		if err := decoder.Decode(&request); err != nil {
			http.Error(w, "cannot read the command: "+err.Error(), http.StatusBadRequest)
			return
		}
		switch answer, err := carryOut(r.Context(), request); {
		case errors.As(err, new(malformed)):
			http.Error(w, err.Error(), http.StatusBadRequest)
		case err != nil:
			respondJSON(w, r, refusal{err.Error()})
		default:
			respondJSON(w, r, answer)
		}
	}
}

// command serves a short request whose answer is empty.
func command[Request any](carryOut func(Request) error) http.HandlerFunc {
	return post(longestCommand, func(_ context.Context, request Request) (struct{}, error) { return struct{}{}, carryOut(request) })
}

// get serves what a function returns.
func get[Answer any](answer func() Answer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { respondJSON(w, r, answer()) }
}
