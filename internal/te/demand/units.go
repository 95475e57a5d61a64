package demand

import (
	"math"
	"regexp"
	"strings"
	"sync"
)

var ratePattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?i:([kmgt]?)(bps|b/s|bits?(?:/s|/sec|persec)?))$`) })

// bitsPerSecond returns the size of a unit such as Mbps, Gbit/s or MBITPERSEC,
// or 0 if it is something else. MB/s is bytes, and so something else.
func bitsPerSecond(unit string) float64 {
	m := ratePattern().FindStringSubmatch(unit)
	switch {
	case m == nil || m[2] == "B/s" || m[2] == "Bps":
		return 0
	case m[1] == "":
		return 1
	}
	return math.Pow(1000, float64(1+strings.Index("kmgt", strings.ToLower(m[1]))))
}

// setUnit converts the file's volumes to the unit of the capacities, where both are known.
func (s *sheet) setUnit(unit string) {
	theirs, ours := bitsPerSecond(unit), bitsPerSecond(s.unit)
	switch {
	case unit == "" || s.unit == "" || unit == s.unit:
	case theirs == 0 || ours == 0:
		s.notef("volumes are in %s and capacities in %s, and are compared as they are; convert with --scale", unit, s.unit)
	case theirs != ours:
		s.factor = theirs / ours
		s.notef("converted volumes from %s to %s", unit, s.unit)
	}
}
