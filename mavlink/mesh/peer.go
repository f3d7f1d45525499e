package mesh

import (
	"time"
)

// peer is what a node knows of one id.
type peer struct {
	id         uint8
	enrolled   bool // it is in Node.roster
	enrolledAt time.Duration
	knockedAt  time.Duration // when a run with this id was last heard that is not proven

	enquiries int // challenges caused by packets that could not be decrypted, since one could
	enquireAt time.Duration

	proven   bool // boot has shown itself alive since this node started
	boot     uint16
	provenAt time.Duration
	window   window
	former   optionalBoot // the run that boot replaced
	rival    optionalBoot // a later run with the same id, alive at the same time

	heard, heardDirectly time.Duration
	hash                 uint16 // from its last summary
	onLink               [MaxLinks]lastPacket
	answeredAt, askedAt  time.Duration
	namedAt              [reasons]time.Duration

	status heldStatus
}

type optionalBoot struct {
	boot uint16
	set  bool
}

func (o optionalBoot) is(boot uint16) bool { return o.set && o.boot == boot }

type lastPacket struct {
	at      time.Duration
	counter uint32
	tick    uint8
}
