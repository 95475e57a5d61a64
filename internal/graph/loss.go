package graph

import (
	"math"
	"strconv"

	"github.com/waymark-routing/waymark/network"
)

// lossScale turns losses into a sum: a cost is -ln(1 - loss) in fixed point.
//
// Two links that lose 0.1 each must tie with one that loses 0.19, and rounded
// logarithms would not. So the logarithm of a short decimal is put together
// from the rounded logarithms of its prime factors: equal products have equal
// factors, and so equal costs.
type lossScale struct {
	unit  float64 // the cost of a logarithm of 1
	known map[float64]int64
}

// factoredPlaces is the most decimal places of a loss whose ties are exact.
const factoredPlaces = 6

func newLossScale(values []float64) lossScale {
	total := 0.0
	for _, v := range values {
		total -= math.Log1p(-v)
	}
	s := lossScale{unit: min(1<<56, maxTotal/(total+1)), known: map[float64]int64{}}
	for _, v := range values {
		if _, ok := s.known[v]; !ok {
			s.known[v] = s.logarithm(v)
		}
	}
	return s
}

func (s lossScale) logarithm(loss float64) int64 {
	digits, places := decimal(loss)
	if places > factoredPlaces {
		return max(1, int64(-math.Log1p(-loss)*s.unit))
	}
	whole := int64(math.Pow10(places))
	return s.factoredLog(whole) - s.factoredLog(whole-digits)
}

func (s lossScale) factoredLog(n int64) int64 {
	sum := int64(0)
	for prime := int64(2); n > 1; prime++ {
		if prime*prime > n {
			prime = n
		}
		for ; n%prime == 0; n /= prime {
			sum += int64(math.Round(math.Log(float64(prime)) * s.unit))
		}
	}
	return sum
}

func (s lossScale) cost(value float64) int64 { return s.known[value] }

func (s lossScale) limit(b network.Bound) int64 {
	switch {
	case b.Value >= 1:
		return Infinite
	case b.Value < 0:
		return -1
	case -math.Log1p(-b.Value)*s.unit > maxTotal:
		return Infinite
	}
	// A path that meets a long bound exactly may differ from it by rounding.
	slack := int64(min(1e-13, 1e-9*b.Value) * s.unit)
	if b.Strict {
		return s.logarithm(b.Value) - slack - 1
	}
	return s.logarithm(b.Value) + slack
}

// tidy drops the last digits of a computed value, which are rounding errors.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 13, 64), 64)
	return v
}
