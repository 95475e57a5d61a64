package netfile_test

import (
	"log"
	"os"
	"strings"

	"github.com/waymark-routing/waymark/netfile"
)

// A spreadsheet's list of links becomes a native file.
func Example() {
	sheet := strings.NewReader(`From;To;Delay (ms);Bandwidth (Gbps)
ams;fra;4,2;100
fra;vie;7;
`)
	n, err := netfile.Read("links.csv", sheet, netfile.Options{Defaults: map[string]float64{"bandwidth": 10}})
	if err != nil {
		log.Fatal(err)
	}
	if err := netfile.Write(os.Stdout, n, netfile.YAML); err != nil {
		log.Fatal(err)
	}
	// Output:
	// version: 1
	// metrics:
	//   delay: {combine: sum, unit: ms}
	//   bandwidth: {combine: min, unit: Gbps}
	// nodes:
	//   ams: {}
	//   fra: {}
	//   vie: {}
	// links:
	//   - {from: ams, to: fra, delay: 4.2, bandwidth: 100, name: ams-fra}
	//   - {from: fra, to: vie, delay: 7, bandwidth: 10, name: fra-vie}
}
