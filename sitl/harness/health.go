package harness

import (
	"encoding/json"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/sitl/harness/internal/child"
)

// pollHealth reports a daemon's /healthz until the process ends. The address is in the daemon's log.
func pollHealth(process *child.Process, log string, period time.Duration, report func(daemon.Health)) {
	client := &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{}}
	defer client.CloseIdleConnections()
	for address := ""; !process.Exited(); time.Sleep(period) {
		if health, ok := readHealth(client, address); ok {
			report(health)
		} else {
			address = lastAddressIn(log)
		}
	}
}

func readHealth(client *http.Client, address string) (health daemon.Health, ok bool) {
	if address == "" {
		return health, false
	}
	response, err := client.Get("http://" + address + "/healthz")
	if err != nil {
		return health, false
	}
	defer response.Body.Close()
	err = json.NewDecoder(response.Body).Decode(&health)
	return health, err == nil
}

func lastAddressIn(log string) (address string) {
	text, _ := os.ReadFile(log) // if it cannot be read, the next try may do better
	for line := range strings.Lines(string(text)) {
		var record struct{ Address string }
		if json.Unmarshal([]byte(line), &record) == nil && record.Address != "" {
			address = record.Address
		}
	}
	return address
}
