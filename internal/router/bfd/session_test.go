package bfd

import (
	"encoding/hex"
	"math/rand/v2"
	"testing"
	"time"
)

var fast = Timers{Interval: 100 * time.Millisecond, Multiplier: 3}

// A pair is two sessions joined by a wire without delay.
type pair struct {
	t     *testing.T
	now   time.Time
	ends  [2]*Session
	cut   [2]bool // packets from this end are lost
	sent  [2][]time.Time
	downs int // times that an end left Up
}

func newPair(t *testing.T, a, b Timers) *pair {
	random := rand.New(rand.NewPCG(1, 2))
	p := &pair{t: t, now: time.Unix(1000, 0), ends: [2]*Session{NewSession(a, random), NewSession(b, random)}}
	p.run(3 * time.Second)
	p.want(Up, Up)
	return p
}

func (p *pair) run(d time.Duration) {
	for end := p.now.Add(d); p.now.Before(end); p.now = p.now.Add(time.Millisecond) {
		for i, s := range p.ends {
			before := [2]State{p.ends[0].State(), p.ends[1].State()}
			for packet, ok := s.Next(p.now); ok; packet, ok = s.Next(p.now) {
				p.deliver(i, packet)
			}
			if !s.Deadline().After(p.now) {
				p.t.Fatalf("deadline %v is not after %v", s.Deadline(), p.now)
			}
			for j, was := range before {
				if was == Up && p.ends[j].State() != Up {
					p.downs++
				}
			}
		}
	}
}

func (p *pair) deliver(from int, packet Packet) {
	parsed, err := Parse(packet.Append(nil))
	if err != nil || packet.Poll && packet.Final {
		p.t.Fatalf("sent %+v: %v", packet, err)
	}
	if !p.cut[from] {
		p.sent[from] = append(p.sent[from], p.now)
		p.ends[1-from].Receive(p.now, parsed)
	}
}

func (p *pair) want(a, b State) {
	p.t.Helper()
	if p.ends[0].State() != a || p.ends[1].State() != b {
		p.t.Fatalf("states %v, %v; want %v, %v", p.ends[0].State(), p.ends[1].State(), a, b)
	}
}

func TestSilenceIsNoticedAtTheDetectionTime(t *testing.T) {
	p := newPair(t, fast, fast)
	p.cut[0] = true
	last := p.sent[0][len(p.sent[0])-1]
	p.run(last.Add(300 * time.Millisecond).Sub(p.now))
	p.want(Up, Up)
	p.run(time.Millisecond)
	p.want(Down, Down)
	if p.ends[1].diagnostic != DetectionExpired || p.ends[0].diagnostic != NeighborDown {
		t.Errorf("diagnostics %d, %d", p.ends[0].diagnostic, p.ends[1].diagnostic)
	}
	p.cut[0] = false
	p.run(2 * time.Second)
	p.want(Up, Up)
}

func TestTheSlowerEndSetsTheRate(t *testing.T) {
	p := newPair(t, fast, Timers{Interval: 400 * time.Millisecond, Multiplier: 1})
	p.sent[0] = nil
	p.run(20 * time.Second)
	for i := 1; i < len(p.sent[0]); i++ {
		if gap := p.sent[0][i].Sub(p.sent[0][i-1]); gap < 300*time.Millisecond || gap > 361*time.Millisecond {
			t.Fatalf("gap of %v, want 75 to 90%% of 400ms", gap)
		}
	}
	if p.downs > 0 || len(p.sent[0]) < 50 {
		t.Errorf("%d downs, %d packets", p.downs, len(p.sent[0]))
	}
}

func TestTimersChangeWithoutAFlap(t *testing.T) {
	p := newPair(t, fast, fast)
	for _, interval := range []time.Duration{2 * time.Second, 20 * time.Millisecond} {
		for _, s := range p.ends {
			s.SetTimers(Timers{Interval: interval, Multiplier: 3})
			p.run(7 * time.Second)
			if s.polling || s.agreed != interval || p.downs > 0 {
				t.Fatalf("to %v: polling %v, agreed %v, %d downs", interval, s.polling, s.agreed, p.downs)
			}
		}
	}
}

func TestDisableTellsThePeer(t *testing.T) {
	p := newPair(t, fast, fast)
	p.ends[0].Disable()
	p.run(time.Millisecond)
	p.want(AdminDown, Down)
}

func TestAnotherSessionsPacketIsIgnored(t *testing.T) {
	p := newPair(t, fast, fast)
	p.ends[0].Receive(p.now, Packet{State: Down, Multiplier: 3, Mine: 1, Yours: p.ends[0].mine + 1})
	p.want(Up, Up)
}

func TestLayout(t *testing.T) {
	p := Packet{Diagnostic: NeighborDown, State: Up, Poll: true, Multiplier: 3, Mine: 1, Yours: 2,
		DesiredTx: time.Second, RequiredRx: 100 * time.Millisecond}
	const want = "23e00318" + "00000001" + "00000002" + "000f4240" + "000186a0" + "00000000"
	if got := hex.EncodeToString(p.Append(nil)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Packet{State: Down, Multiplier: 3, Mine: 7}.Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := Parse(b)
		if err != nil {
			return
		}
		if again, err := Parse(p.Append(nil)); err != nil || again != p {
			t.Fatalf("%+v came back as %+v, %v", p, again, err)
		}
		s, now := NewSession(fast, rand.New(rand.NewPCG(1, 2))), time.Unix(1000, 0)
		s.Receive(now, p)
		for range 3 {
			s.Next(now)
		}
		if !s.Deadline().After(now) {
			t.Fatalf("%+v makes the session spin", p)
		}
	})
}
