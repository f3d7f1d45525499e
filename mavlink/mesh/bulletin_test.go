package mesh_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestABulletinIsSentOnceIsNotKeptAndSparesASlowLink(t *testing.T) {
	for link, want := range map[string]int{"sik": 1, "lora": 0, "acoustic": 0} {
		f := newFleet(t, 2, 1, preset(t, link, 0))
		f.run(2 * time.Minute)
		sender, hearer, heard := f.members[0], f.members[1], 0
		sender.Post([]byte("a ship"))
		for range 300 {
			f.now += step
			for _, packet := range sender.Flush(f.now) {
				for _, bulletin := range hearer.Receive(f.now, 0, packet.Message).Bulletins {
					require.Equal(t, "a ship", string(bulletin.Body))
					heard++
				}
			}
		}
		require.Equal(t, want, heard, link)
		require.Empty(t, hearer.Entries())
	}
}
