package binding

import "time"

// A Label is a 20-bit MPLS label.
type Label uint32

const (
	// None stands for no label. Towards a neighbour at which a path ends, it is
	// sent as the explicit null label.
	None Label = 0

	firstLabel Label = 16 // those below are reserved (RFC 3032 section 2.1)
	// MaxLabel is the greatest label.
	MaxLabel   Label = 1<<20 - 1
	labelCount       = MaxLabel - firstLabel + 1

	// Quarantine is how long a label rests before it may mean something else.
	// By then every neighbour has either acknowledged its withdrawal or lost its
	// session, and packets that carry it have long drained.
	Quarantine = 2 * time.Minute
)

// A pool hands out labels.
type pool struct {
	offset  Label     // of the first label from the least
	issued  Label     // how many have ever been used
	resting []retired // oldest first
}

type retired struct {
	label Label
	until time.Duration
}

// take returns a label that no packet in flight carries, or None.
func (p *pool) take(clock time.Duration) Label {
	if len(p.resting) > 0 && p.resting[0].until <= clock {
		label := p.resting[0].label
		p.resting = p.resting[1:]
		return label
	}
	if p.issued == labelCount {
		return None
	}
	p.issued++
	return firstLabel + (p.offset+p.issued-1)%labelCount
}

func (p *pool) retire(clock time.Duration, label Label) {
	p.resting = append(p.resting, retired{label, clock + Quarantine})
}

// churnLimit is how many new labels one link's neighbour may cause within a
// quarantine, so that by asking and releasing it cannot put them all to rest.
const churnLimit = labelCount / 8

// A churn counts the new labels that one link's neighbour has caused lately.
type churn struct {
	count Label
	until time.Duration
}

// allow counts one more, unless that is too many.
func (c *churn) allow(clock time.Duration) bool {
	if clock >= c.until {
		*c = churn{until: clock + Quarantine}
	}
	c.count = min(c.count+1, churnLimit+1)
	return c.count <= churnLimit
}
