package verifycmd_test

import (
	"testing"

	"github.com/waymark-routing/waymark/internal/cli/clitest"
	"github.com/waymark-routing/waymark/internal/cli/verifycmd"
)

func TestMain(m *testing.M) { clitest.Main(m, verifycmd.Commands()) }

func TestScripts(t *testing.T) { clitest.Scripts(t) }
