package station

import (
	"crypto/sha256"
	"crypto/subtle"
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// guard lets through only requests from the operator's own page or scripts.
func guard(token string, next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("Referrer-Policy", "same-origin") // the address may hold the token
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "DENY") // or another page could trick the operator into a click
		header.Set("Cross-Origin-Resource-Policy", "same-origin")

		switch {
		// Another site can point its own name at 127.0.0.1, but cannot hide that name, or know the token.
		case token == "" && !isLoopback((&url.URL{Host: r.Host}).Hostname()):
			http.Error(w, "Without a token, this station answers only to localhost and 127.0.0.1.", http.StatusForbidden)
		case token != "" && !showsToken(r, token):
			header.Set("WWW-Authenticate", "Bearer")
			http.Error(w, "This station needs its token. Open the address that Shoal printed, which ends in ?token=...",
				http.StatusUnauthorized)
		case origins.Check(r) != nil:
			http.Error(w, "Another site's page may not command this station.", http.StatusForbidden)
		// A browser too old to name the origin still cannot send JSON to another site without its leave.
		case r.Method == http.MethodPost && !isJSON(r):
			http.Error(w, "A command must be sent as application/json.", http.StatusUnsupportedMediaType)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

func showsToken(r *http.Request, token string) bool {
	shown, inHeader := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if !inHeader {
		shown = r.URL.Query().Get("token")
	}
	got, want := sha256.Sum256([]byte(shown)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func isJSON(r *http.Request) bool {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return mediaType == "application/json"
}
