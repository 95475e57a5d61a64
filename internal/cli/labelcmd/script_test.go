package labelcmd_test

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/clitest"
	"github.com/waymark-routing/waymark/internal/cli/labelcmd"
)

func TestMain(m *testing.M) { clitest.Main(m, labelcmd.Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
