package filecmd_test

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/clitest"
	"github.com/waymark-routing/waymark/internal/cli/filecmd"
)

func TestMain(m *testing.M) { clitest.Main(m, filecmd.Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
