package routecmd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

// size is a flag for a number of bytes, such as 500M or 1.5GiB.
type size int

func (s *size) Set(text string) error {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	number := strings.TrimRight(text, "KMG")
	unit := map[string]float64{"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}[text[len(number):]]
	value, err := input.Float(strings.TrimSpace(number))
	if err != nil || value*unit < 1<<20 || value*unit > 15<<30 {
		return errors.New("give a size from 1M to 15G")
	}
	*s = size(value * unit)
	return nil
}

func (s *size) String() string { return fmt.Sprintf("%gG", float64(*s)/(1<<30)) }
func (s *size) Type() string   { return "size" }
