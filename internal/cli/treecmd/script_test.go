package treecmd_test

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/clitest"
	"github.com/waymark-routing/waymark/internal/cli/treecmd"
)

func TestMain(m *testing.M) { clitest.Main(m, treecmd.Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
