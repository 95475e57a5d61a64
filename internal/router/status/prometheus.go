package status

import (
	"fmt"
	"io"
	"strings"

	"github.com/waymark-routing/waymark/internal/report"
)

// PrometheusType is the content type of what WritePrometheus writes.
const PrometheusType = "text/plain; version=0.0.4; charset=utf-8"

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// WritePrometheus writes the counters in Prometheus' text format.
func (c Counters) WritePrometheus(w io.Writer) {
	for i, counter := range c.Counters {
		name := "waymark_" + counter.Name
		if i == 0 || c.Counters[i-1].Name != counter.Name {
			kind := "gauge"
			if strings.HasSuffix(name, "_total") {
				kind = "counter"
			}
			fmt.Fprintf(w, "# HELP %s %s\n# TYPE %s %s\n", name, counter.Help, name, kind)
		}
		if counter.Key != "" {
			name += fmt.Sprintf(`{%s="%s"}`, counter.Key, labelEscaper.Replace(counter.Of))
		}
		fmt.Fprintf(w, "%s %s\n", name, report.Number(counter.Value))
	}
}
