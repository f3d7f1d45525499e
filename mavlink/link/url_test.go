package link

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestURLsRoundTrip(t *testing.T) {
	for text, want := range map[string]URL{
		"serial:/dev/ttyACM0:115200":              {Serial, "/dev/ttyACM0", 115200},
		"serial:COM3:57600":                       {Serial, "COM3", 57600},
		"serial:/dev/by-path/usb-0:1.2:1.0:57600": {Serial, "/dev/by-path/usb-0:1.2:1.0", 57600},
		"udp:127.0.0.1:14550":                     {UDP, "127.0.0.1:14550", 0},
		"udp-listen:[::1]:0":                      {UDPListen, "[::1]:0", 0},
		"tcp:localhost:5760":                      {TCP, "localhost:5760", 0},
	} {
		got, err := ParseURL(text)
		require.NoError(t, err)
		require.Equal(t, want, got)
		require.Equal(t, text, got.String())
	}
}

func TestBadURLsNameTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                    "is not one of",
		"/dev/ttyACM0":        "is not one of",
		"serial:/dev/ttyACM0": "baud rate",
		"serial:9600":         "device",
		"serial:COM3:-1":      "baud rate",
		"udp:14550":           "host and a port",
		"udp-listen::14550":   "host and a port",
		"tcp:localhost:0":     "1 to 65535",
		"tcp:localhost:70000": "1 to 65535",
	} {
		_, err := ParseURL(text)
		require.ErrorContains(t, err, cause, text)
	}
}
