package harness

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/sitl/harness/internal/child"
)

// pollHealth follows one run of a daemon through its /healthz, whose address is in its log.
func (t *Trial) pollHealth(m *member, process *child.Process, log string) {
	period := time.Duration(float64(time.Second) / max(2, min(t.Speedup, 20)))
	client := &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{}}
	defer client.CloseIdleConnections()
	for address := ""; !process.Exited(); time.Sleep(period) {
		health, err := readHealth(client, address)
		if err != nil {
			address = lastAddressIn(log)
			continue
		}
		t.post(func() {
			if m.daemon == process && !t.over {
				t.takeHealth(m, health)
			}
		})
	}
}

func readHealth(client *http.Client, address string) (health daemon.Health, err error) {
	if address == "" {
		return health, errors.New("no address yet")
	}
	response, err := client.Get("http://" + address + "/healthz")
	if err != nil {
		return health, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return health, err
	}
	err = json.Unmarshal(body, &health)
	return health, err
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
