package traffic_test

import (
	"fmt"
	"log"

	"github.com/waymark-routing/waymark/traffic"
)

func Example() {
	names, err := traffic.NewVocabulary([]string{"restricted"}, []traffic.Class{
		{Name: "voice", Definition: "proto == udp and dscp == 46"},
	})
	if err != nil {
		log.Fatal(err)
	}
	satellite, _ := names.Parse("not restricted")
	microwave, _ := names.Parse("dscp == ef and proto == 17")

	both := satellite.And(microwave)
	packet, _ := both.Example()
	fmt.Println(names.Format(both))
	fmt.Println(packet)
	fmt.Println(both.Implies(satellite), satellite.Implies(both))
	// Output:
	// voice and not restricted
	// udp 192.0.2.1:49152 > 198.51.100.1:443 dscp 46
	// true false
}
