package routercmd

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/clitest"
)

func TestMain(m *testing.M) { clitest.Main(m, Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
