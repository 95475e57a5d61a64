package bgpcmd_test

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/bgpcmd"
	"github.com/waymark-routing/waymark/internal/cli/clitest"
)

func TestMain(m *testing.M) { clitest.Main(m, bgpcmd.Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
